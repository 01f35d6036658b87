const MOST_REPEATS = 2;
/** With this many late probes, and this share of all, the computer is busy. */
const BUSY_COUNT = 4;
const BUSY_SHARE = 0.015;

/**
 * On a busy computer, a probe can be held up on its way to the wire, and then runs into the next one: no module takes
 * either for a frame. We see that only as a probe that took too long, so it goes out again with both its neighbours.
 * Where that happens often, the driver is being held up too, which we cannot see, and every address gets a second try.
 */
export class LateProbes {
  readonly #tries = new Map<number, number>();
  readonly #again = new Set<number>();
  #lastLate: number | undefined;
  #lateCount = 0;
  #busy = false;

  get pending(): boolean {
    return this.#again.size > 0;
  }

  wasLate(address: number): boolean {
    return this.#lastLate === address;
  }

  /** `lateAfter` is the probe before this one, if this one followed it late. */
  note(address: number, lateAfter: number | undefined): void {
    this.#tries.set(address, (this.#tries.get(address) ?? 0) + 1);
    this.#again.delete(address);
    const late = lateAfter !== undefined;
    if (late) this.#repeat(lateAfter);
    if (late || this.#lastLate !== undefined) this.#repeat(address);
    this.#lastLate = late ? address : undefined;
    if (late) this.#lateCount++;
  }

  /** The address has been asked, and waited for. */
  settle(address: number): void {
    this.#tries.delete(address);
    this.#again.delete(address);
  }

  /** The addresses to probe again, once all have had their turn. */
  takeSecondRound(onBusy: () => void): number[] {
    if (!this.#busy && this.#lateCount >= Math.max(BUSY_COUNT, BUSY_SHARE * this.#tries.size)) {
      this.#busy = true;
      onBusy();
      for (const address of this.#tries.keys()) this.#repeat(address);
    }
    const addresses = [...this.#again].sort((left, right) => left - right);
    this.#again.clear();
    return addresses;
  }

  #repeat(address: number): void {
    if ((this.#tries.get(address) ?? 0) <= MOST_REPEATS) this.#again.add(address);
  }
}
