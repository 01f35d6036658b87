import { type Clock, sleep } from "../bus/clock.ts";
import { hasCode } from "../errors.ts";
import { type SerialSettings, sameSettings, wireTimeMs } from "../protocols/connection.ts";
import { FrameSplitter, type HeardFrame } from "../protocols/frame-splitter.ts";
import type { HeardSettings } from "./report.ts";
import { sevenBits } from "./survey.ts";

export interface Chunk {
  bytes: Uint8Array;
  time: number;
}

/** A port that can only listen. */
export interface Ear {
  readonly clock: Clock;
  /** Milliseconds since 1970, as in the chunks. */
  now(): number;
  configure(settings: SerialSettings): Promise<void>;
  /** Gets every chunk from now on. */
  onChunk: (chunk: Chunk) => void;
}

export interface Found {
  settings: HeardSettings;
  startedAt: number;
  /** What has been heard at these settings so far. */
  chunks: Chunk[];
}

export interface Hunt {
  /** Null where the port cannot be set. Absent: it is to be found. */
  baud?: number | null;
  format?: string;
  signal: AbortSignal;
  onTry(settings: SerialSettings): void;
}

/** The likeliest first. */
const BAUDS = [9600, 19200, 115200, 38400, 57600, 4800, 2400];
const RARE_BAUDS = [1200, 14400, 230400];
/** Most receivers read eight data bits as N81 whatever their parity. The others are for those that do not. */
const FORMATS = ["N81", "E81", "O81"];
export const FIRST_TRY: SerialSettings = { baud: 9600, format: "N81" };
const STEP_MS = 20;
/** The longest Modbus RTU reply and the request after it. */
const LONGEST_EXCHANGE = 280;
const USUAL_EXCHANGE = 80;
/** How long to wait for first bytes, while the master sits out a timeout. */
const PATIENCE_MS = 1150;
const SECOND_FRAME_MS = 2500;
/** This many bytes without a frame are at the wrong settings. */
const HOPELESS = 1200;
/** One frame may be chance, and so may the shortest DCON replies. */
const PROOF = 2;

function isEvidence(frame: HeardFrame): boolean {
  if (!("protocol" in frame)) return false;
  return frame.protocol !== "dcon" || frame.kind === "request" || frame.text.length >= 5;
}

function hasEvenParity(byte: number): boolean {
  let bits = byte;
  for (const shift of [4, 2, 1]) bits ^= bits >> shift;
  return (bits & 1) === 0;
}

/** Seven data bits arrive as eight, of which the last is the parity or a stop bit. */
function sevenBitFormat(chunks: readonly Chunk[]): string | undefined {
  const bytes = chunks.flatMap((chunk) => [...chunk.bytes]);
  const holds = (test: (byte: number) => boolean): boolean => bytes.filter(test).length >= 0.95 * bytes.length;
  if (holds((byte) => byte > 0x7f)) return "N72";
  if (holds(hasEvenParity)) return "E71";
  return holds((byte) => !hasEvenParity(byte)) ? "O71" : undefined;
}

/** What is heard at one setting. */
class Trial {
  readonly chunks: Chunk[] = [];
  readonly startedAt: number;
  bytes = 0;
  readonly #frames = { eight: 0, seven: 0 };
  readonly #eight = this.#counter("eight");
  readonly #seven = this.#counter("seven");

  constructor(startedAt: number) {
    this.startedAt = startedAt;
  }

  /** Cut to seven bits, noise looks like text too often to count without its parity. */
  get frames(): number {
    return this.sevenBitFormat ? this.#frames.seven : this.#frames.eight;
  }

  get sevenBitFormat(): string | undefined {
    return this.#frames.seven > this.#frames.eight ? sevenBitFormat(this.chunks) : undefined;
  }

  get isProven(): boolean {
    return this.frames >= PROOF;
  }

  push(chunk: Chunk): void {
    this.chunks.push(chunk);
    this.bytes += chunk.bytes.length;
    this.#eight.push(chunk.bytes, chunk.time);
    this.#seven.push(sevenBits(chunk.bytes), chunk.time);
  }

  idle(time: number): void {
    this.#eight.idle(time);
    this.#seven.idle(time);
  }

  #counter(bits: "eight" | "seven"): FrameSplitter {
    return new FrameSplitter((frame) => {
      if (isEvidence(frame)) this.#frames[bits]++;
    });
  }
}

