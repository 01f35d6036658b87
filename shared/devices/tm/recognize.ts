import type { ModuleClient } from "../../bus/client.ts";
import type { RawIdentity } from "../../bus/identity.ts";
import { hex, printable, textToBytes } from "../../bytes.ts";
import { STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import type { Recognition } from "../device.ts";
import { ifAnswered } from "../replies.ts";
import { findCandidates, modelsAlike } from "./candidates.ts";
import {
  BAUD,
  CHECKSUM_BIT,
  type Configuration,
  isInitConnection,
  isSwitchAtInit,
  queryConfiguration,
} from "./configuration.ts";
import { bitsOf } from "./fields.ts";
import { REGISTER } from "./registers.ts";
import { SPECS, type Spec } from "./specs.ts";

type Details = Omit<Recognition, "model" | "candidates">;

function specNamed(name: string): Spec | undefined {
  const suffix = /^t(?:M-?)?(\w+)$/i.exec(name.trim())?.[1]?.toUpperCase();
  return SPECS.find((spec) => spec.name === `tM-${suffix}`);
}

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

/** The switch may have been moved since the start, so stored settings that are not in use are the surer sign. */
async function startedInInit(client: ModuleClient, stored: Configuration | undefined): Promise<boolean> {
  if (!isInitConnection(client.connection)) return false;
  const elsewhere =
    stored &&
    (stored.address !== 0 ||
      !holdsBaud(stored.line, client.connection.baud) ||
      bitsOf(stored.flags, CHECKSUM_BIT, 1) === 1);
  if (elsewhere || (await isSwitchAtInit(client))) return true;
  return /[13]$/.test((await ifAnswered(client.ask("$AAP"))) ?? "");
}

async function dconDetails(client: ModuleClient): Promise<Details> {
  const version = (await ifAnswered(client.ask("$AAF")))?.trim();
  const firmware = version ? printable(textToBytes(version)) : null;
  const stored = await ifAnswered(queryConfiguration(client));
  if (await startedInInit(client, stored)) return { firmware, init: true };
  return { firmware, init: false, ...(await trueFormat(client, stored?.line, () => queryConfiguration(client))) };
}

async function modbusDetails(client: ModuleClient): Promise<Details> {
  const words = await ifAnswered(client.readHoldingRegisters(REGISTER.firmware, 2));
  // The manual does not say how the two words spell a version, so they are shown as they are.
  const firmware = words
    ? words
        .toReversed()
        .map((word) => hex(word, 4))
        .join(".")
    : null;
  const readLine = (): Promise<number[]> => client.readHoldingRegisters(REGISTER.line, 1);
  return { firmware, init: false, ...(await trueFormat(client, (await ifAnswered(readLine()))?.[0], readLine)) };
}

/** What any tM module can say of itself. A question that goes unanswered only leaves its part out. */
export function readDetails(client: ModuleClient): Promise<Details> {
  return client.connection.protocol === "dcon" ? dconDetails(client) : modbusDetails(client);
}

export async function recognize(client: ModuleClient, identity: RawIdentity): Promise<Recognition | undefined> {
  const code = identity.protocol === "modbus" ? identity.code?.toUpperCase() : undefined;
  const known =
    identity.protocol === "dcon"
      ? specNamed(identity.name ?? "")
      : SPECS.find((spec) => code && spec.modbusName === code);
  if (known) {
    const alike = code && { alike: modelsAlike(known) };
    return { model: known.name, candidates: [], ...alike, ...(await readDetails(client)) };
  }
  if (!code?.startsWith("07")) return undefined;
  const candidates = (await findCandidates(client, code)).map((spec) => spec.name);
  return { model: null, candidates, ...(await readDetails(client)) };
}
