import type { Clock } from "../../bus/clock.ts";
import { byteSum, bytesToText, concatBytes, sameBytes } from "../../bytes.ts";
import { ipToBytes, isIp, macToBytes } from "../../protocols/lan-addresses.ts";
import {
  decodeLineByte,
  encodeLineByte,
  littleEndian,
  paddedText,
  readBlockIp,
  readLittleEndian,
} from "../../protocols/t2-bytes.ts";
import {
  copyMemory,
  factoryMemory,
  settingsOf,
  store,
  type T2Memory,
  type T2Settings,
  WORK_MODES,
} from "./t2-memory.ts";

export interface T2Options extends Partial<T2Settings> {
  mac: string;
  /** An older module, which speaks only the T24 protocol. */
  t24Only?: boolean;
  /** Early firmware, which has no cloud and packet blocks. */
  mainBlocksOnly?: boolean;
  /**
   * `manual`: AT+WANN takes static addresses only, and AT+DHCPEN switches DHCP. `later`: many more commands, but
   * neither that one nor AT+CLEAR. Absent: the manual's commands, with an AT+WANN that takes DHCP.
   */
  atCommands?: "manual" | "later";
  /** An AT command that it lacks gets no answer, instead of an error. */
  ignoresUnknown?: boolean;
}

const BOOT_MS = 800;
const FIRMWARE = 4017;
const T24_VERSION = 0x58;
const T24_PASSWORD = "110415";
const WRITES: Record<number, keyof T2Memory> = { 5: "basic", 6: "port", 12: "cloud", 33: "packets" };

/** A USR-TCP232-T2's flash, restart and set-up protocols. Written settings are in use after the next restart. */
export class SimulatedT2 {
  readonly mac: string;
  readonly clock: Clock;
  readonly options: T2Options;
  readonly version: number;
  stored: T2Memory;
  /** What it started with. */
  running: T2Memory;
  booting = false;
  restarts = 0;
  readonly #powerListeners: (() => void)[] = [];

  constructor(clock: Clock, options: T2Options) {
    this.mac = options.mac;
    this.clock = clock;
    this.options = options;
    this.version = options.t24Only ? T24_VERSION : FIRMWARE & 0xff;
    this.stored = factoryMemory(options.mac);
    store(this.stored, options);
    this.running = copyMemory(this.stored);
  }

  get settings(): T2Settings {
    return settingsOf(this.running);
  }

  /** The simulated DHCP server picks an address from the MAC. */
  get ip(): string {
    const { dhcp, ip } = this.settings;
    return dhcp ? `192.168.0.${100 + (readLittleEndian(macToBytes(this.mac), 5, 1) % 100)}` : ip;
  }

  /** Called when a restart begins and when it ends. */
  onPower(listener: () => void): void {
    this.#powerListeners.push(listener);
  }

  restart(): void {
    const announce = (booting: boolean): void => {
      this.booting = booting;
      for (const listener of this.#powerListeners) listener();
    };
    this.restarts++;
    announce(true);
    this.clock.after(BOOT_MS, () => {
      this.running = copyMemory(this.stored);
      announce(false);
    });
  }

  factoryReset(): void {
    this.stored = factoryMemory(this.mac);
    this.restart();
  }

  /** False for a block of the wrong size. The MAC and the name server cannot be written. */
  writeBlock(name: keyof T2Memory, bytes: Uint8Array): boolean {
    const block = this.stored[name];
    if (bytes.length !== block.length) return false;
    const readOnly = block.slice(53, 63);
    block.set(bytes);
    if (name === "basic") block.set(readOnly, 53);
    return true;
  }

  readT24(): Uint8Array {
    const now = settingsOf(this.stored);
    const address = (ip: string): Uint8Array => ipToBytes(isIp(ip) ? ip : "0.0.0.0").reverse();
    return concatBytes(
      address(now.remoteHost),
      littleEndian(now.remotePort, 2),
      address(now.ip),
      littleEndian(now.localPort, 2),
      address(now.gateway),
      [WORK_MODES.indexOf(now.mode)],
      littleEndian(now.baud, 3),
      [encodeLineByte(now.format), now.deviceId >> 8, now.deviceId & 0xff, now.options],
      address(now.mask),
    );
  }

  writeT24(block: Uint8Array): void {
    const view = new DataView(Uint8Array.from(block).buffer);
    store(this.stored, {
      remoteHost: readBlockIp(block, 0),
      remotePort: view.getUint16(4, true),
      ip: readBlockIp(block, 6),
      localPort: view.getUint16(10, true),
      gateway: readBlockIp(block, 12),
      mode: WORK_MODES[view.getUint8(16)] ?? "TCPC",
      baud: readLittleEndian(block, 17, 3),
      format: decodeLineByte(view.getUint8(20)),
      deviceId: view.getUint16(21),
      options: view.getUint8(23),
      mask: readBlockIp(block, 24),
    });
  }

  /** Takes a datagram for UDP port 1500, and returns the replies to broadcast. */
  answer(request: Uint8Array): Uint8Array[] {
    if (this.booting) return [];
    if (request.length === 40 && request[0] !== 0xff) return this.#answerT24(request);
    if (this.options.t24Only || request[0] !== 0xff) return [];
    if (sameBytes(request, Uint8Array.of(0xff, 1, 1, 2))) return [this.#identity()];
    if (request.length < 22 || !sameBytes(request.subarray(3, 9), macToBytes(this.mac))) return [];

    const command = request[2] ?? 0;
    const verdict = (letter: string, as = command): Uint8Array[] => [Uint8Array.of(0xff, 1, as, letter.charCodeAt(0))];
    const sum = byteSum(request.subarray(1, -1));
    if (sum !== request.at(-1)) return [Uint8Array.of(0x45, sum)];
    if (request[1] !== request.length - 3) return verdict("E");
    if (!sameBytes(request.subarray(9, 21), this.running.basic.subarray(37, 49))) return verdict("P");

    const block = WRITES[command];
    if (block) return verdict(this.writeBlock(block, request.subarray(21, -1)) ? "K" : "E", Math.min(command, 6));
    if (command === 0x03) return this.#blocks();
    if (command === 0x02) this.restart();
    else if (command === 0x0b) this.factoryReset();
    else return verdict("E");
    return verdict("K");
  }

  #blocks(): Uint8Array[] {
    const { basic, port, cloud, packets } = this.stored;
    const main = concatBytes(basic, port);
    return this.options.mainBlocksOnly ? [main] : [main, concatBytes(cloud, new Uint8Array(22)), packets.slice()];
  }

  #identity(): Uint8Array {
    const body = concatBytes(
      [0xff, 0x24, 0x01, 0x00, 0x00],
      ipToBytes(this.ip),
      macToBytes(this.mac),
      littleEndian(FIRMWARE, 4),
      paddedText(this.settings.name, 16),
    );
    return concatBytes(body, [-byteSum(body) & 0xff]);
  }

  #answerT24(request: Uint8Array): Uint8Array[] {
    const mac = macToBytes(this.mac);
    if (bytesToText(request) !== "0123456789".repeat(4)) {
      if (!sameBytes(request.subarray(0, 6), mac) || bytesToText(request.subarray(6, 12)) !== T24_PASSWORD) return [];
      this.writeT24(request.subarray(12));
      this.restart();
    }
    return [concatBytes(mac, [this.version], this.readT24())];
  }
}
