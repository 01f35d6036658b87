import { bitsToMask, hex, maskToBits } from "../../../bytes.ts";
import { MultidropError } from "../../../errors.ts";
import type { IoDriver, Latches } from "../../io.ts";
import { checkChannel, checkObeyed, sendOutputCommand } from "../../output-guard.ts";
import { badReply, hexField, hexFields } from "../../replies.ts";
import { COIL, REGISTER } from "../registers.ts";
import type { Session } from "../session.ts";
import { heldOutputs } from "../settings/alarms.ts";
import { channels, fullMask, isAnalog, type Spec } from "../specs.ts";

interface Digital {
  di: boolean[];
  do: boolean[];
}

/** DCON gives two bytes: outputs then inputs, or the inputs first on a model with no outputs. */
function decodeDigital(spec: Spec, reply: string, pattern: RegExp): Digital {
  const [first = 0, second = 0] = hexFields(reply, pattern, "the state of the digital channels");
  return { do: maskToBits(first, spec.do), di: maskToBits(spec.do > 0 ? second : first, spec.di) };
}

/** Two bytes and 00, after an address, a status digit or nothing. */
const PADDED_STATE = /^!.{0,2}(..)(..)00$/;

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

export async function readLatches({ client, spec, route }: Session): Promise<Latches> {
  const bits = async (offset: number, count: number): Promise<boolean[]> =>
    count > 0 ? client.readCoils(offset, count) : [];
  const side = async (command: string, inputs: number, outputs: number): Promise<Digital> =>
    route === "dcon"
      ? decodeDigital(spec, await client.dcon(command, { anyAddress: true }), PADDED_STATE)
      : { di: await bits(inputs, spec.di), do: await bits(outputs, spec.do) };
  const high = await side("$AAL1", COIL.inputLatchHigh, COIL.outputLatchHigh);
  const low = await side("$AAL0", COIL.inputLatchLow, COIL.outputLatchLow);
  return { diHigh: high.di, diLow: low.di, doHigh: high.do, doLow: low.do };
}

export async function readCounters({ client, spec, route }: Session): Promise<number[]> {
  if (route === "modbus") {
    return client.readInputRegisters(isAnalog(spec) ? REGISTER.countersBesideAnalog : REGISTER.counters, spec.di);
  }
  const counts: number[] = [];
  for (const channel of channels(spec.di)) {
    const reply = await client.dcon(isAnalog(spec) ? `@AAREC${channel}` : `#AA${channel}`, { anyAddress: true });
    const digits = /^[!>](?:..)?(\d{5})$/.exec(reply)?.[1];
    if (!digits) throw badReply(reply, "a count");
    counts.push(Number(digits));
  }
  return counts;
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

export async function restoreOutputs(session: Session, mask: number): Promise<void> {
  await driveOutputs(session, mask);
  const found = await readOutputs(session);
  if (found !== mask) throw new MultidropError("write-failed", `They are at 0x${hex(found)}, not 0x${hex(mask)}.`);
}

async function writeOutput(session: Session, channel: number, on: boolean): Promise<void> {
  checkChannel(channel, session.spec.do, "digital output");
  await refuseIfHeld(session, 1 << channel);
  if (session.route === "modbus")
    return checkObeyed(session.client, session.client.writeCoil(COIL.outputs + channel, on));
  if (!isAnalog(session.spec)) return sendOutputCommand(session.client, `#AA1${channel}${hex(Number(on))}`);
  const others = (await readOutputs(session)) & ~(1 << channel);
  return driveOutputs(session, others | (Number(on) << channel));
}

async function writeOutputs(session: Session, mask: number): Promise<void> {
  const all = fullMask(session.spec.do);
  if (!Number.isInteger(mask) || mask < 0 || mask > all) {
    throw new MultidropError(
      "invalid-value",
      `${mask} is not a mask of this module's outputs.`,
      `Use 0 to 0x${hex(all)}.`,
    );
  }
  if ((await heldOutputs(session)).length === 0) return driveOutputs(session, mask);
  // A mask may name a held output, as long as it leaves it as it is.
  const changing = mask ^ (await readOutputs(session));
  await refuseIfHeld(session, changing);
  for (const channel of channels(session.spec.do)) {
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
