import { expect, test } from "vitest";
import { updateAlarms } from "./alarms.ts";
import { automaticAlias, withLabels } from "./channel-names.ts";
import { channelKey, movedTo, pointOf, withFreeKey } from "./channels.ts";
import { readLog } from "./log-reader.ts";
import { LogWriter } from "./log-writer.ts";

const at = (address, port = "demo") => ({
  ...{ kind: "bus", port, address, model: "tM-AD2" },
  ...{ baud: 9600, format: "N81", protocol: "rtu", checksum: false },
});
function channelAt(address, port = "demo") {
  const place = { target: at(address, port), kind: "ai", channel: 0 };
  return { ...place, alias: automaticAlias(place) };
}
const aliases = (channels, labelOf) => withLabels(channels, labelOf).map(({ alias }) => alias);

test("a channel keeps its key when its module moves, and a newcomer at the old address gets another", () => {
  const moved = movedTo(movedTo(channelAt(1), at(7)), at(9));
  expect(channelKey(moved)).toBe(channelKey(channelAt(1)));
  expect(channelKey(withFreeKey(channelAt(1), [moved]))).not.toBe(channelKey(moved));
});

test("names follow labels and addresses unless the user gave one, and never repeat", () => {
  const channels = [channelAt(1), movedTo(channelAt(2), at(5)), { ...channelAt(3), alias: "Level" }];
  expect(aliases(channels, () => undefined)).toEqual(["tM-AD2 #1 AI0", "tM-AD2 #5 AI0", "Level"]);
  expect(aliases([...channels, channelAt(4)], () => "Tank")).toEqual([
    "Tank AI0",
    "Tank AI0 on demo",
    "Level",
    "Tank AI0 (2)",
  ]);
});

test.each([
  [{ high: 5, deadBand: 0.5 }, [4.9, 5.1, 4.9, 5.1, 4.6, 4.5, 4.9], [0, 1, 1, 1, 1, 0, 0], 1],
  [{ low: 0.2, deadBand: 0.1 }, [0.1, 0.25, null, 0.3], [1, 1, 1, 0], 1],
  [{ high: 5 }, [5.1, 5, 5.1], [1, 0, 1], 2],
])("the dead band of %o holds an alarm", (limits, values, expected, raised) => {
  let alarms = [];
  const active = values.map((value, time) => {
    alarms = updateAlarms(alarms, time, [{ ...channelAt(1), ...limits }], [{ value, unit: "V" }]);
    return alarms.filter(({ cleared }) => cleared === undefined).length;
  });
  expect([active, alarms.length]).toEqual([expected, raised]);
});

test("a map's value is found by its name, keeps its digits, and has none when it failed", () => {
  const values = [
    { name: "Energy", unit: "Wh", kind: "digits", value: "-9007199254740993", status: "ok" },
    { name: "Flow", unit: "", kind: "number", value: null, status: "refused" },
  ];
  const point = (name) => pointOf({ kind: "values", channel: 0, name }, { values });
  expect(point("Energy")).toMatchObject({ digits: "-9007199254740993", unit: "Wh" });
  expect(point("Flow")).toMatchObject({ value: null, problem: "Refused" });
  expect(point("Other")).toMatchObject({ value: null, problem: "No such channel" });
});

test("a log keeps long numbers and a device's text whole, also when a column is added", async () => {
  let text = "";
  const append = async (more) => {
    text += more;
  };
  const revise = async (change) => {
    text = change(text);
    return true;
  };
  const writer = new LogWriter(async () => ({ path: "log.csv", append, revise, close: async () => {} }), 0);
  await writer.write(0, ["Name", "Energy"], ['=a,"b"\nc', "-9007199254740993"]);
  await writer.write(1000, ["New", "Name", "Energy"], [1, "x", "2"]);
  expect(text).toContain(`Z,,"'=a,""b""\nc",-9007199254740993\r\n`);
  expect(readLog(text.replaceAll("\r", ""), "log.csv").times).toEqual([0, 1000]);
});
