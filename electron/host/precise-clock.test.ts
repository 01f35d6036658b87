import { expect, it } from "vitest";
import { sleep } from "../../shared/bus/clock.ts";
import { preciseClock } from "./precise-clock.ts";

it.skipIf(process.platform === "win32")("never calls back early, and not at all once cancelled", async () => {
  let cancelledRan = false;
  for (const milliseconds of [0, 0.3, 1.75, 3.65, 12]) {
    preciseClock.after(milliseconds, () => (cancelledRan = true))();
    const start = preciseClock.now();
    await sleep(preciseClock, milliseconds);
    expect(preciseClock.now() - start).toBeGreaterThanOrEqual(milliseconds);
  }
  expect(cancelledRan).toBe(false);
});
