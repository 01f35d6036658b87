import type { Cancel } from "../../bus/clock.ts";
import { bytesToText } from "../../bytes.ts";
import { wireTimeMs } from "../../protocols/connection.ts";
import { type DevicePort, understands, type WireFrame } from "../device.ts";
import { type Side, terminatorOf } from "./memory.ts";

const MOST_CHARACTERS = 2048;

/** Cuts what arrives on the RS-485 side into messages: at the end character, or at a silence. */
export class HostInput {
  readonly #port: DevicePort;
  readonly #onMessage: (text: string) => void;
  #text = "";
  #completeAt = Number.POSITIVE_INFINITY;
  #cancel: Cancel | undefined;

  constructor(port: DevicePort, onMessage: (text: string) => void) {
    this.#port = port;
    this.#onMessage = onMessage;
  }

  clear(): void {
    this.#cancel?.();
    this.#text = "";
  }

  /** Messages keep their end character. */
  receive(frame: WireFrame, side: Side, alwaysBySilence: boolean): void {
    this.#cancel?.();
    // A message whose silence was broken by the converter's own sending is lost.
    if (frame.startedAt > this.#completeAt) this.#text = "";
    this.#completeAt = Number.POSITIVE_INFINITY;
    const heard = understands(side, frame.settings) ? bytesToText(frame.bytes) : "\xff";
    const terminator = alwaysBySilence ? "" : terminatorOf(side.endChar);
    const text = (this.#text + heard).slice(-MOST_CHARACTERS);
    const messages = terminator ? text.split(terminator) : [text];
    this.#text = messages.pop() ?? "";
    for (const message of messages) this.#onMessage(message + terminator);
    if (terminator) return;
    const silenceMs = Math.max(side.endChar === "none" ? side.timeoutMs : 0, wireTimeMs(4, side));
    this.#completeAt = frame.endedAt + silenceMs;
    this.#cancel = this.#port.afterSilence(silenceMs, () => {
      this.#text = "";
      this.#onMessage(text);
    });
  }
}
