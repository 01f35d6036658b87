const MOST_REPEATS = 2;
/**
 * The gap that is added between probes, and the lateness that it is proof against. Less than 3 ms is the usual jitter:
 * a process that has lost its turn waits longer.
 */
const GEARS = [
  { extraGapMs: 0, lateMs: 3 },
  { extraGapMs: 20, lateMs: 12 },
];
/** This many late probes among this many in a row show that the computer is too busy for the present gap. */
const BUSY_COUNT = 4;
const BUSY_SPAN = 150;
/** They must also add up to this: an idle computer has a few hiccups of 3 or 4 ms too. */
const BUSY_TOTAL_MS = 40;

/**
 * On a busy computer, a probe can be held up on its way to the wire, and then runs into the next one: no module takes
 * either for a frame. A probe that we see go out late is sent again, with both its neighbours. Where that keeps
 * happening, the driver is being held up too, which we cannot see: then every address gets another try with a wider gap.
 */
export class LateProbes {
  readonly #onBusy: () => void;
  readonly #tries = new Map<number, number>();
  readonly #again = new Set<number>();
  #gear = 0;
  #lastLate: number | undefined;
  #count = 0;
  /** The late ones, by their place in the count. */
  #lateOnes: { place: number; lateMs: number }[] = [];

  constructor(onBusy: () => void) {
    this.#onBusy = onBusy;
  }

  get pending(): boolean {
    return this.#again.size > 0;
  }

  get extraGapMs(): number {
    return GEARS[this.#gear]?.extraGapMs ?? 0;
  }

  /** Even the widest gap is not safe. */
  get hopeless(): boolean {
    return this.#gear >= GEARS.length;
  }

  wasLate(address: number): boolean {
    return this.#lastLate === address;
  }

  /** `before` is the probe that this one followed, `lateMs` later than it should have. */
  note(address: number, before?: { address: number; lateMs: number }): void {
    this.#tries.set(address, (this.#tries.get(address) ?? 0) + 1);
    this.#again.delete(address);
    const late = before !== undefined && before.lateMs > (GEARS[this.#gear]?.lateMs ?? 0);
    if (late) this.#repeat(before.address);
    if (late || this.#lastLate !== undefined) this.#repeat(address);
    this.#lastLate = late ? address : undefined;
    this.#count++;
    if (!late) return;
    this.#lateOnes = this.#lateOnes.filter(({ place }) => place > this.#count - BUSY_SPAN);
    this.#lateOnes.push({ place: this.#count, lateMs: before.lateMs });
    const totalMs = this.#lateOnes.reduce((sum, { lateMs }) => sum + lateMs, 0);
    if (this.#lateOnes.length < BUSY_COUNT || totalMs < BUSY_TOTAL_MS) return;
    this.#gear++;
    this.#lateOnes = [];
    for (const tried of this.#tries.keys()) this.#again.add(tried);
    this.#tries.clear();
    this.#onBusy();
  }

  /** A device has answered there. */
  settle(address: number): void {
    this.#tries.delete(address);
    this.#again.delete(address);
  }

  /** The addresses to probe again, once all have had their turn. */
  takeSecondRound(): number[] {
    const addresses = [...this.#again].sort((left, right) => left - right);
    this.#again.clear();
    return addresses;
  }

  #repeat(address: number): void {
    if ((this.#tries.get(address) ?? 0) <= MOST_REPEATS) this.#again.add(address);
  }
}
