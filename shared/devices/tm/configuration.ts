import type { ModuleClient } from "../../bus/client.ts";
import { hex } from "../../bytes.ts";
import { type Connection, INIT_CONNECTION, STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import { hexField, hexFields, ifAnswered } from "../replies.ts";
import { type Cell, listed } from "./fields.ts";
import type { Session } from "./session.ts";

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

export function readConfiguration(session: Session): Promise<Configuration> {
  return session.remember("$AA2", async () => {
    const configuration = await queryConfiguration(session.client);
    if (!session.standing.init || configuration.address !== 0) return configuration;
    // Writing back a 00 that is only the INIT address would lose the stored one, which `$AAP` also shows.
    const reply = await ifAnswered(session.client.dcon("$AAP", { anyAddress: true }));
    const shown = reply ? hexField(reply, /^!(..)/, "an address") : 0;
    return { ...configuration, address: shown || (session.acknowledgedAddress ?? 0) };
  });
}

export async function writeConfiguration(session: Session, change: Partial<Configuration>): Promise<void> {
  const { address, type, line, flags } = { ...(await readConfiguration(session)), ...change };
  await session.command(`%AA${hex(address)}${hex(type)}${hex(line)}${hex(flags)}`);
  session.acknowledgedAddress = address;
}

export function configurationByte(name: keyof Configuration): Cell {
  return {
    get: async (session) => (await readConfiguration(session))[name],
    set: (session, raw) => writeConfiguration(session, { [name]: raw }),
  };
}

export async function startSoftInit(session: Session, seconds: number): Promise<void> {
  await session.command(`~AAT${hex(seconds)}`);
  if (seconds > 0) await session.command("~AAI");
}
