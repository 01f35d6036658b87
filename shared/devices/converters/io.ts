import type { ModuleClient } from "../../bus/client.ts";
import { hex, maskToBits } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import type { IoDriver, IoLayout, WatchdogState } from "../io.ts";
import { checkChannel, isTimedOut, sendOutputCommand } from "../output-guard.ts";
import { createPartReader, type PartSource } from "../parts.ts";
import { hexFields } from "../replies.ts";
import { decodeIoReply, FLAG } from "./codecs.ts";
import { askUntilUnderstood } from "./foreign-replies.ts";
import type { Session } from "./session.ts";
import type { Spec } from "./specs.ts";

export function ioLayout({ inputs, outputs }: Spec): IoLayout {
  const absent = { ai: 0, ao: 0, counters: 0, latches: false, alarms: 0 };
  return { di: inputs.length, do: outputs.length, ...absent, watchdog: true, diLabels: inputs, doLabels: outputs };
}

/** `$AAY` and `$AAZ` number the bits from 1. */
async function readBitByBit(session: Session, command: string, first: number, count: number): Promise<number> {
  let mask = 0;
  for (let bit = first; bit < first + count; bit++) {
    if (await session.poll(command + (bit + 1), FLAG.decode)) mask |= 1 << bit;
  }
  return mask;
}

/** The masks as the module numbers them. */
export async function readLevels(session: Session): Promise<{ outputs: number; inputs: number }> {
  const { inputs, firstInputBit, outputs } = session.spec;
  if (session.has("groupedIo")) {
    const levels = await askUntilUnderstood(session.client, () => session.client.dcon("@AA"), decodeIoReply);
    return { ...levels, outputs: levels.outputs % 2 ** outputs.length };
  }
  return {
    outputs: await readBitByBit(session, "$AAZ", 0, outputs.length),
    inputs: await readBitByBit(session, "$AAY", firstInputBit, inputs.length),
  };
}

async function driveOutput(session: Session, channel: number, on: boolean, client = session.client): Promise<void> {
  if (session.has("groupedIo")) return sendOutputCommand(client, `#AA1${channel}0${Number(on)}`);
  // This command is obeyed with `!AA`, and ignored with a bare `!`.
  if ((await client.dcon(`$AAZ${channel + 1}${Number(on)}`, { once: true })) !== "!") return;
  const hint = "Reset the watchdog, then try again.";
  throw new MultidropError("watchdog-timeout", "The converter ignores outputs since its watchdog timed out.", hint);
}

export async function driveOutputs(
  session: Session,
  mask: number,
  client: ModuleClient = session.client,
): Promise<void> {
  if (session.has("groupedIo")) return sendOutputCommand(client, `#AA00${hex(mask)}`);
  for (const [channel, on] of maskToBits(mask, session.spec.outputs.length).entries()) {
    await driveOutput(session, channel, on, client);
  }
}

export async function readWatchdog(session: Session): Promise<Omit<WatchdogState, "timedOut">> {
  const [enabled, tenths = 0] = await session.poll("~AA2", (reply) =>
    hexFields(reply, /^([01])(..)$/, "the watchdog's settings"),
  );
  return { enabled: enabled === 1, timeoutS: tenths / 10 };
}

export function createIoDriver(session: Session): IoDriver {
  const { client, spec } = session;
  const outputCount = spec.outputs.length;
  const inputsOf = (mask: number): boolean[] => maskToBits(mask >> spec.firstInputBit, spec.inputs.length);

  const levels: PartSource = {
    parts: outputCount > 0 ? ["di", "do"] : ["di"],
    async read() {
      const { inputs, outputs } = await readLevels(session);
      return { di: inputsOf(inputs), ...(outputCount > 0 && { do: maskToBits(outputs, outputCount) }) };
    },
  };
  const watchdog: PartSource = {
    parts: ["watchdog"],
    read: async () => ({ watchdog: { ...(await readWatchdog(session)), timedOut: await isTimedOut(client) } }),
  };
  const read = createPartReader(client.line.clock, [levels, watchdog], () => session.probe());

  const outputCommands: Partial<IoDriver> = {
    async writeOutputs(mask) {
      if (!Number.isInteger(mask) || mask < 0 || mask >= 2 ** outputCount) {
        const hint = `Use a mask from 0 to 0x${hex(2 ** outputCount - 1)}.`;
        throw new MultidropError("invalid-value", `The ${spec.name} has only ${spec.outputs.join(", ")}.`, hint);
      }
      await driveOutputs(session, mask);
    },
    async writeOutput(channel, on) {
      checkChannel(channel, outputCount, "digital output");
      await driveOutput(session, channel, on);
    },
  };

  return {
    read,
    ...(outputCount > 0 && outputCommands),
    async sampleSynchronized() {
      await client.broadcast("#**");
      const reply = await client.ask("$AA4", { once: true });
      const [first, inputs = 0] = hexFields(reply, /^([01])(..?)$/, "a synchronized sample");
      // The sample holds the inputs only.
      return { di: inputsOf(inputs), do: (await read(["do"])).do ?? [], fresh: first === 1 };
    },
    takeResetFlag: async () => FLAG.decode(await client.ask("$AA5", { once: true })),
    resetWatchdog: () => session.write("~AA1"),
    sendHostOk: () => client.broadcast("~**"),
  };
}
