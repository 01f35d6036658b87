import fc from "fast-check";
import { expect, test } from "vitest";
import { MultidropError } from "../../errors.ts";
import { decodeText } from "../../files/text.ts";
import { readLog } from "./log-reader.ts";
import { LogWriter } from "./log-writer.ts";

const NOON = Date.UTC(2026, 2, 14, 12);
const local = (day: number, seconds = 0) => new Date(2026, 2, day, 14, 5, seconds).getTime();

test("what is written reads back, gaps and awkward names included", async () => {
  const cell = fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0));
  await fc.assert(
    fc.asyncProperty(
      fc.array(cell, { minLength: 1 }),
      fc.constantFrom("=1+1", 'a,"b";c', "温度"),
      async (values, name) => {
        let text = "";
        const append = async (more: string) => {
          text += more;
        };
        const writer = new LogWriter(async () => ({ path: "", append, close: async () => {} }), 0);
        for (const [index, value] of values.entries()) await writer.write(NOON + index, [`${name} [°C]`], [value]);
        expect(readLog(decodeText(new TextEncoder().encode(text), "a.csv").text, "a.csv")).toEqual({
          times: values.map((_, index) => NOON + index),
          tracks: [{ name, unit: "°C", digital: false, values }],
          notices: [],
        });
      },
    ),
  );
});

test.each([
  ["2026-03-14T13:00:00+01:00", NOON],
  ["2026-03-14 14:05:09", local(14, 9)],
  ["14.03.2026 14:05", local(14)],
  ["02.03.2026 14:05", local(2)],
  ["3/14/2026 2:05:09 PM", local(14, 9)],
  ["14/03/26 14:05", local(14)],
  ["2026/3/14 14:05", local(14)],
  ["46095.586805556", local(14)],
  [String(NOON / 1000), NOON],
])("the time %s is read", (cell, time) => {
  expect(readLog(`time,a\n${cell},2\n`, "a.csv").times).toEqual([time]);
});

test("a spreadsheet's copy gives the same values, and says what it left out", () => {
  const text =
    "Boiler test\n\nTime;Flow [l/h];Pump;Remark\n15.03.2026 14:05;1.250;TRUE;\n14.03.2026 14:05;−2,5;#N/A;start\nAverage;623,75\n";
  expect(readLog(text, "a.csv")).toEqual({
    times: [local(14), local(15)],
    tracks: [
      { name: "Flow", unit: "l/h", digital: false, values: [-2.5, 1250] },
      { name: "Pump", unit: "", digital: true, values: [null, 1] },
    ],
    notices: [/without a time.*line 6/, /local time/, /"Remark" holds text/, /sorted/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  });
});

test("a row that a power cut broke off is left out", () => {
  const log = readLog("time,a,b\n2026-03-14T12:00:00Z,25,7\n2026-03-14T12:00:01Z,2", "a.csv");
  expect([log.times, log.notices]).toEqual([[NOON], ["Line 3 breaks off, and was left out."]]);
});

test.each([
  ["time,a\n01/02/2026 10:00,1\n", 'line 2, time: "01/02/2026 10:00" may have the day or the month first'],
  ["time,a\n2026-02-30 10:00,1\n", "is not a date and time"],
  ["time,a\n05:09.1,1\n", "is not a date and time"],
  ['time,a\n2026-03-14,"1,250"\n', "may mark decimals or thousands"],
  ["time,a\n2026-03-14,1,5\n", "more cells than there are headings"],
  ["time,a\n2026-03-14,1\n2026-03-15,1O\n", 'line 3, a: "1O" is not a number'],
  ["time,a\n", "no rows"],
  ["a,b\n1,2\n", 'No header row has "time"'],
])("%j is refused", (text, message) => {
  expect(() => readLog(text, "a.csv")).toThrow(message);
});

test("a damaged log gives finite numbers in order of time, or a clear error", () => {
  const good = "time,a [V],b\n2026-03-14T12:00:00.000Z,1.5,0\n2026-03-14T12:00:01.000Z,,1\n";
  const edit = fc.tuple(fc.nat(good.length), fc.nat(6), fc.stringMatching(/^[0-9e,;."/:\n -]{0,6}$/));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
      const text = edits.reduce((so, [at, cut, put]) => so.slice(0, at) + put + so.slice(at + cut), good);
      try {
        const { times, tracks } = readLog(text, "a.csv");
        const finite = [...times, ...tracks.flatMap(({ values }) => values)].every((n) => Number.isFinite(n ?? 0));
        return finite && times.every((time, index) => time >= (times[index - 1] ?? time));
      } catch (error) {
        return error instanceof MultidropError && error.code === "invalid-file";
      }
    }),
    { numRuns: 2000 },
  );
});
