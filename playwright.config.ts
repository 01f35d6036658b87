import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "e2e",
  // The tour is the longest by far, so it starts first.
  projects: [
    { name: "tour", testMatch: "**/tour.spec.ts" },
    { name: "window", testMatch: "**/*.spec.ts", testIgnore: "**/tour.spec.ts" },
  ],
  reporter: "list",
  forbidOnly: Boolean(process.env.CI),
  // The specs mostly wait for the simulated wire, so three fit on two cores.
  workers: Number(process.env.MULTIDROP_WORKERS ?? 3),
  // Limits for hangs only. The demo bus runs at the pace of a real one.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { actionTimeout: 20_000 },
});
