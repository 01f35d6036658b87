import type { ModuleClient } from "../../bus/client.ts";
import { sleep } from "../../bus/clock.ts";
import { createClient } from "../../bus/module-client.ts";
import { hex } from "../../bytes.ts";
import { isLostReply } from "../../errors.ts";
import { type Connection, INIT_CONNECTION, STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import { hexField, hexFields, ifAnswered } from "../replies.ts";
import { type Cell, listed } from "./fields.ts";
import type { ModuleSession } from "./session.ts";

/** The four bytes that `$AA2` reads and `%AANNTTCCFF` writes. They are the stored ones, also in INIT mode. */
export interface Configuration {
  address: number;
  type: number;
  /** Baud code in bits 0 to 5, format code in bits 6 and 7. Register 40486 is laid out the same. */
  line: number;
  flags: number;
}

export const BAUD = listed(STANDARD_BAUDS, 3);
export const FORMAT = listed(STANDARD_FORMATS);
export const CHECKSUM_BIT = 6;

export function isInitConnection(connection: Connection): boolean {
  const { address, baud, protocol, checksum } = INIT_CONNECTION;
  return (
    connection.address === address &&
    connection.baud === baud &&
    connection.protocol === protocol &&
    connection.checksum === checksum
  );
}

export async function queryConfiguration(client: ModuleClient): Promise<Configuration> {
  const reply = await client.dcon("$AA2", { anyAddress: client.connection.address === 0 });
  const [address = 0, type = 0, line = 0, flags = 0] = hexFields(reply, /^!(..)(..)(..)(..)$/, "a configuration");
  return { address, type, line, flags };
}

/** Undefined when the module does not say. */
export async function isSwitchAtInit(client: ModuleClient): Promise<boolean | undefined> {
  const position = await ifAnswered(client.ask("$AAI"));
  return position === "0" || position === "1" ? position === "0" : undefined;
}

export function readConfiguration(session: ModuleSession): Promise<Configuration> {
  return session.remember("$AA2", async () => {
    const configuration = await queryConfiguration(session.client);
    if (!session.standing.init || configuration.address !== 0) return configuration;
    // Writing back a 00 that is only the INIT address would lose the stored one, which `$AAP` also shows.
    const reply = session.spec.reportsInit && (await ifAnswered(session.client.dcon("$AAP", { anyAddress: true })));
    const shown = reply ? hexField(reply, /^!(..)/, "an address") : 0;
    return { ...configuration, address: shown || (session.acknowledgedAddress ?? 0) };
  });
}

const LONGEST_SILENCE_MS = 12_000;
const SILENCE_POLL_MS = 500;

/** Some modules calibrate themselves after `%`. Waits until it answers again, at either address, or long enough. */
async function outwaitSilence({ client, spec, standing }: ModuleSession, newAddress: number): Promise<void> {
  if (spec.silenceMs === undefined) return;
  const { line, connection, options } = client;
  const deadline = line.clock.now() + LONGEST_SILENCE_MS;
  const addresses = new Set(standing.init ? [connection.address] : [newAddress, connection.address]);
  for (let pauseMs = spec.silenceMs; line.clock.now() < deadline; pauseMs = SILENCE_POLL_MS) {
    await sleep(line.clock, pauseMs, options.signal);
    for (const address of addresses) {
      const quick = createClient(line, { ...connection, address }, { ...options, attempts: 1 });
      if (await ifAnswered(queryConfiguration(quick))) return;
    }
  }
}

export async function writeConfiguration(session: ModuleSession, change: Partial<Configuration>): Promise<void> {
  const { address, type, line, flags } = { ...(await readConfiguration(session)), ...change };
  try {
    await session.command(`%AA${hex(address)}${hex(type)}${hex(line)}${hex(flags)}`);
  } catch (error) {
    if (isLostReply(error)) await outwaitSilence(session, address);
    throw error;
  }
  session.acknowledgedAddress = address;
  await outwaitSilence(session, address);
}

export function configurationByte(name: keyof Configuration): Cell {
  return {
    get: async (session) => (await readConfiguration(session))[name],
    set: (session, raw) => writeConfiguration(session, { [name]: raw }),
  };
}

export async function startSoftInit(session: ModuleSession, seconds: number): Promise<void> {
  await session.command(`~AAT${hex(seconds)}`);
  if (seconds > 0) await session.command("~AAI");
}
