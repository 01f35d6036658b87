import { textIn } from "../bus/links/server-words.ts";
import type { Dialect } from "../bus/probe.ts";
import { bytesToText } from "../bytes.ts";
import { isInitConnection } from "../devices/common/configuration.ts";
import { type Connection, describeAddress, describeLineSettings } from "../protocols/connection.ts";
import { replyAddress } from "../protocols/dcon.ts";

export type Warn = (code: string, message: string) => void;

/** More garbled addresses in a row than this are not pairs of modules. */
const LONGEST_RUN_OF_CLASHES = 3;
/** This many bursts that belong to no address make a noisy line. */
const BURSTS_OF_NOISE = 5;

/** A module with its checksum off takes our checksum for a part of the command, and refuses that. */
export function isPlainRefusal(bytes: Uint8Array, address: number): boolean {
  const text = bytesToText(bytes).trim();
  return text.length === 3 && text.startsWith("?") && replyAddress(text) === address;
}

/** Gathers the bytes that were no module's reply, and says what they suggest. */
export class Disturbances {
  readonly #warn: Warn;
  #bursts = 0;
  #run = 0;
  #clashes: Connection[] = [];
  #warned = false;
  #missedAtSpeed = false;
  #lastText: string | undefined;
  /** Text that has come twice alike. Noise does not do that. */
  #repeatedText: string | undefined;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Every address gives noise, so asking one again would tell nothing. */
  get constant(): boolean {
    return this.#run > LONGEST_RUN_OF_CLASHES;
  }

  /** So many bytes belong to no address that looking for their source would not end. */
  get noisy(): boolean {
    return this.#bursts >= BURSTS_OF_NOISE;
  }

  /** Bytes that are no reply have come more than once. */
  get repeated(): boolean {
    return this.#bursts > 1 || this.#clashes.length > 0;
  }

  heard(bytes: Uint8Array): void {
    const text = textIn(bytes);
    if (text === undefined) return;
    if (text === this.#lastText) this.#repeatedText = text;
    this.#lastText = text;
  }

  calm(): void {
    this.#run = 0;
  }

  /** Bytes that did not come again when the address was asked again. */
  burst(): void {
    this.#bursts++;
  }

  /** The fast pace heard bytes, and none of the addresses just probed owns up to them. */
  unexplainedAtSpeed(): void {
    this.burst();
    this.#missedAtSpeed = true;
  }

  /** This address gives garbled bytes every time. */
  garbled(place: Connection): void {
    this.#clashes.push(place);
    if (++this.#run > LONGEST_RUN_OF_CLASHES) this.flood();
  }

  flood(): void {
    this.#bursts += BURSTS_OF_NOISE;
  }

  /** Ends a sweep. Returns the places that are garbled on a line that has proved quiet elsewhere, or was the last. */
  conclude(dialect: Dialect, last: boolean): Connection[] {
    const clashes = last || this.#run === 0 ? this.#clashes.splice(0) : [];
    if (this.noisy && !this.#warned) {
      this.#warned = true;
      this.#warn(
        "noise",
        this.#repeatedText
          ? `The text "${this.#repeatedText}" keeps arriving unasked. It may be a serial server's heartbeat packet, which can be turned off there, or a device that sends by itself.`
          : `Bytes that are no reply keep arriving (${describeLineSettings(dialect)}). This suggests a wrong baud rate, swapped D+ and D- wires, missing bias resistors, or a device or master that sends at other line settings. Monitor can tell, and sends nothing.`,
      );
    }
    if (last && this.#missedAtSpeed && !this.noisy) {
      this.#warn(
        "unexplained",
        "Something answered, and the fast pace could not tell which address it was. It may be a slow device or a gateway: search at the careful pace.",
      );
    }
    return this.noisy ? [] : clashes;
  }
}

export function describePlace(place: Connection): string {
  return `address ${describeAddress(place.address)} (${describeLineSettings(place)})`;
}

export function describeClash(connection: Connection, garbled: boolean): string {
  const place = describePlace(connection);
  if (isInitConnection(connection)) {
    return `More than one module seems to be in INIT mode, as several answer at ${place}. Leave one there. Slide the others to Run, and power them off and on.`;
  }
  return garbled
    ? `Every reply from ${place} is garbled. Two modules probably share this address: disconnect one, and give the other a free address. If only one is there, check its format and wiring.`
    : `Two modules answer at ${place}. Disconnect one, and give the other a free address.`;
}
