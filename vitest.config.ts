import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { cataloguePlugin } from "./build/messages/catalogues.ts";

const LONGEST = /(install|windows|packaging|library|interrupted-write|share|map|project)\.test\.ts$/;

/** Vitest goes by a file's size, which would leave some long tests to run alone at the end. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      LONGEST.test(moduleId) ? 0 : /e2e/.test(moduleId) ? 1 : 2;
    return (await super.sort(files)).sort((left, right) => rank(left) - rank(right));
  }
}

export default defineConfig({
  plugins: [cataloguePlugin],
  test: {
    include: ["{shared,electron,renderer,cli,build,e2e}/**/*.test.ts"],
    env: { MULTIDROP_NETWORK: "off" },
    setupFiles: ["shared/testing/seed.ts"],
    // The end-to-end tests mostly wait for a wire.
    maxWorkers: availableParallelism() + 2,
    sequence: { sequencer: LongestFirst },
    // A limit for hangs only: no test asserts on elapsed real time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
