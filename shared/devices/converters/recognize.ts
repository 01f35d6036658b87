import type { ModuleClient } from "../../bus/client.ts";
import { type Connection, parseFormat, STANDARD_BAUDS } from "../../bus/connection.ts";
import { NAME_COMMAND } from "../../bus/identity.ts";
import { dconRequest } from "../../bus/requests.ts";
import { hex } from "../../bytes.ts";
import type { RawIdentity, Recognition } from "../device.ts";
import { ifAnswered } from "../replies.ts";
import { decodeStoredAddress } from "./codecs.ts";
import { PARITY_CODES } from "./formats.ts";
import { SPECS } from "./specs.ts";

/** By their number in `$AA2`, from 1. */
const BAUD_CODES: readonly number[] = [300, 600, ...STANDARD_BAUDS];
const NEIGHBOUR_PATIENCE_MS = 50;

/** Asks an address that is probably empty: once, and without holding the line for a late reply. */
async function nameAt(client: ModuleClient, address: number): Promise<string | undefined> {
  const { priority, signal, timeoutMs } = client.options;
  const request = dconRequest({ ...client.connection, address }, NAME_COMMAND, address);
  const responseMs = client.responseMs + NEIGHBOUR_PATIENCE_MS;
  const exchange = client.line.exchange({ ...request, priority, signal, timeoutMs, responseMs, probe: true });
  return (await ifAnswered(exchange))?.reply.slice(3);
}

function storedAddressAt(client: ModuleClient, address: number): Promise<number | undefined> {
  return ifAnswered(client.dcon("$AAA", { address }).then(decodeStoredAddress));
}

interface Block {
  first: number;
  init: boolean;
}

/**
 * `$AAA` gives the stored address at every port, which is the first of the block unless the module is in INIT mode
 * and starts at 0. The manuals show it at the first port only, so the address below is asked as a check.
 */
async function findBlock(client: ModuleClient, name: string, count: number): Promise<Block> {
  const asked = client.connection.address;
  const stored = (await storedAddressAt(client, asked)) ?? asked;
  const fits = stored <= asked && asked < stored + count;
  if (!fits && asked < count) return { first: 0, init: true };
  const first = fits ? stored : asked;
  if (count === 1 || first === 0 || (await nameAt(client, first - 1)) !== name) return { first, init: false };

  const below = await storedAddressAt(client, first - 1);
  if (below === stored && asked < count) return { first: 0, init: true };
  if (first !== asked || below === first - count) return { first, init: false };
  if (below !== undefined && below < first - 1) return { first: below + count > asked ? below : first, init: false };
  // Each port gives its own address. Blocks of one model then follow each other from where the name starts.
  let start = first - 1;
  while (start > 0 && (await nameAt(client, start - 1)) === name) start--;
  return { first: asked - ((asked - start) % count), init: false };
}

/** What `$AA2` gives for a module that is stored as it is being spoken to. */
function configurationOf({ baud, format, checksum }: Connection): string {
  const parity = PARITY_CODES.findIndex((letter) => format.startsWith(letter));
  return `40${hex(BAUD_CODES.indexOf(baud) + 1, 1)}${parseFormat(format).dataBits}${parity}${Number(checksum)}`;
}

export async function recognize(client: ModuleClient, identity: RawIdentity): Promise<Recognition | undefined> {
  if (identity.protocol !== "dcon" || identity.name === null) return undefined;
  const code = /^(?:I-?|tM?-?)?(752\dA?)D?$/i.exec(identity.name.trim())?.[1]?.toUpperCase();
  const [i752n, tm752n] = SPECS.filter((spec) => spec.code === code);
  if (!i752n) return undefined;

  // Both questions are about the module, so they go to its first address.
  const block = await findBlock(client, identity.name, i752n.ports.length);
  // Silence is what a tM-752N is expected to answer. Two questions guard against one lost reply.
  const ask = async (command: string, once: boolean): Promise<string | undefined> =>
    (await ifAnswered(client.ask(command, { address: block.first, once })))?.trim();
  const configuration = tm752n || block.first === 0 ? await ask("$AA2", true) : undefined;
  const configured = /^40[1-9A][78][0-2][01]$/i.test(configuration ?? "");
  const firmware = (await ask("$AAF", tm752n !== undefined && !configured)) || null;
  const spec = tm752n && !configured && !/^A?[2-9]/i.test(firmware ?? "") ? tm752n : i752n;

  const differs = configured && configuration?.toUpperCase() !== configurationOf(client.connection);
  const atInitSettings = block.first === 0 && configurationOf(client.connection) === "406800";
  const init = block.init || (differs && atInitSettings);
  return { model: spec.name, candidates: [], firmware, init, connection: { address: block.first } };
}
