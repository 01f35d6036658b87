import { defineConfig } from "vitest/config";
import { cataloguePlugin } from "./build/messages/catalogues.ts";

export default defineConfig({
  plugins: [cataloguePlugin],
  test: {
    include: ["{shared,electron,renderer,cli,build,e2e}/**/*.test.ts"],
    env: { MULTIDROP_NETWORK: "off" },
    setupFiles: ["shared/testing/seed.ts"],
    // Vitest would leave one core idle, which on two cores is half of them.
    maxWorkers: "100%",
    // A limit for hangs only: no test asserts on elapsed real time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
