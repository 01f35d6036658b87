import { createClient } from "../../bus/module-client.ts";
import { hasCode, isLostReply, MultidropError } from "../../errors.ts";
import type { Connection } from "../../protocols/connection.ts";
import { ifAnswered } from "../replies.ts";
import type { Values } from "../setting.ts";
import {
  BAUD,
  CHECKSUM_BIT,
  type Configuration,
  FORMAT,
  readConfiguration,
  startSoftInit,
  writeConfiguration,
} from "./configuration.ts";
import { bitsOf, register, withBits } from "./fields.ts";
import { LINE_REGISTER } from "./registers.ts";
import { ModuleSession } from "./session.ts";

export type LineKey = "address" | "baud" | "format" | "checksum" | "protocol";

export const USE_INIT =
  "Slide the switch on the module to INIT, power it off and on, and search again: it answers at address 0.";
const USE_INIT_PIN =
  "Join its INIT terminal to ground, or slide its switch to INIT. Power it off and on, and search again: it answers at address 0.";
const SOFT_INIT_SECONDS = 10;

/**
 * Only a DCON address is documented to change at once. For anything else the module is first looked for where it was,
 * since an answer at the new settings proves little: a serial server or a second stop bit hides the difference.
 */
async function staysPut(
  { client, route, spec, standing }: ModuleSession,
  change: Partial<Connection>,
): Promise<boolean> {
  if (route === "dcon" && change.address !== undefined) return false;
  const quick = createClient(client.line, client.connection, { ...client.options, attempts: 1 });
  return (await ifAnswered(new ModuleSession(quick, spec, standing).ping().then(() => true))) ?? false;
}

/** Runs a write that may move the module, and notes whether the change is in use or waits for a restart. */
export async function follow(
  session: ModuleSession,
  change: Partial<Connection>,
  write: () => Promise<void>,
): Promise<void> {
  const { client } = session;
  // In INIT mode it stays where it is, and the new address may be another module's until the restart.
  if (session.standing.init) return write();
  const keys = Object.keys(change) as LineKey[];
  const inUse = (key: LineKey): boolean => change[key] === client.connection[key];
  const written = write();
  await written.catch((error: unknown) => {
    if (!isLostReply(error)) throw error;
  });
  if (!keys.every(inUse) && !(await staysPut(session, change))) {
    await client.follow(
      change,
      () => written,
      () => session.ping(),
    );
  }
  for (const key of keys) session.tookEffect.set(key, inUse(key));
  // A lost reply is passed on only now that the module has been found, so that a read-back can settle it.
  return written;
}

/** For a write that a module accepts only in INIT mode. */
export async function explainingInit({ route, spec }: ModuleSession, write: () => Promise<void>): Promise<void> {
  try {
    await write();
  } catch (error) {
    if (!hasCode(error, "refused")) throw error;
    const overDcon = spec.reportsInit ? USE_INIT : USE_INIT_PIN;
    const hint = route === "dcon" ? overDcon : "Slide the switch on the module to INIT and write again.";
    throw new MultidropError("needs-init", "The module takes this change only with its INIT switch on.", hint);
  }
}

function lineByte(present: number, values: Values): number {
  const withBaud = values.baud === undefined ? present : withBits(present, 0, 6, BAUD.encode(values.baud));
  return values.format === undefined ? withBaud : withBits(withBaud, 6, 2, FORMAT.encode(values.format));
}

function serialSettings(session: ModuleSession, values: Values): Pick<Connection, "baud" | "format"> {
  const { baud, format } = { ...session.client.connection, ...values };
  return { baud: Number(baud), format: String(format) };
}

export async function writeModbusLine(session: ModuleSession, values: Values): Promise<void> {
  const cell = register(LINE_REGISTER);
  const line = lineByte(await cell.get(session), values);
  await explainingInit(session, () => follow(session, serialSettings(session, values), () => cell.set(session, line)));
}

interface DconLine {
  bytes: Pick<Configuration, "line" | "flags">;
  change: Partial<Connection>;
}

function dconLine(session: ModuleSession, present: Configuration, values: Values): DconLine {
  const checksum = Boolean(values.checksum ?? bitsOf(present.flags, CHECKSUM_BIT, 1));
  const flags = withBits(present.flags, CHECKSUM_BIT, 1, Number(checksum));
  return {
    bytes: { line: lineByte(present.line, values), flags },
    change: { ...serialSettings(session, values), checksum },
  };
}

/** A model with soft INIT is unlocked for just this write. */
export async function writeDconLine(session: ModuleSession, values: Values): Promise<void> {
  const { bytes, change } = dconLine(session, await readConfiguration(session), values);
  const soft = session.spec.softInit && session.standing.locked;
  try {
    await explainingInit(session, async () => {
      if (soft) await startSoftInit(session, SOFT_INIT_SECONDS);
      await follow(session, change, () => writeConfiguration(session, bytes));
    });
  } finally {
    if (soft) await ifAnswered(startSoftInit(session, 0));
  }
}

export async function writeAddressAndLine(session: ModuleSession, values: Values): Promise<void> {
  const present = await readConfiguration(session);
  const address = Number(values.address ?? present.address);
  if (address === present.address) return writeDconLine(session, values);
  const { bytes, change } = dconLine(session, present, values);
  const move = (): Promise<void> =>
    follow(session, { address }, () => writeConfiguration(session, { ...bytes, address }));
  if (bytes.line === present.line && bytes.flags === present.flags) return move();
  await explainingInit(session, move).catch(async (error: unknown) => {
    if (!isLostReply(error) || session.tookEffect.has("address")) throw error;
    // Most modules keep their baud rate and checksum until a restart. This one may not have.
    await follow(session, { ...change, address }, async () => {});
  });
}
