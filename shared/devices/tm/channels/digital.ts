import { bitsToMask, hex, maskToBits } from "../../../bytes.ts";
import { MultidropError } from "../../../errors.ts";
import {
  checkMask,
  type Digital,
  decodeDigital,
  latchesOf,
  type OutputBank,
  outputCommand,
  PADDED_STATE,
  readDconCounters,
  readDconLatches,
} from "../../common/digital.ts";
import type { IoDriver, Latches } from "../../io.ts";
import { channelsUpTo } from "../../io.ts";
import { checkChannel, checkObeyed, sendOutputCommand } from "../../output-guard.ts";
import { hexField } from "../../replies.ts";
import { COIL, REGISTER } from "../registers.ts";
import { heldOutputs } from "../settings/alarms.ts";
import { isAnalog, type Session, type Spec } from "../specs.ts";

/** Modbus needs a frame for each side, so it leaves empty the one that is not wanted. */
export async function readDigital(session: Session, wanted: { di: boolean; do: boolean }): Promise<Digital> {
  const { client, spec } = session;
  if (session.route === "dcon") {
    return decodeDigital(spec, await client.dcon(isAnalog(spec) ? "@AADI" : "@AA"), /^[>!].{0,3}(..)(..)$/);
  }
  return {
    di: wanted.di ? await client.readDiscreteInputs(COIL.inputs, spec.di) : [],
    do: wanted.do ? await client.readCoils(COIL.outputs, spec.do) : [],
  };
}

export async function readOutputs(session: Session): Promise<number> {
  return bitsToMask((await readDigital(session, { di: false, do: true })).do);
}

/**
 * The manuals of single models differ from the series manual: one without inputs may keep its output latches where
 * others have those of the inputs, and some give the latches to function 02 only.
 */
export async function readLatches(session: Session): Promise<Latches> {
  const { client, spec, route } = session;
  if (route === "dcon") return readDconLatches(client, spec);
  const series = [COIL.outputLatchHigh, COIL.outputLatchLow] as const;
  const places = spec.di > 0 ? [series] : [series, [COIL.inputLatchHigh, COIL.inputLatchLow] as const];
  const reads = places.flatMap(([high, low]) =>
    (["readCoils", "readDiscreteInputs"] as const).map((method) => async (): Promise<Latches> => {
      const bits = async (offset: number, count: number): Promise<boolean[]> =>
        count > 0 ? client[method](offset, count) : [];
      const side = async (inputs: number, outputs: number): Promise<Digital> => ({
        di: await bits(inputs, spec.di),
        do: await bits(outputs, spec.do),
      });
      return latchesOf(await side(COIL.inputLatchHigh, high), await side(COIL.inputLatchLow, low));
    }),
  );
  return session.firstAccepted("latches", reads);
}

export async function readCounters({ client, spec, route }: Session): Promise<number[]> {
  if (route === "modbus") {
    return client.readInputRegisters(isAnalog(spec) ? REGISTER.countersBesideAnalog : REGISTER.counters, spec.di);
  }
  return readDconCounters(client, isAnalog(spec) ? "@AAREC" : "#AA", spec.di);
}

export async function refuseIfHeld(session: Session, mask: number): Promise<void> {
  const channel = (await heldOutputs(session)).find((held) => (mask >> held) & 1);
  if (channel === undefined) return;
  throw new MultidropError(
    "refused",
    `DO${channel} is held by the alarm of AI${channel}.`,
    `Turn that alarm off first (ai.${channel}.alarm.mode).`,
  );
}

export function driveOutputs(session: Session, mask: number): Promise<void> {
  const { client, spec, route } = session;
  if (route === "modbus")
    return checkObeyed(session.client, client.writeCoils(COIL.outputs, maskToBits(mask, spec.do)));
  if (isAnalog(spec)) {
    // Not `session.command`: an ignored command may be answered by a bare `!`, with no address.
    return checkObeyed(client, client.dcon(`@AADO${hex(mask)}`, { once: true, anyAddress: true }));
  }
  return sendOutputCommand(session.client, `#AA00${hex(mask)}`);
}

export const OUTPUT_BANK: OutputBank<Spec> = { read: readOutputs, drive: driveOutputs };

async function writeOutput(session: Session, channel: number, on: boolean): Promise<void> {
  checkChannel(channel, session.spec.do, "digital output");
  await refuseIfHeld(session, 1 << channel);
  if (session.route === "modbus")
    return checkObeyed(session.client, session.client.writeCoil(COIL.outputs + channel, on));
  if (!isAnalog(session.spec)) return sendOutputCommand(session.client, outputCommand(channel, on));
  const others = (await readOutputs(session)) & ~(1 << channel);
  return driveOutputs(session, others | (Number(on) << channel));
}

async function writeOutputs(session: Session, mask: number): Promise<void> {
  checkMask(mask, session.spec.do);
  if ((await heldOutputs(session)).length === 0) return driveOutputs(session, mask);
  // A mask may name a held output, as long as it leaves it as it is.
  const changing = mask ^ (await readOutputs(session));
  await refuseIfHeld(session, changing);
  for (const channel of channelsUpTo(session.spec.do)) {
    if ((changing >> channel) & 1) await writeOutput(session, channel, ((mask >> channel) & 1) === 1);
  }
}

async function clearCounter(session: Session, channel: number): Promise<void> {
  checkChannel(channel, session.spec.di, "counter");
  if (session.route === "modbus") return session.client.writeCoil(COIL.clearCounter + channel, true);
  return session.command(isAnalog(session.spec) ? `@AACEC${channel}` : `$AAC${channel}`);
}

async function sampleSynchronized({ client, spec }: Session): Promise<Digital & { fresh: boolean }> {
  await client.broadcast("#**");
  const reply = await client.dcon("$AA4", { once: true, anyAddress: true });
  return { ...decodeDigital(spec, reply, PADDED_STATE), fresh: hexField(reply, /(.).{6}$/, "a sample") === 1 };
}

export function digitalCommands(session: Session): Partial<IoDriver> {
  const { client, spec, route } = session;
  if (spec.di + spec.do === 0) return {};
  return {
    clearLatches: () => (route === "dcon" ? session.command("$AAC") : client.writeCoil(COIL.clearLatches, true)),
    ...(route === "dcon" && { sampleSynchronized: () => sampleSynchronized(session) }),
    ...(spec.di > 0 && { clearCounter: (channel) => clearCounter(session, channel) }),
    ...(spec.do > 0 && {
      writeOutput: (channel, on) => writeOutput(session, channel, on),
      writeOutputs: (mask) => writeOutputs(session, mask),
    }),
  };
}
