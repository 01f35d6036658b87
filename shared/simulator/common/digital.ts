export const bitOf = (mask: number, channel: number): number => (mask >> channel) & 1;
export const withBit = (mask: number, channel: number, on: number | boolean): number =>
  on ? mask | (1 << channel) : mask & ~(1 << channel);

/** Outputs and inputs, as masks. */
export interface Levels {
  do: number;
  di: number;
}

/** The digital channels, with their latches and counters. A module with none has all masks zero. */
export class Digital {
  readonly allInputs: number;
  readonly allOutputs: number;

  powerOnValue = 0;
  safeValue = 0;
  reverseInputs = false;
  reverseOutputs = false;
  countRising = 0;

  /** What the host asked for, before any reversal. */
  outputs = 0;
  readonly counters: number[];
  high: Levels = { do: 0, di: 0 };
  low: Levels = { do: 0, di: 0 };
  sample: (Levels & { fresh: boolean }) | undefined;

  /** What is on the terminals. */
  terminals = 0;
  /** The inputs that follow a square wave. */
  moving: number;
  readonly #alive: boolean;
  #time = 0;

  constructor(spec: { di: number; do: number }, alive: boolean) {
    this.allInputs = (1 << spec.di) - 1;
    this.allOutputs = (1 << spec.do) - 1;
    this.counters = new Array<number>(spec.di).fill(0);
    this.#alive = alive;
    this.moving = alive ? this.allInputs : 0;
  }

  get levels(): Levels {
    return { do: this.outputs, di: this.terminals ^ (this.reverseInputs ? this.allInputs : 0) };
  }

  get drivenOutputs(): number {
    return this.outputs ^ (this.reverseOutputs ? this.allOutputs : 0);
  }

  start(outputs: number): void {
    this.outputs = outputs;
    this.counters.fill(0);
    this.sample = undefined;
    this.clearLatches();
  }

  /** Plays the edges of the square waves since the last call. */
  advance(time: number): void {
    for (let channel = 0; this.moving >> channel; channel++) {
      if (!bitOf(this.moving, channel)) continue;
      const halfPeriodMs = 1000 + 700 * channel;
      const edges = Math.floor(time / halfPeriodMs) - Math.floor(this.#time / halfPeriodMs);
      if (edges > 0) this.#toggle(channel, edges);
    }
    this.#time = time;
  }

  setInput(channel: number, on: boolean | null): void {
    this.moving = withBit(this.moving, channel, on === null && this.#alive);
    if (Number(on) !== bitOf(this.terminals, channel)) this.#toggle(channel, 1);
  }

  /** A latch holds every level seen since it was cleared, so the present level is always in it. */
  latch(): void {
    const levels = this.levels;
    this.high.do |= levels.do;
    this.high.di |= levels.di;
    this.low.do |= levels.do ^ this.allOutputs;
    this.low.di |= levels.di ^ this.allInputs;
  }

  clearLatches(): void {
    this.high = { do: 0, di: 0 };
    this.low = { do: 0, di: 0 };
    this.latch();
  }

  #toggle(channel: number, edges: number): void {
    const firstCounts = bitOf(this.terminals, channel) !== bitOf(this.countRising, channel);
    const counted = firstCounts ? Math.ceil(edges / 2) : Math.floor(edges / 2);
    this.counters[channel] = ((this.counters[channel] ?? 0) + counted) % 0x10000;
    this.terminals ^= 1 << channel;
    this.latch();
    if (edges % 2 === 0) this.terminals ^= 1 << channel;
    this.latch();
  }
}
