import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, it, onTestFinished, vi } from "vitest";
import { preciseClock } from "./precise-clock.ts";

it("tells of a full garbage collection, in the clock's own time", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const spans = [];
  onTestFinished(preciseClock.watchHoldUps((span) => spans.push(span)));
  const before = preciseClock.now();
  collect();
  const after = preciseClock.now();
  await vi.waitFor(() => expect(spans.some(({ from, until }) => from < after && until > before)).toBe(true));
});
