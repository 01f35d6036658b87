import type { ModuleClient } from "../../bus/client.ts";
import type { RawIdentity } from "../../bus/identity.ts";
import { NAME_COMMAND } from "../../bus/identity.ts";
import type { Line } from "../../bus/line.ts";
import { dconRequest } from "../../bus/requests.ts";
import { END_BY_SILENCE_MS } from "../../bus/timing.ts";
import { hex } from "../../bytes.ts";
import { type Connection, parseFormat, STANDARD_BAUDS } from "../../protocols/connection.ts";
import type { Recognition } from "../device.ts";
import { ifAnswered } from "../replies.ts";
import { decodeStoredAddress, decodeWord } from "./codecs.ts";
import { askUntilUnderstood, awaitTrueReply } from "./foreign-replies.ts";
import { PARITY_CODES } from "./formats.ts";
import { SPECS } from "./specs.ts";

/** By their number in `$AA2`, from 1. */
const BAUD_CODES: readonly number[] = [300, 600, ...STANDARD_BAUDS];
const CONFIGURATION = /^40[1-9A][78][0-2][01]$/i;
const LEAST_PATIENCE_MS = 60;
const MOST_PATIENCE_MS = 500;

export interface ConverterRecognition extends Recognition {
  /** As `$AAA` gave it. */
  storedAddress?: number;
}

type Question = (command: string, address: number) => Promise<string | undefined>;

/** For questions that will probably meet silence: asked once, with a wait that suits the module's last answer. */
function probing(client: ModuleClient, lastAnswerMs: number): Question {
  const { priority, signal, timeoutMs } = client.options;
  // The line allows for the silence by itself.
  const thinkingMs = Math.max(0, lastAnswerMs - (client.connection.endChar === "none" ? END_BY_SILENCE_MS : 0));
  const responseMs = client.responseMs + Math.min(MOST_PATIENCE_MS, LEAST_PATIENCE_MS + 2 * thinkingMs);
  return async (command, address) => {
    const request = dconRequest({ ...client.connection, address }, command, address === 0 ? "any" : address);
    const exchange = client.line.exchange({ ...request, priority, signal, timeoutMs, responseMs, probe: true });
    const reply = (await ifAnswered(exchange))?.reply;
    return reply?.startsWith("!") ? reply.slice(3) : undefined;
  };
}

export function readStoredAddress(client: ModuleClient, address?: number): Promise<number> {
  return askUntilUnderstood(client, () => client.dcon("$AAA", { address }), decodeStoredAddress);
}

function askWord(client: ModuleClient, command: string, address?: number): Promise<string | undefined> {
  return ifAnswered(askUntilUnderstood(client, () => client.ask(command, { address }), decodeWord));
}

/** What is too long or too odd for a name may have been a device's data, which a converter passed on just then. */
async function confirmName(client: ModuleClient, heard: string): Promise<string | undefined> {
  try {
    return decodeWord(heard);
  } catch {
    await awaitTrueReply(client);
    return askWord(client, NAME_COMMAND);
  }
}

interface Block {
  first: number;
  init: boolean;
}

/**
 * `$AAA` gives the stored address at every port. That is the first of the block, unless the module is in INIT mode and
 * starts at 0, or has not restarted since it was changed. The manuals show the command at the first port only, so the
 * address below is asked as a check.
 */
