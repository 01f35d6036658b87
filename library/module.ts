import { z } from "zod";
import type { Host } from "../electron/host/host.ts";
import { pollModule } from "../electron/host/io/watches.ts";
import { requireModel } from "../shared/devices/catalogue.ts";
import type { Device } from "../shared/devices/device.ts";
import { isSettled, type Plan } from "../shared/devices/plan-types.ts";
import { type Values, valuesSchema } from "../shared/devices/setting.ts";
import { readSnapshot } from "../shared/devices/snapshot.ts";
import { type BusTarget, busTargetSchema } from "../shared/devices/target.ts";
import { fromReport, MultidropError, throwIfStopped } from "../shared/errors.ts";
import { ioOf } from "../shared/io/abilities.ts";
import { parseAssignment } from "../shared/io/assignments.ts";
import { runCommands } from "../shared/io/commands.ts";
import type { Sample } from "../shared/io/poller.ts";
import { isModbusTcpPort } from "../shared/lan/network-port.ts";
import { isModbusAddress } from "../shared/protocols/connection.ts";
import { CHANNEL_KINDS } from "../shared/tools/trends/channels.ts";
import { checked } from "./checked.ts";
import { feed } from "./feed.ts";
import type * as Public from "./multidrop.d.ts";

const intervalSchema = z.number().min(0).max(86_400_000);

export function placeOf({ kind: _kind, port: _port, anyEndChar: _any, ...place }: BusTarget): Public.Place {
  return place;
}

function targetOf(port: string, place: Public.Place): BusTarget {
  const { baud = 9600, format = "N81", checksum = false, model, map, endChar } = place ?? {};
  const protocol = place?.protocol ?? (map || isModbusTcpPort(port) ? "rtu" : "dcon");
  const isDcon = protocol === "dcon";
  const target = checked("The place", busTargetSchema, {
    ...place,
    ...{ kind: "bus", port, baud, format, protocol, checksum: checksum && isDcon },
    model: model ? requireModel(model).name : undefined,
    anyEndChar: isDcon && endChar === undefined,
  });
  // Address 0 is Modbus's broadcast: a write to it would reach every module.
  if (isDcon || isModbusTcpPort(port) || isModbusAddress(target.address)) return target;
  throw new MultidropError("usage", `A Modbus address is from 1 to 247, not ${target.address}.`);
}

function changesOf({ changes }: Plan): Public.Change[] {
  return changes.map(({ key, label, from, to, status, reason }) => ({
    key,
    label,
    from,
    to,
    status,
    ...(reason && { reason }),
  }));
}

function sampleOf(sample: Sample): Public.Sample {
  const { time } = sample;
  return sample.ok ? { ok: true, time, reading: sample.reading } : { ok: false, time, error: fromReport(sample.error) };
}

export function moduleAt(
  { context, api }: Host,
  port: string,
  place: Public.Place,
  untilClosed: (signal?: AbortSignal) => AbortSignal,
): Public.Module {
  const { devices } = context;
  let target = targetOf(port, place);
  const plans = new WeakMap<Public.Plan, { asked: Values; shown: Plan }>();
  async function open({ signal }: Public.Stoppable = {}): Promise<Device> {
    const until = untilClosed(signal);
    throwIfStopped(until);
    return devices.open(target, { signal: until });
  }

  return {
    get place() {
      return placeOf(target);
    },
    async readSettings(options) {
      const { model, firmware, init, settings, unreadable } = await readSnapshot(await open(options));
      return { model, firmware, init, settings, unreadable };
    },
    async plan(settings, options) {
      const asked = checked("The settings", valuesSchema, settings);
      const shown = await devices.plan(await open(options), asked);
      const plan = { changes: changesOf(shown), warnings: shown.warnings, movesOutputs: shown.movesOutputs };
      plans.set(plan, { asked, shown });
      return plan;
    },
    async apply(given, { signal, moveOutputs = false, force = false } = {}) {
      const { asked, shown } = plans.get(given) ?? {};
      if (!asked || !shown) throw new MultidropError("usage", "This plan is not one that this module made.");
      throwIfStopped(untilClosed(signal));
      if (shown.addressTaken && !force) {
        const message = "The new address is taken by another module. Nothing was written.";
        throw new MultidropError("invalid-value", message, "Choose a free address, or give the option force.");
      }
      const result = await api.call("settings.apply", { target, changes: asked, moveOutputs, reviewed: shown });
      if (result.target.kind === "bus") target = { ...target, ...result.target, model: target.model };
      const error = result.error && fromReport(result.error);
      const ok = !error && result.changes.every(isSettled);
      return { ok, changes: changesOf(result), warnings: result.warnings, ...(error && { error }) };
    },
    readIo: async (options) => ioOf(await open(options)).read(CHANNEL_KINDS),
    async setOutputs(outputs, options) {
      const assignments = Object.entries(checked("The outputs", valuesSchema, outputs));
      const commands = assignments.map(([key, value]) => parseAssignment(`${key}=${value}`));
      const device = await open(options);
      await runCommands(device, commands);
      return ioOf(device).read(CHANNEL_KINDS);
    },
    watch: ({ intervalMs = 1000, signal } = {}) =>
      feed(
        async (push, until) =>
          pollModule(context, target, {
            parts: CHANNEL_KINDS,
            intervalMs: checked("The interval", intervalSchema, intervalMs),
            signal: until,
            onSample: (sample) => push(sampleOf(sample)),
          }).done,
        { signal: untilClosed(signal), latestOnly: true },
      ),
  };
}
