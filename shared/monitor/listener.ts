import { type Clock, sleep } from "../bus/clock.ts";
import type { Line, Tap } from "../bus/line.ts";
import { hasCode, MultidropError } from "../errors.ts";
import { canSetBaudSilently } from "../lan/network-port.ts";
import type { SerialSettings } from "../protocols/connection.ts";
import { type Chunk, type Ear, FIRST_TRY, type Found, SettingsFinder } from "./find-settings.ts";
import type { Survey } from "./survey.ts";

export interface ListenOptions {
  /** Absent: it is found by listening, where the port can be set. */
  baud?: number;
  format?: string;
  /** How long to listen once the rate is known. Absent: until the signal aborts. */
  seconds?: number;
  signal: AbortSignal;
  /** The port is open. */
  onOpen?(): void;
  onTry?(settings: SerialSettings): void;
  /** Makes the survey, which from then on gets all that is heard. */
  begin(found: Omit<Found, "chunks">): Survey;
  /** Whether to open the port again, when the app itself has closed it. */
  resumes?(): boolean;
}

/** With a time limit, finding the rate is given at least this long. */
const FINDING_MS = 10_000;
const IDLE_EVERY_MS = 100;
const LOST_HINT = "What was heard until then is kept. Listen again when the port is back.";

/** A line's tap, which keeps its settings when it is opened again, and stamps the bytes with a time that never jumps. */
class TappedEar implements Ear {
  readonly clock: Clock;
  onChunk: (chunk: Chunk) => void = () => {};
  readonly #line: Line;
  readonly #onEnd: (error: MultidropError) => void;
  readonly #epoch: number;
  #settings: SerialSettings;
  #tap: Tap | undefined;

  constructor(line: Line, settings: SerialSettings, onEnd: (error: MultidropError) => void) {
    this.clock = line.clock;
    this.#line = line;
    this.#settings = settings;
    this.#onEnd = onEnd;
    this.#epoch = line.clock.wallTime() - line.clock.now();
  }

  now(): number {
    return this.#epoch + this.clock.now();
  }

  async open(): Promise<void> {
    const onBytes = (bytes: Uint8Array): void => this.onChunk({ bytes, time: this.now() });
    this.#tap = await this.#line.listenOnly(this.#settings, onBytes, this.#onEnd);
  }

  async configure(settings: SerialSettings): Promise<void> {
    await this.#tap?.configure(settings);
    this.#settings = settings;
  }

  async close(): Promise<void> {
    this.onChunk = () => {};
    // A port that fails to close is gone, which is what was wanted.
    await this.#tap?.close().catch(() => {});
  }
}

function notFoundError(port: string, heardBytes: number): MultidropError {
  if (heardBytes === 0) {
    const hint = "Check that the master is running, and that D+ and D- are connected.";
    return new MultidropError("no-reply", `Nothing was heard on ${port}, so the baud rate is not known.`, hint);
  }
  return new MultidropError(
    "line-noise",
    `Bytes were heard on ${port}, but no DCON or Modbus frame at any baud rate.`,
    "Check that D+ and D- are not swapped. Give the baud rate and format if you know them.",
  );
}

/** Listens to a line, and never sends. Rejects if the port fails, or if it ends before the rate is found. */
export async function listen(line: Line, options: ListenOptions): Promise<void> {
  const { format, seconds } = options;
  const baud = options.baud ?? (canSetBaudSilently(line.port) ? undefined : null);
  const ending = new AbortController();
  const signal = AbortSignal.any([options.signal, ending.signal]);
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
    ending.abort();
  };
  const first = { baud: baud ?? FIRST_TRY.baud, format: format ?? FIRST_TRY.format };
  let opening = Promise.resolve();
  const ear = new TappedEar(line, first, (error) => {
    if (error.code === "port-lost") fail(new MultidropError(error.code, error.message, LOST_HINT));
    else if (error.code !== "stopped") fail(error);
    else if (signal.aborted || !options.resumes?.()) ending.abort();
    else opening = opening.then(() => ear.open()).catch(fail);
  });
  const limit = (milliseconds: number): (() => void) =>
    seconds === undefined ? () => {} : line.clock.after(milliseconds, () => ending.abort());
  const unlessStopped = (error: unknown): void => (hasCode(error, "stopped") ? undefined : fail(error));

  const finder = new SettingsFinder(ear, { baud, format, signal, onTry: (tried) => options.onTry?.(tried) }, first);
  await ear.open();
  let cancelLimit = limit(Math.max((seconds ?? 0) * 1000, baud === undefined ? FINDING_MS : 0));
  try {
    options.onOpen?.();
    const isFound = await finder.find().then(() => true, unlessStopped);
    if (!isFound && baud === undefined) throw failure ?? notFoundError(line.port, finder.heardBytes);
    if (baud === undefined) {
      cancelLimit();
      cancelLimit = limit((seconds ?? 0) * 1000);
    }
    const { chunks, ...found } = finder.present;
    const survey = options.begin(found);
    ear.onChunk = ({ bytes, time }) => survey.push(bytes, time);
    for (const chunk of chunks) ear.onChunk(chunk);
    while (!signal.aborted) {
      await sleep(line.clock, IDLE_EVERY_MS, signal).catch(unlessStopped);
      survey.idle(ear.now());
    }
    survey.end(ear.now());
    if (failure) throw failure;
  } finally {
    cancelLimit();
    await opening;
    await ear.close();
  }
}
