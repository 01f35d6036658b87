import { NAME_REGISTER } from "../bus/identity.ts";
import type { Dialect } from "../bus/probe.ts";
import { bytesToText, concatBytes } from "../bytes.ts";
import { type Connection, describeAddress, describeLineSettings } from "../protocols/connection.ts";
import { replyAddress } from "../protocols/dcon.ts";
import { FUNCTIONS, wordAt } from "../protocols/modbus.ts";
import { decodeAscii } from "../protocols/modbus-ascii.ts";
import { crc16 } from "../protocols/modbus-rtu.ts";

export type Warn = (code: string, message: string) => void;

const BYTES_KEPT = 128;
const RTU_REQUEST_BYTES = 8;
/** More garbled addresses in a row than this are not pairs of modules. */
const LONGEST_RUN_OF_CLASHES = 3;
/** This many bursts that belong to no address make a noisy line. */
const BURSTS_OF_NOISE = 5;
/** A DCON command other than our own probe, between two frames. A damaged Modbus ASCII frame would end with LF. */
const FOREIGN_COMMAND = /\r[$#%@~](?:[0-9A-F]{2}(?!M)|\*\*)[0-9A-Z+.-]{0,16}\r[^\n]/;

function isForeignRequest(pdu: Uint8Array): boolean {
  const code = pdu[0] ?? 0;
  return pdu.length === 5 && code >= 1 && code <= FUNCTIONS.writeRegister && wordAt(pdu, 1) !== NAME_REGISTER;
}

/** Whether the bytes hold a well-formed request that a search never sends. */
export function holdsForeignRequest(bytes: Uint8Array): boolean {
  for (let start = 0; start + RTU_REQUEST_BYTES <= bytes.length; start++) {
    const end = start + RTU_REQUEST_BYTES;
    if (isForeignRequest(bytes.subarray(start + 1, end - 2)) && crc16(bytes, start, end) === 0) return true;
  }
  return (
    FOREIGN_COMMAND.test(bytesToText(bytes)) || decodeAscii(bytes).some((frame) => frame && isForeignRequest(frame.pdu))
  );
}

/** A module with its checksum off takes our checksum for a part of the command, and refuses that. */
export function isPlainRefusal(bytes: Uint8Array, address: number): boolean {
  const text = bytesToText(bytes).trim();
  return text.length === 3 && text.startsWith("?") && replyAddress(text) === address;
}

/** Gathers the bytes that were no module's reply, and says what they suggest. */
export class Disturbances {
  readonly #warn: Warn;
  #recent: Uint8Array = new Uint8Array();
  #bursts = 0;
  #run = 0;
  #clashes: Connection[] = [];
  #noisy = false;
  #otherMaster = false;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Every address gives noise, so asking one again would tell nothing. */
  get constant(): boolean {
    return this.#run > LONGEST_RUN_OF_CLASHES;
  }

  overhear(bytes: Uint8Array): void {
    if (this.#otherMaster) return;
    const joined = concatBytes(this.#recent, bytes);
    this.#recent = joined.slice(-BYTES_KEPT);
    if (!holdsForeignRequest(joined)) return;
    this.#otherMaster = true;
    this.#warn(
      "other-master",
      "Another master is sending requests on this bus. The search may miss modules and disturb it: stop it first.",
    );
  }

  calm(): void {
    this.#run = 0;
  }

  /** Bytes that did not come again when the address was asked again. */
  burst(): void {
    this.#bursts++;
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
    if (this.#bursts >= BURSTS_OF_NOISE && !this.#noisy && !this.#otherMaster) {
      this.#noisy = true;
      this.#warn(
        "noise",
        `Bytes that are no reply keep arriving (${describeLineSettings(dialect)}). This suggests a wrong baud rate, swapped D+ and D- wires, missing bias resistors, or a device that sends unasked.`,
      );
    }
    return this.#noisy || this.#otherMaster ? [] : clashes;
  }
}

export function describePlace(place: Connection): string {
  return `address ${describeAddress(place.address)} (${describeLineSettings(place)})`;
}

export function describeClash(connection: Connection, garbled: boolean): string {
  const place = describePlace(connection);
  return garbled
    ? `Every reply from ${place} is garbled. Two modules probably share this address: disconnect one, and give the other a free address. If only one is there, check its format and wiring.`
    : `Two modules answer at ${place}. Disconnect one, and give the other a free address.`;
}