/** Tries rates and formats until frames are heard. Each round is more patient, for a master that polls seldom. */
export class SettingsFinder {
  heardBytes = 0;
  readonly #ear: Ear;
  readonly #hunt: Hunt;
  /** Kept only at a given rate, where there are few. */
  readonly #failed: Trial[] = [];
  #trial: Trial;
  #settings: SerialSettings;

  /** The port is open at `settings`. */
  constructor(ear: Ear, hunt: Hunt, settings: SerialSettings) {
    this.#ear = ear;
    this.#hunt = hunt;
    this.#settings = settings;
    this.#trial = new Trial(ear.now());
    ear.onChunk = (chunk) => {
      this.heardBytes += chunk.bytes.length;
      this.#trial.push(chunk);
    };
  }

  /** The present try. At a given rate where no format has proved right, it is all that was heard, as the first. */
  get present(): Found {
    const { baud, format: given } = this.#hunt;
    const isProven = this.#trial.isProven;
    const trials = isProven ? [this.#trial] : [...this.#failed, this.#trial];
    const seen = this.#trial.sevenBitFormat;
    return {
      settings: {
        baud: baud === null ? null : this.#settings.baud,
        format: given ?? seen ?? (isProven ? this.#settings : FIRST_TRY).format,
        formatSource: given ? "given" : seen ? "bytes" : "unknown",
      },
      startedAt: Math.min(...trials.map(({ startedAt }) => startedAt)),
      chunks: trials.flatMap(({ chunks }) => chunks),
    };
  }

  /** Resolves when `present` is proven, or is the best there is at a known rate. Rejects with `stopped` on abort. */
  async find(): Promise<void> {
    const { baud, format } = this.#hunt;
    const first = this.#settings;
    if (baud !== undefined) {
      if (format) return;
      for (const tried of baud === null ? [first.format] : FORMATS) {
        if ((await this.#turnTo({ ...first, format: tried })) && (await this.#listen(Number.POSITIVE_INFINITY))) return;
      }
      if (baud !== null) await this.#turnTo(first);
      return;
    }
    for (let round = 1; ; round++) {
      for (const [pass, tried] of (format ? [format] : FORMATS).entries()) {
        for (const rate of [...BAUDS, ...(round > 1 ? RARE_BAUDS : [])]) {
          const settings = { baud: rate, format: tried };
          const dwellMs = round * (100 + wireTimeMs(pass === 0 ? LONGEST_EXCHANGE : USUAL_EXCHANGE, settings));
          // A wrong rate gives garbage, so once any has come, a silence is the master's.
          const waits = pass === 0 && (rate === first.baud || this.heardBytes > 0);
          if ((await this.#turnTo(settings)) && (await this.#listen(dwellMs, waits ? PATIENCE_MS * round ** 2 : 0)))
            return;
        }
      }
    }
  }

  async #turnTo(settings: SerialSettings): Promise<boolean> {
    this.#hunt.onTry(settings);
    const same = sameSettings(this.#settings, settings);
    if (same && this.#trial.bytes < HOPELESS) return true;
    try {
      if (!same) await this.#ear.configure(settings);
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
      await this.#step();
      return false;
    }
    if (this.#hunt.baud !== undefined) this.#failed.push(this.#trial);
    this.#settings = settings;
    this.#trial = new Trial(this.#ear.now());
    return true;
  }

  async #step(): Promise<void> {
    await sleep(this.#ear.clock, STEP_MS, this.#hunt.signal);
    this.#trial.idle(this.#ear.now());
  }

  async #listen(dwellMs: number, patienceMs = 0): Promise<boolean> {
    const trial = this.#trial;
    const silenceEnd = this.#ear.now() + patienceMs;
    while (trial.bytes === 0 && this.#ear.now() < silenceEnd) await this.#step();
    const end = this.#ear.now() + dwellMs;
    while (!trial.isProven) {
      await this.#step();
      if (trial.isProven) break;
      if (trial.bytes >= HOPELESS * (1 + trial.frames)) return false;
      if (this.#ear.now() <= end + (trial.frames > 0 ? SECOND_FRAME_MS : 0)) continue;
      // Begun in mid-frame, a splitter may still be waiting for a long frame that is none, with whole ones behind it.
      const before = trial.frames;
      trial.idle(Number.POSITIVE_INFINITY);
      if (trial.frames === before) return false;
    }
    return true;
  }
}
