import { createClient } from "../../../bus/module-client.ts";
import { hasCode, isLostReply, MultidropError, toReport } from "../../../errors.ts";
import { COIL } from "../registers.ts";
import { badReply, hexField } from "../replies.ts";
import { Session } from "../session.ts";

const TIMED_OUT_BIT = 0x04;
const RESTORE_ATTEMPTS = 3;

export async function isTimedOut({ client, route }: Session): Promise<boolean> {
  if (route === "modbus") return (await client.readCoils(COIL.watchdogTimedOut, 1))[0] === true;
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
export async function sendOutputCommand({ client }: Session, command: string): Promise<void> {
  const reply = await client.dcon(command, { once: true, anyAddress: true });
  if (reply.startsWith("!")) throw timedOutError();
  if (!reply.startsWith(">")) throw badReply(reply, "an acknowledgement");
}

/** For the other output commands. The manual does not say how they answer in a timeout, so the module is asked. */
export async function checkObeyed(session: Session, write: Promise<void>): Promise<void> {
  try {
    await write;
  } catch (error) {
    throw hasCode(error, "refused") && (await isTimedOut(session)) ? timedOutError() : error;
  }
  if (await isTimedOut(session)) throw timedOutError();
}

/** One step of putting things back. It sets an absolute state, so it is safe to repeat. */
export type RestoreStep = (session: Session) => Promise<void>;

async function persist(step: RestoreStep, session: Session): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await step(session);
    } catch (error) {
      if (!isLostReply(error) || attempt === RESTORE_ATTEMPTS) throw error;
    }
  }
}

/** Runs work that drives outputs, then every restore step: also when the work fails, or the user stops it. */
export async function borrowOutputs(session: Session, work: () => Promise<void>, steps: RestoreStep[]): Promise<void> {
  if (await isTimedOut(session)) throw timedOutError();
  const { client, spec, standing } = session;
  const unstoppable = createClient(client.line, client.connection, { ...client.options, signal: undefined });
  const steady = new Session(unstoppable, spec, standing);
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
