import { expect, test } from "vitest";
import { sleep } from "../bus/clock.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { latestOnly } from "./latest-only.ts";

test("a stream of values is thinned out, and ends on its last one", async () => {
  const clock = new VirtualClock();
  const sent = [];
  const write = latestOnly(clock, 150, (value) => {
    sent.push(value);
    return sleep(clock, 55);
  });
  for (let value = 0; value < 50; value++) {
    write(value);
    await clock.advance(10);
  }
  await clock.advance(1000);
  expect(sent).toEqual([0, 20, 40, 49]);
});
