import type { ModuleClient } from "../../bus/client.ts";
import type { RawIdentity } from "../../bus/identity.ts";
import { hex, printable, textToBytes } from "../../bytes.ts";
import { STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import type { Recognition } from "../device.ts";
import { ifAnswered } from "../replies.ts";
import {
  BAUD,
  CHECKSUM_BIT,
  type Configuration,
  isInitConnection,
  isSwitchAtInit,
  queryConfiguration,
} from "./configuration.ts";
import { bitsOf } from "./fields.ts";
import { FIRMWARE_REGISTER, LINE_REGISTER } from "./registers.ts";

export type Details = Omit<Recognition, "model" | "candidates">;

function holdsBaud(line: number, baud: number): boolean {
  return STANDARD_BAUDS.some((standard) => standard === baud && BAUD.encode(baud) === bitsOf(line, 0, 6));
}

/**
 * A module often answers in a format that is not its own: two stop bits pass for one. The stored format may also be
 * waiting for a restart, so it counts only once the module has answered in it.
 */
async function trueFormat(
  client: ModuleClient,
  line: number | undefined,
  probe: () => Promise<unknown>,
): Promise<Partial<Details>> {
  const found = client.connection;
  if (line === undefined || !holdsBaud(line, found.baud)) return {};
  const format = STANDARD_FORMATS[bitsOf(line, 6, 2)] ?? found.format;
  if (format === found.format || !(await client.line.supports({ baud: found.baud, format }))) return {};
  client.connection = { ...found, format };
  try {
    return (await ifAnswered(probe())) ? { connection: { format } } : {};
  } finally {
    client.connection = found;
  }
}

/** A module that answers at the INIT settings with others stored has started in INIT mode. */
export function storesOtherSettings({ connection }: ModuleClient, stored: Configuration | undefined): boolean {
  if (!stored || !isInitConnection(connection)) return false;
  return (
    stored.address !== 0 || !holdsBaud(stored.line, connection.baud) || bitsOf(stored.flags, CHECKSUM_BIT, 1) === 1
  );
}

/** The switch may have been moved since the start, so stored settings that are not in use are the surer sign. */
async function startedInInit(client: ModuleClient, stored: Configuration | undefined): Promise<boolean> {
  if (!isInitConnection(client.connection)) return false;
  if (storesOtherSettings(client, stored) || (await isSwitchAtInit(client))) return true;
  return /[13]$/.test((await ifAnswered(client.ask("$AAP"))) ?? "");
}

/** `$AAF` and `$AA2`, which every DCON I/O module takes for reads. */
export async function askBasics(
  client: ModuleClient,
): Promise<{ details: Details; stored: Configuration | undefined }> {
  const version = (await ifAnswered(client.ask("$AAF")))?.trim();
  const firmware = version ? printable(textToBytes(version)) : null;
  const stored = await ifAnswered(queryConfiguration(client));
  return { details: { firmware, init: storesOtherSettings(client, stored) }, stored };
}

async function dconDetails(client: ModuleClient, reportsInit: boolean): Promise<Details> {
  const { details, stored } = await askBasics(client);
  if (!reportsInit) return details;
  if (await startedInInit(client, stored)) return { ...details, init: true };
  return { ...details, ...(await trueFormat(client, stored?.line, () => queryConfiguration(client))) };
}

async function modbusDetails(client: ModuleClient, block: number[] | undefined): Promise<Details> {
  const readLine = (): Promise<number[]> => client.readHoldingRegisters(LINE_REGISTER, 1);
  const lineIndex = LINE_REGISTER - FIRMWARE_REGISTER;
  const all = block ?? (await ifAnswered(client.readHoldingRegisters(FIRMWARE_REGISTER, lineIndex + 1)));
  const [low, high] = all ?? (await ifAnswered(client.readHoldingRegisters(FIRMWARE_REGISTER, 2))) ?? [];
  // The manual does not say how the two words spell a version, so they are shown as they are.
  const firmware = low === undefined || high === undefined ? null : `${hex(high, 4)}.${hex(low, 4)}`;
  const line = all?.[lineIndex] ?? (await ifAnswered(readLine()))?.[0];
  return { firmware, init: false, ...(await trueFormat(client, line, readLine)) };
}

/** What a module can say of itself. A question that goes unanswered only leaves its part out. */
export function readDetails(client: ModuleClient, reportsInit = false, identity?: RawIdentity): Promise<Details> {
  if (client.connection.protocol === "dcon") return dconDetails(client, reportsInit);
  return modbusDetails(client, identity?.protocol === "modbus" ? identity.block : undefined);
}
