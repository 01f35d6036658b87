import type { SerialSettings } from "../protocols/connection.ts";
import { INSTANT_MS } from "./agenda.ts";
import type { WireFrame } from "./device.ts";

/** Whoever can drive the wire. */
export interface Sender {
  /** When its last byte so far will have left. */
  freeAt: number;
}

/** Bytes on the wire, and whatever else is on it at the same time. */
export class Burst implements WireFrame {
  readonly sender: Sender;
  readonly bytes: Uint8Array;
  readonly settings: SerialSettings;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly byteMs: number;
  /** Times only, so that an endless stream does not keep its whole history alive. */
  readonly #rivals: { sender: Sender; startedAt: number; endedAt: number; leads: boolean }[] = [];

  constructor(sender: Sender, bytes: Uint8Array, settings: SerialSettings, startedAt: number, byteMs: number) {
    this.sender = sender;
    this.bytes = bytes;
    this.settings = settings;
    this.startedAt = startedAt;
    this.byteMs = byteMs;
    this.endedAt = this.endOfByte(bytes.length - 1);
  }

  endOfByte(index: number): number {
    return this.startedAt + (index + 1) * this.byteMs;
  }

  /** Notes a collision, if the two overlap. */
  meet(other: Burst): void {
    if (other.startedAt > this.endedAt - INSTANT_MS || this.startedAt > other.endedAt - INSTANT_MS) return;
    const leads = other.startedAt <= this.startedAt;
    this.#rivals.push({ sender: other.sender, startedAt: other.startedAt, endedAt: other.endedAt, leads });
    other.#rivals.push({ sender: this.sender, startedAt: this.startedAt, endedAt: this.endedAt, leads: !leads });
  }

  get collided(): boolean {
    return this.#rivals.length > 0;
  }

  /**
   * What a listener makes of bytes `from` to `to`. It is deaf while it sends. Where two others overlap it gets one
   * stream of garbage, which is counted to the one that began first.
   */
  heardBy(listener: Sender | undefined, noise: () => number, from = 0, to = this.bytes.length): Uint8Array {
    if (!this.collided) return this.bytes.slice(from, to);
    const heard: number[] = [];
    for (let index = from; index < to; index++) {
      const end = this.endOfByte(index);
      const rivals = this.#rivals.filter(
        (rival) => rival.startedAt < end - INSTANT_MS && rival.endedAt > end - this.byteMs + INSTANT_MS,
      );
      if (rivals.some((rival) => rival.leads || rival.sender === listener)) continue;
      heard.push((this.bytes[index] ?? 0) ^ (rivals.length > 0 ? noise() : 0));
    }
    return Uint8Array.from(heard);
  }
}
