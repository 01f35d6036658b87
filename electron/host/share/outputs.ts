import type { IoReading } from "../../../shared/devices/io.ts";
import { type RegisterMap, withOnly } from "../../../shared/devices/mapped/register-map.ts";
import { forWriting, settingKeyOf } from "../../../shared/devices/mapped/settings.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { fromReport, MultidropError } from "../../../shared/errors.ts";
import { ioOf } from "../../../shared/io/abilities.ts";
import { type IoCommand, runCommands } from "../../../shared/io/commands.ts";
import type { SharedChannel } from "../../../shared/tools/share/tree.ts";
import type { Plain } from "../../../shared/tools/share/values.ts";
import type { Devices } from "../context.ts";

/** Reads what the channel holds now. */
type ReadBack = () => Promise<IoReading>;

async function writeMapValue(
  devices: Devices,
  target: BusTarget & { map: RegisterMap },
  name: string,
  value: Plain,
  signal: AbortSignal,
): Promise<ReadBack> {
  const map = forWriting(withOnly(target.map, [name]), [name]);
  // The plan edits every 64-bit integer as text.
  const wanted = map.values[0]?.type.endsWith("int64") ? String(value) : value;
  const device = await devices.open({ ...target, map });
  const plan = await devices.plan(device, { [settingKeyOf(name)]: wanted });
  const { error, changes } = await devices.apply(device, plan, { moveOutputs: false, signal });
  if (error) throw fromReport(error);
  const isWriteOnly = map.values[0]?.access === "w";
  const failed = changes.find(({ status }) => status !== "verified" && !(isWriteOnly && status === "unconfirmed"));
  if (failed) throw new MultidropError("refused", failed.reason ?? "The device did not take the value.");
  return () => ioOf(device).read(["values"]);
}

/** Sets one output with the checks of `io`, or one value of a map with those of `map write`. */
export async function writeChannel(
  devices: Devices,
  target: BusTarget,
  { place: { kind, channel, name } }: SharedChannel,
  value: Plain,
  signal: AbortSignal,
): Promise<ReadBack> {
  const { map } = target;
  if (map && name !== undefined) return writeMapValue(devices, { ...target, map }, name, value, signal);
  const command: IoCommand =
    kind === "do"
      ? { kind: "writeOutput", channel, on: value === true }
      : { kind: "writeAnalog", channel, value: Number(value) };
  const device = await devices.open(target, { signal });
  await runCommands(device, [command]);
  return () => ioOf(device).read([kind]);
}
