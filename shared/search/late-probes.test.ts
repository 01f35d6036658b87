import { expect, test } from "vitest";
import { LateProbes } from "./late-probes.ts";

test.each([
  ["five hiccups of 4 ms", 5, 4, false],
  ["a dozen of them", 12, 4, true],
  ["four stalls of 12 ms", 4, 12, true],
])("%s: each is sent again, and only a busy computer slows the pace", (_, count, lateMs, isBusy) => {
  const probes = new LateProbes(() => {});
  for (let address = 1; address <= 140; address++) {
    const isLate = address % 10 === 0 && address <= count * 10;
    probes.note(address, { address: address - 1, lateMs: isLate ? lateMs : 0 });
  }
  expect(probes.extraGapMs > 0).toBe(isBusy);
  expect(probes.takeSecondRound()).toEqual(expect.arrayContaining([9, 10, 11]));
});
