import type { Span } from "../bus/clock.ts";

const MOST_REPEATS = 2;
/** A probe is repeated this many probes later: the hold-up has passed, and the end of the sweep is not put off. */
const REPEAT_AFTER = 4;
/**
 * The gap that is added between probes, and the lateness that it is proof against. Less than 3 ms is the usual jitter:
 * a process that has lost its turn waits longer.
 */
const GEARS = [
  { extraGapMs: 0, lateMs: 3 },
  { extraGapMs: 7, lateMs: 6 },
  { extraGapMs: 20, lateMs: 12 },
];
/** A probe that is this many times the limit late is sent again. */
const LOST_FROM = 2;
/** This many late probes among this many in a row show that the computer is too busy for the present gap. */
const BUSY_COUNT = 4;
const BUSY_SPAN = 250;
/** They must also add up to this many times the limit: an idle computer has a few hiccups too. */
const BUSY_TOTAL = 13;
/** What this many probes in a row all take longer is no hold-up, but the time that the driver needs for a write. */
const USUAL_SPAN = { least: 3, most: 16 };
/** A probe may have to wait while each other port that is being searched has its turn. */
const OTHER_PORT = { extraGapMs: 0.1, lateMs: 0.25 };

/**
 * On a busy computer, a probe can be held up on its way to the wire, and then runs into the next one: no module takes
 * either for a frame. After a probe that we see go out late the next one waits, and if it was very late, both are sent
 * again. Where that keeps happening, others are held up unseen: then every address gets another try with a wider gap.
 */
export class LateProbes {
  readonly #onBusy: () => void;
  readonly #otherPorts: number;
  readonly #tries = new Map<number, number>();
  /** The addresses to probe again, and the count from which each is due. */
  readonly #again = new Map<number, number>();
  readonly #sent = new Map<number, Span>();
  #heldUpUntil = Number.NEGATIVE_INFINITY;
  #gear = 0;
  #lastLateMs = 0;
  #count = 0;
  #delays: number[] = [];
  /** The late ones, by their place in the count. */
  #lateOnes: { place: number; lateMs: number }[] = [];

  constructor(onBusy: () => void, otherPorts = 0) {
    this.#onBusy = onBusy;
    this.#otherPorts = otherPorts;
  }

  get pending(): boolean {
    return this.#again.size > 0;
  }

  /** To be left after the last probe. One that we saw held up may have been held up as long again. */
  get extraGapMs(): number {
    return this.#limit("extraGapMs") + this.#lastLateMs;
  }

  /** Even the widest gap is not safe. */
  get hopeless(): boolean {
    return this.#gear >= GEARS.length;
  }

  note(address: number, delayMs: number, sent: Span): void {
    this.#sent.set(address, sent);
    this.#tries.set(address, (this.#tries.get(address) ?? 0) + 1);
    this.#again.delete(address);
    this.#count++;
    const lateMs = this.#beyondUsual(delayMs);
    const late = lateMs > this.#limit("lateMs");
    const mayBeLost = (milliseconds: number): boolean => milliseconds > LOST_FROM * this.#limit("lateMs");
    if (mayBeLost(lateMs) || mayBeLost(this.#lastLateMs) || sent.from < this.#heldUpUntil) this.#repeat(address);
    this.#lastLateMs = late ? lateMs : 0;
    if (late && this.#showsBusy(lateMs)) this.#slowDown();
  }

  /** The probes of that time are sent again, though none was seen to be late. */
  noteHoldUp({ from, until }: Span): void {
    this.#heldUpUntil = until;
    for (const [address, sent] of this.#sent) if (sent.until > from && !this.#again.has(address)) this.#repeat(address);
  }

  /** A device has answered there. */
  settle(address: number): void {
    this.#sent.delete(address);
    this.#tries.delete(address);
    this.#again.delete(address);
  }

  /** An address that is due to be probed again. When `nothingElse` is left to send, all are. */
  takeRepeat(nothingElse: boolean): number | undefined {
    for (const [address, due] of this.#again) {
      if (!nothingElse && due > this.#count) continue;
      this.#again.delete(address);
      return address;
    }
    return undefined;
  }

  #limit(name: keyof typeof OTHER_PORT): number {
    return (GEARS[this.#gear]?.[name] ?? 0) + this.#otherPorts * OTHER_PORT[name];
  }

  #beyondUsual(delayMs: number): number {
    const usualMs = this.#delays.length < USUAL_SPAN.least ? 0 : Math.min(...this.#delays);
    this.#delays = [...this.#delays, delayMs].slice(-USUAL_SPAN.most);
    return delayMs - usualMs;
  }

  #showsBusy(lateMs: number): boolean {
    this.#lateOnes = this.#lateOnes.filter(({ place }) => place > this.#count - BUSY_SPAN);
    this.#lateOnes.push({ place: this.#count, lateMs });
    const totalMs = this.#lateOnes.reduce((sum, late) => sum + late.lateMs, 0);
    return this.#lateOnes.length >= BUSY_COUNT && totalMs >= BUSY_TOTAL * this.#limit("lateMs");
  }

  #slowDown(): void {
    this.#gear++;
    this.#lateOnes = [];
    // Addresses that have had no try yet are the likelier place for a module, so they go first.
    for (const tried of this.#tries.keys()) this.#again.set(tried, Number.POSITIVE_INFINITY);
    this.#tries.clear();
    this.#onBusy();
  }

  #repeat(address: number): void {
    if ((this.#tries.get(address) ?? 0) <= MOST_REPEATS) this.#again.set(address, this.#count + REPEAT_AFTER);
  }
}
