import { expect, test } from "vitest";
import { LateProbes } from "./late-probes.ts";

const sentAt = (place) => ({ from: place * 10, until: place * 10 + 10 });

/** Notes 140 probes, of which every tenth is late, up to `count`. */
function sweep({ count, lateMs, usualMs = 0, otherPorts = 0 }) {
  let busy = false;
  const probes = new LateProbes(() => {
    busy = true;
  }, otherPorts);
  for (let address = 1; address <= 140; address++)
    probes.note(address, usualMs + (address % 10 === 0 && address <= count * 10 ? lateMs : 0), sentAt(address));
  const repeats = [];
  while (probes.pending) repeats.push(probes.takeRepeat(true));
  return { busy, repeats };
}

test.each([
  ["five hiccups of 4 ms", { count: 5, lateMs: 4 }, []],
  ["one stall of 12 ms", { count: 1, lateMs: 12 }, [10, 11]],
  ["a driver that takes 5 ms over every write", { count: 0, lateMs: 0, usualMs: 5 }, []],
  ["a stall on top of that", { count: 1, lateMs: 12, usualMs: 5 }, [10, 11]],
  ["waiting for fifteen other ports", { count: 12, lateMs: 5, otherPorts: 15 }, []],
])("%s: the pace is kept, and only what may be lost is sent again", (_, delays, repeats) => {
  expect(sweep(delays)).toEqual({ busy: false, repeats });
});

test.each([
  [12, 4],
  [4, 12],
])("%i hold-ups of %i ms show a busy computer, and every address so far gets another try", (count, lateMs) => {
  const { busy, repeats } = sweep({ count, lateMs });
  expect(busy).toBe(true);
  expect(repeats).toEqual(expect.arrayContaining(Array.from({ length: 40 }, (_, index) => index + 1)));
});

test("the probe after a late one waits as long again, and a repeat waits until the hold-up has passed", () => {
  const probes = new LateProbes(() => {});
  probes.note(1, 8, sentAt(1));
  expect([probes.extraGapMs, probes.takeRepeat(false)]).toEqual([8, undefined]);
  for (const address of [2, 3, 4, 5]) probes.note(address, 0, sentAt(address));
  expect([probes.extraGapMs, probes.takeRepeat(false)]).toEqual([0, 1]);
});

test("the probes before and after word of a hold-up are sent again, but not one that was answered", () => {
  const probes = new LateProbes(() => {});
  for (const address of [1, 2, 3, 4, 5]) probes.note(address, 0, sentAt(address));
  probes.settle(4);
  probes.noteHoldUp({ from: 35, until: 65 });
  for (const address of [6, 7, 8]) probes.note(address, 0, sentAt(address));
  expect(Array.from({ length: 4 }, () => probes.takeRepeat(true))).toEqual([3, 5, 6, undefined]);
});
