interface SentFrame {
  bytes: Uint8Array;
  expiresAt: number;
}

/** Exchanges without an echo that it takes to overturn an echo once seen: noise can damage one. */
const MISSES_TO_FORGET = 3;
const LONGEST_END_CHARACTER = 2;

/** Removes our own frames from the received bytes, and learns whether the adapter returns them. */
export class EchoFilter {
  echoes: boolean | undefined;
  /** Received bytes that may yet turn out to be the start of an echo. */
  held: number[] = [];
  #expected: SentFrame[] = [];
  #misses = 0;

  expect(bytes: Uint8Array, now: number, expiresAt: number): void {
    if (this.#expected.length > 0) this.#expected = this.#expected.filter((frame) => frame.expiresAt > now);
    this.#expected.push({ bytes, expiresAt });
  }

  /** Passes on runs of other bytes, and whole echoes, in the order in which they came. */
  push(bytes: Uint8Array, onBytes: (bytes: Uint8Array) => void, onEcho: (frame: Uint8Array) => void): void {
    if (this.#expected.length === 0 && this.held.length === 0) {
      onBytes(bytes);
      return;
    }
    const passed: number[] = [];
    const { held } = this;
    for (const byte of bytes) {
      held.push(byte);
      let index = this.#match();
      for (; index < 0 && held.length > 0; index = this.#match()) passed.push(held.shift() ?? 0);
      // A lone end character comes back before anything else, or not at all: a later one ends a reply.
      if (passed.length > 0 && held.length === 0) this.#forgetEndCharacters();
      const frame = index < 0 ? undefined : this.#expected[index];
      if (frame?.bytes.length !== held.length) continue;
      this.#expected.splice(0, index + 1);
      held.length = 0;
      if (passed.length > 0) onBytes(Uint8Array.from(passed.splice(0)));
      onEcho(frame.bytes);
    }
    if (passed.length > 0) onBytes(Uint8Array.from(passed));
  }

  /** Whether the adapter returns our frames, and has not yet returned this one intact. */
  owes(frame: Uint8Array): boolean {
    return this.echoes === true && this.#expected.some(({ bytes }) => bytes === frame);
  }

  /** Gives up on the held bytes being an echo. */
  release(): Uint8Array {
    return Uint8Array.from(this.held.splice(0));
  }

  /** A reply has come, so no echo of anything before it will. */
  clear(): void {
    this.#expected.length = 0;
    this.held.length = 0;
  }

  learn(echoed: boolean): void {
    this.#misses = echoed ? 0 : this.#misses + 1;
    if (echoed || !this.echoes || this.#misses >= MISSES_TO_FORGET) this.echoes = echoed;
    if (!this.echoes) this.#forgetEndCharacters();
  }

  #forgetEndCharacters(): void {
    this.#expected = this.#expected.filter((frame) => frame.bytes.length > LONGEST_END_CHARACTER);
  }

  #match(): number {
    const { held } = this;
    if (held.length === 0) return -1;
    return this.#expected.findIndex((frame) => held.every((byte, index) => frame.bytes[index] === byte));
  }
}