async function findBlock(
  client: ModuleClient,
  stored: number,
  count: number,
  hasSameName: (address: number) => Promise<boolean>,
): Promise<Block> {
  const asked = client.connection.address;
  const storedAt = (address: number): Promise<number | undefined> => ifAnswered(readStoredAddress(client, address));
  const startingAt = (first: number): Block => ({ first, init: first === 0 && stored !== 0 });
  const fits = stored === asked || (stored < asked && asked < stored + count && (await hasSameName(stored)));
  const first = fits ? stored : asked;
  if (count === 1 || first === 0 || !(await hasSameName(first - 1))) return startingAt(first);

  const below = await storedAt(first - 1);
  if (below === stored) {
    const lowest = Math.max(0, asked - count + 1);
    let start = first - 1;
    while (start > lowest && (await hasSameName(start - 1)) && (await storedAt(start - 1)) === stored) start--;
    return startingAt(start);
  }
  if (first !== asked || below === first - count) return { first, init: false };
  if (below !== undefined && below < first - 1) return { first: below + count > asked ? below : first, init: false };
  // Each port gives its own address. Blocks of one model then follow each other from where the name starts.
  let start = first - 1;
  while (start > 0 && (await hasSameName(start - 1))) start--;
  return { first: asked - ((asked - start) % count), init: false };
}

/** What `$AA2` gives for a module that is stored as it is being spoken to. */
function configurationOf({ baud, format, checksum }: Connection): string {
  const parity = PARITY_CODES.findIndex((letter) => format.startsWith(letter));
  return `40${hex(BAUD_CODES.indexOf(baud) + 1, 1)}${parseFormat(format).dataBits}${parity}${Number(checksum)}`;
}

/** Telling the series costs such a module over two seconds, so it is done once for each place on a line. */
const newTm752ns = new WeakMap<Line, Set<string>>();

/** At 115200 with no end character, and a second for each answer: no I-752N leaves the factory so. */
function actsLikeNewTm752n({ baud, endChar }: Connection, answerMs: number): boolean {
  return baud === 115200 && endChar === "none" && answerMs >= END_BY_SILENCE_MS;
}

export async function recognize(
  client: ModuleClient,
  identity: RawIdentity,
): Promise<ConverterRecognition | undefined> {
  if (identity.protocol !== "dcon" || identity.name === null) return undefined;
  const name = (await confirmName(client, identity.name)) ?? "";
  const code = /^(?:I-?|tM?-?)?(752\dA?)D?$/i.exec(name)?.[1]?.toUpperCase();
  const [i752n, tm752n] = SPECS.filter((spec) => spec.code === code);
  if (!i752n) return undefined;

  const { clock } = client.line;
  const asked = client.connection.address;
  const started = clock.now();
  const storedAddress = await ifAnswered(readStoredAddress(client));
  const stored = storedAddress ?? asked;
  const answerMs = clock.now() - started;
  const probe = probing(client, answerMs);
  const hasSameName = async (address: number): Promise<boolean> =>
    (await probe(NAME_COMMAND, address))?.trim() === name;
  const block = await findBlock(client, stored, i752n.ports.length, hasSameName);

  // A tM-752N has neither command. Asking both guards against one lost reply, where there is room for doubt.
  const isNew = actsLikeNewTm752n(client.connection, answerMs);
  const place = `${name} ${block.first}`;
  const known = isNew && newTm752ns.get(client.line)?.has(place);
  const asksConfiguration = !known && (tm752n || block.first === 0);
  const configuration = asksConfiguration ? (await probe("$AA2", block.first))?.trim() : undefined;
  const configured = CONFIGURATION.test(configuration ?? "");
  const inDoubt = tm752n && !configured && !isNew;
  const hint = inDoubt ? await probe("$AAF", block.first) : undefined;
  const spec = tm752n && !configured && !/^A?[2-9]/i.test(hint ?? "") ? tm752n : i752n;
  if (isNew && spec === tm752n) newTm752ns.set(client.line, new Set(newTm752ns.get(client.line)).add(place));
  const version = spec === i752n ? await askWord(client, "$AAF", block.first) : hint;
  const firmware = version?.trim() || null;

  const differs = configured && configuration?.toUpperCase() !== configurationOf(client.connection);
  const atInitSettings = block.first === 0 && configurationOf(client.connection) === "406800";
  const init = block.init || (differs && atInitSettings);
  return { model: spec.name, candidates: [], firmware, init, connection: { address: block.first }, storedAddress };
}
