import type { Clock } from "../../bus/clock.ts";
import { type SerialSettings, wireTimeMs } from "../../protocols/connection.ts";
import type { DeviceInput } from "../device.ts";

/** Bytes that an instrument sends without a pause, one character each. */
export interface Message {
  /** When the last of them has arrived. */
  at: number;
  text: string;
}

const PLAIN: SerialSettings = { baud: 9600, format: "N81" };

/** A serial device behind a port. It holds no timers: what it sends unasked is worked out from the time. */
export abstract class Instrument {
  readonly settings: SerialSettings;
  /** Everything that reached it. */
  heard = "";
  /** The value that the user gave its input, if any. */
  protected forced: number | undefined;
  readonly #periodMs: number;
  readonly #answers: Message[] = [];
  #nextUnaskedAt = Number.POSITIVE_INFINITY;
  #clock: Clock | undefined;
  #onMessage: (() => void) | undefined;

  constructor(settings = PLAIN, periodMs = Number.POSITIVE_INFINITY) {
    this.settings = settings;
    this.#periodMs = periodMs;
  }

  plugIn(clock: Clock, onMessage: () => void): void {
    this.#clock = clock;
    this.#onMessage = onMessage;
    this.#nextUnaskedAt = clock.now() + this.#periodMs;
  }

  hear(text: string): void {
    this.heard = (this.heard + text).slice(-4096);
    this.react(text, wireTimeMs(text.length, this.settings));
  }

  get nextAt(): number {
    return Math.min(this.#answers[0]?.at ?? Number.POSITIVE_INFINITY, this.#nextUnaskedAt);
  }

  take(): Message {
    const at = this.nextAt;
    const answer = this.#answers[0]?.at === at ? this.#answers.shift() : undefined;
    if (answer) return answer;
    this.#nextUnaskedAt += this.#periodMs;
    return { at, text: this.unasked(at) };
  }

  /** Drops all but the last of the unasked messages up to that time. */
  skipTo(time: number): void {
    if (this.#nextUnaskedAt > time) return;
    this.#nextUnaskedAt += Math.floor((time - this.#nextUnaskedAt) / this.#periodMs) * this.#periodMs;
  }

  /** What the user can change about it. */
  input(): Omit<DeviceInput, "id"> | undefined {
    return undefined;
  }

  setInput(value: boolean | number | null): void {
    this.forced = value === null ? undefined : Number(value);
  }

  protected get now(): number {
    return this.#clock?.now() ?? 0;
  }

  protected say(text: string, delayMs = 0): void {
    const start = Math.max(this.now + delayMs, this.#answers.at(-1)?.at ?? 0);
    this.#answers.push({ at: start + wireTimeMs(text.length, this.settings), text });
    this.#onMessage?.();
  }

  protected unasked(_at: number): string {
    return "";
  }

  protected abstract react(text: string, arrivalMs: number): void;
}

/** An instrument that acts on whole lines. */
abstract class LineInstrument extends Instrument {
  protected abstract readonly ending: string;
  #partial = "";

  protected react(text: string, arrivalMs: number): void {
    const lines = (this.#partial + text).split(this.ending);
    this.#partial = (lines.pop() ?? "").slice(-256);
    for (const line of lines) this.obey(line, (answer, delayMs) => this.say(answer + this.ending, arrivalMs + delayMs));
  }

  protected abstract obey(line: string, answer: (text: string, delayMs: number) => void): void;
}

/** Answers the lines that it is given, and no others. */
export class Responder extends LineInstrument {
  protected readonly ending: string;
  readonly #answers: Map<string, string>;
  readonly #delayMs: number;

  constructor(ending: string, answers: Record<string, string>, delayMs = 5) {
    super();
    this.ending = ending;
    this.#answers = new Map(Object.entries(answers));
    this.#delayMs = delayMs;
  }

  protected obey(line: string, answer: (text: string, delayMs: number) => void): void {
    const text = this.#answers.get(line);
    if (text !== undefined) answer(text, this.#delayMs);
  }
}

/** TXD wired to RXD. */
export class LoopbackPlug extends Instrument {
  protected react(text: string): void {
    this.say(text);
  }
}

/** A 34401A on a DC voltage. Like the real one, it measures over RS-232 only after `SYST:REM`. */
export class Multimeter extends LineInstrument {
  protected readonly ending = "\n";
  remote = false;

  override input(): Omit<DeviceInput, "id"> {
    const value = this.forced ?? 5 + 0.002 * Math.sin(this.now / 3000);
    return { label: "multimeter", value, unit: "V", min: -10, max: 10, moving: this.forced === undefined };
  }

  protected obey(line: string, answer: (text: string, delayMs: number) => void): void {
    const command = line.trim().toUpperCase();
    if (command === "*IDN?") answer("HEWLETT-PACKARD,34401A,0,11-5-3", 10);
    else if (/^SYST(EM)?:REM(OTE)?$/.test(command)) this.remote = true;
    else if (/^SYST(EM)?:LOC(AL)?$/.test(command)) this.remote = false;
    else if (this.remote && /^(READ|MEAS:VOLT:DC)\?$/.test(command)) {
      const digits = Number(this.input().value).toExponential(8).toUpperCase();
      answer(digits.replace(/^\d/, "+$&").replace(/(E.)(\d)$/, "$10$2"), 60);
    }
  }
}

/** An FG-30KAM. It answers `Q`, and in stream mode sends its weight ten times a second. */
export class Scale extends LineInstrument {
  protected readonly ending = "\r\n";

  constructor({ streaming = false } = {}) {
    super({ baud: 9600, format: "E71" }, streaming ? 100 : undefined);
  }

  override input(): Omit<DeviceInput, "id"> {
    const value = this.#weightAt(this.now);
    return { label: "scale", value, unit: "kg", min: 0, max: 30, moving: this.forced === undefined };
  }

  protected obey(line: string, answer: (text: string, delayMs: number) => void): void {
    if (line === "Q") answer(this.#reading(this.now), 20);
  }

  protected override unasked(at: number): string {
    return this.#reading(at) + this.ending;
  }

  /** A sack fills for twelve seconds, and then stands for four. */
  #weightAt(time: number): number {
    return this.forced ?? Math.min(25, ((time % 16_000) / 12_000) * 25);
  }

  #reading(time: number): string {
    const weight = this.#weightAt(time);
    const stable = weight === this.#weightAt(time + 100);
    return `${stable ? "ST" : "US"},${weight < 0 ? "-" : "+"}${Math.abs(weight).toFixed(2).padStart(8, "0")} kg`;
  }
}

/** An EAN-13 from the range that is kept for use inside one firm. */
function barcode(serial: number): string {
  const digits = `200${String(serial % 1e9).padStart(9, "0")}`;
  const sum = [...digits].reduce((total, digit, index) => total + Number(digit) * (index % 2 ? 3 : 1), 0);
  return digits + ((10 - (sum % 10)) % 10);
}

/** Sends each code with CR: when told to scan, and on its own every `periodMs`. */
export class BarcodeReader extends Instrument {
  #serial = 4710;

  constructor(periodMs?: number) {
    super(PLAIN, periodMs);
  }

  scan(code = barcode(++this.#serial)): void {
    this.say(`${code}\r`);
  }

  override input(): Omit<DeviceInput, "id"> {
    return { label: "barcode trigger", value: this.forced === 1, moving: false };
  }

  override setInput(value: boolean | number | null): void {
    super.setInput(value);
    if (value) this.scan();
  }

  protected react(): void {}

  protected override unasked(): string {
    return `${barcode(++this.#serial)}\r`;
  }
}
