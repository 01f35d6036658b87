import { expect, test } from "vitest";
import type { AnalogInput } from "../../devices/io.ts";
import { type Alarm, MOST_ALARMS, updateAlarms } from "./alarms.ts";
import { formOf, readForm } from "./channel-form.ts";
import { dialRange, pointOf, type TrendChannel } from "./channels.ts";
import { History, MOST_POINTS } from "./history.ts";

const LEVEL: TrendChannel = {
  target: { kind: "bus", port: "COM1", address: 1, baud: 9600, format: "N81", protocol: "rtu", checksum: false },
  kind: "ai",
  channel: 0,
  alias: "Level",
  unit: "m",
  scale: { from: [4, 20], to: [3, 0] },
  low: 1,
  high: 2,
};
const input = (value: number | null, status: AnalogInput["status"] = "ok") => ({
  ai: [{ value, status, unit: "mA", min: 4, max: 20 }],
});

test("a reading is scaled with its range, and a bad one is a gap", () => {
  expect(pointOf(LEVEL, input(7.2))).toEqual({ value: 2.4, unit: "m", range: [0, 3] });
  expect(pointOf(LEVEL, input(null, "under-range"))).toMatchObject({ value: null, problem: "Under range" });
  expect(pointOf({ ...LEVEL, channel: 1 }, input(5)).value).toBeNull();
  expect(pointOf({ ...LEVEL, unit: undefined }, input(5)).unit).toBe("");
});

function alarmsAfter(values: (number | null)[]) {
  let alarms: readonly Alarm[] = [];
  for (const [time, value] of values.entries()) alarms = updateAlarms(alarms, time, [LEVEL], [{ value, unit: "m" }]);
  return alarms;
}

test("an alarm is raised once beyond a limit, lasts through a gap, and ends within the limits", () => {
  expect(alarmsAfter([2, 2.1, 2.5, null, 0.5, 1])).toMatchObject([
    { side: "low", limit: 1, value: 0.5, raised: 4, cleared: 5 },
    { side: "high", limit: 2, value: 2.1, raised: 1, cleared: 4 },
  ]);
  expect(alarmsAfter(Array(500).fill([0, 3]).flat())).toHaveLength(MOST_ALARMS);
});

test("a signal beyond the range raises the alarm of that side, also when the scale falls", () => {
  const sidesFor = (channel: TrendChannel, status: AnalogInput["status"]) =>
    updateAlarms([], 0, [channel], [pointOf(channel, input(null, status))]).map(({ side, value }) => [side, value]);
  const plain = { ...LEVEL, scale: undefined, low: 5, high: 25 };
  expect(sidesFor(plain, "under-range")).toEqual([["low", null]]);
  expect(sidesFor(LEVEL, "under-range")).toEqual([["high", null]]);
  expect(sidesFor(LEVEL, "over-range")).toEqual([["low", null]]);
  // Above 20 mA may still be below 25.
  expect([sidesFor(plain, "over-range"), sidesFor(plain, "disabled")]).toEqual([[], []]);
  const silent = pointOf(plain, "No reply", pointOf(plain, input(null, "under-range")));
  expect(updateAlarms([], 0, [plain], [silent])).toEqual([]);
});

test("an active alarm never shows a limit that was changed", () => {
  expect(updateAlarms(alarmsAfter([3]), 9, [{ ...LEVEL, high: 2.5 }], [{ value: 3, unit: "m" }])).toMatchObject([
    { limit: 2.5, raised: 9 },
    { limit: 2, cleared: 9 },
  ]);
});

test("a dial spans the transmitter and its limits, unless the points give only a slope", () => {
  expect(dialRange({ ...LEVEL, high: 3.5 }, [0, 7.5])).toEqual([0, 3.5]);
  expect(dialRange({ ...LEVEL, scale: { from: [0, 1], to: [0, 100] } }, [-1000, 1000])).toEqual([-1000, 1000]);
});

test("the form gives its channel back, and names each problem", () => {
  expect(readForm(formOf(LEVEL), LEVEL, [])).toEqual({ channel: LEVEL, problems: {} });
  const form = { ...formOf(LEVEL), from2: "4", to1: "half", to2: "", low: "2" };
  expect(Object.keys(readForm(form, LEVEL, ["Level"]).problems).sort()).toEqual([
    "alias",
    "from2",
    "high",
    "to1",
    "to2",
  ]);
});

test("the history is bounded, keeps its times rising, and joins no two units", () => {
  const history = new History();
  for (let time = 0; time < MOST_POINTS + 500; time++) history.add(time, { a: { value: time, unit: "V" } });
  expect(history.times.length).toBeLessThanOrEqual(MOST_POINTS);
  history.add(1001.5, { a: { value: 7, unit: "V" }, b: { value: 1, unit: "" } });
  expect([history.times, history.valuesOf("a"), history.valuesOf("b")]).toEqual([
    [1000, 1001, 1001.5],
    [1000, 1001, 7],
    [null, null, 1],
  ]);
  history.add(1002, { a: { value: 4, unit: "mA" } });
  expect(history.valuesOf("a")).toEqual([null, null, null, 4]);
});
