import { expect, it } from "vitest";
import { sleep } from "../../shared/bus/clock.ts";
import { preciseClock } from "./precise-clock.ts";

it.skipIf(process.platform === "win32")("ends every wait, none early, and none that was cancelled", async () => {
  let cancelledRan = false;
  const overshoots = Array.from({ length: 40 }, async (_, index) => {
    const [start, milliseconds] = [preciseClock.now(), index * 0.3];
    preciseClock.after(milliseconds, () => (cancelledRan = true))();
    await sleep(preciseClock, milliseconds);
    return preciseClock.now() - start - milliseconds;
  });
  expect(Math.min(...(await Promise.all(overshoots)))).toBeGreaterThanOrEqual(0);
  expect(cancelledRan).toBe(false);
});
