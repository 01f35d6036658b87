import type { ModuleClient } from "../bus/client.ts";
import { createClient } from "../bus/module-client.ts";
import { hasCode, isLostReply, MultidropError, toReport } from "../errors.ts";
import { badReply, hexField } from "./replies.ts";

/** Coil 00270 on Modbus, and a bit of `~AA0` on DCON. */
export const TIMED_OUT_COIL = 269;
const TIMED_OUT_BIT = 0x04;
const RESTORE_ATTEMPTS = 3;

export async function isTimedOut(client: ModuleClient): Promise<boolean> {
  if (client.connection.protocol !== "dcon") return (await client.readCoils(TIMED_OUT_COIL, 1))[0] === true;
  return (hexField(await client.ask("~AA0"), /^(..)$/, "a watchdog status") & TIMED_OUT_BIT) !== 0;
}

function timedOutError(): MultidropError {
  return new MultidropError(
    "watchdog-timeout",
    "The module ignores output commands, because its host watchdog has timed out.",
    "Reset the watchdog, then try again.",
  );
}

export function checkChannel(channel: number, count: number, kind: string): void {
  if (Number.isInteger(channel) && channel >= 0 && channel < count) return;
  const hint = count > 1 ? `They are numbered 0 to ${count - 1}.` : undefined;
  throw new MultidropError("invalid-value", `This module has no ${kind} ${channel}.`, hint);
}

/** For the DCON output commands that answer `>` when they are obeyed and `!` when they are ignored. */
export async function sendOutputCommand(client: ModuleClient, command: string): Promise<void> {
  const reply = await client.dcon(command, { once: true, anyAddress: true });
  if (reply.startsWith("!")) throw timedOutError();
  if (!reply.startsWith(">")) throw badReply(reply, "an acknowledgement");
}

/** For the other output commands. The manual does not say how they answer in a timeout, so the module is asked. */
export async function checkObeyed(client: ModuleClient, write: Promise<unknown>): Promise<void> {
  try {
    await write;
  } catch (error) {
    throw hasCode(error, "refused") && (await isTimedOut(client)) ? timedOutError() : error;
  }
  if (await isTimedOut(client)) throw timedOutError();
}

/** One step of putting things back. It sets an absolute state, so it is safe to repeat. */
export type RestoreStep = (client: ModuleClient) => Promise<void>;

async function persist(step: RestoreStep, client: ModuleClient): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await step(client);
    } catch (error) {
      if (!isLostReply(error) || attempt === RESTORE_ATTEMPTS) throw error;
    }
  }
}

/** Runs work that drives outputs, then every restore step: also when the work fails, or the user stops it. */
export async function borrowOutputs(
  client: ModuleClient,
  work: () => Promise<void>,
  steps: RestoreStep[],
): Promise<void> {
  if (await isTimedOut(client)) throw timedOutError();
  const steady = createClient(client.line, client.connection, { ...client.options, signal: undefined });
  const failures: unknown[] = [];
  const restoreFailures: unknown[] = [];
  await work().catch((error) => failures.push(error));
  for (const step of steps) await persist(step, steady).catch((error) => restoreFailures.push(error));
  if (restoreFailures.length > 0) {
    const message = `The outputs could not be put back as they were. ${toReport(restoreFailures[0]).message}`;
    throw new MultidropError("write-failed", message, "Check the outputs now.");
  }
  if (failures.length > 0) throw failures[0];
}
