import type { Cancel } from "../bus/clock.ts";
import { MultidropError } from "../errors.ts";
import { type Connection, type SerialSettings, wireTimeMs } from "../protocols/connection.ts";
import {
  type DeviceDescription,
  type DevicePort,
  type SimulatedDevice,
  understands,
  type WireFrame,
} from "./device.ts";

export interface Poll {
  /** The whole frame, or what makes it from the number of the cycle. Undefined leaves it out of that cycle. */
  request: Uint8Array | ((cycle: number) => Uint8Array | undefined);
  /** Nobody answers it. */
  broadcast?: boolean;
}

export interface PlcOptions {
  polls: readonly Poll[];
  /** 9600 N81 if absent. */
  settings?: SerialSettings;
  /** How long it waits for the start of a reply. 100 if absent. */
  timeoutMs?: number;
  /** From a reply to the next request. 5 if absent. */
  turnaroundMs?: number;
  /** The rest after each cycle. None if absent. */
  pauseMs?: number;
}

/** The longest reply. The bus hands over a frame at its end, so the master asks meanwhile whether the wire is free. */
const LONGEST_REPLY = 520;

/** A master that polls round and round, and takes no notice of any other. It starts when it is added to a bus. */
export class SimulatedPlc implements SimulatedDevice {
  /** For tests: what became of its requests. Any bytes that it can read count as a reply. */
  readonly counts = { cycles: 0, requests: 0, replies: 0, timeouts: 0 };
  readonly #options: Required<PlcOptions>;
  #port: DevicePort | undefined;
  #next = 0;
  #waiting = false;
  #timers: Cancel[] = [];

  constructor(options: PlcOptions) {
    const settings = { baud: 9600, format: "N81" };
    this.#options = { settings, timeoutMs: 100, turnaroundMs: 5, pauseMs: 0, ...options };
  }

  attach(port: DevicePort): void {
    this.#port = port;
    this.setPower(true);
  }

  setPower(on: boolean): void {
    if (on) this.#pollAfter(0);
    else this.#rest();
  }

  describe(): DeviceDescription {
    const connection: Connection = { ...this.#options.settings, address: 0, protocol: "rtu", checksum: false };
    const switches = { powered: this.#timers.length > 0, initSwitch: false, startedInInit: false };
    return { model: "PLC", connection, stored: connection, ...switches, inputs: [], outputs: [] };
  }

  setInitSwitch(): void {
    throw new MultidropError("invalid-value", "The simulated PLC has no INIT switch.");
  }

  setInput(id: string): void {
    throw new MultidropError("invalid-value", `The simulated PLC has no input ${id}.`);
  }

  receive(frame: WireFrame): void {
    if (!this.#waiting || !understands(this.#options.settings, frame.settings)) return;
    this.counts.replies++;
    this.#pollAfter(this.#options.turnaroundMs);
  }

  #rest(): void {
    this.#waiting = false;
    for (const cancel of this.#timers.splice(0)) cancel();
  }

  #pollAfter(milliseconds: number): void {
    this.#rest();
    const { polls, pauseMs } = this.#options;
    const wraps = this.#next >= polls.length;
    if (wraps) {
      this.#next = 0;
      this.counts.cycles++;
    }
    if (this.#port) this.#timers = [this.#port.clock.after(milliseconds + (wraps ? pauseMs : 0), () => this.#poll())];
  }

  #poll(): void {
    const { polls, settings, timeoutMs, turnaroundMs } = this.#options;
    const port = this.#port;
    const poll = polls[this.#next++];
    if (!port || !poll) return;
    const request = typeof poll.request === "function" ? poll.request(this.counts.cycles) : poll.request;
    if (!request) {
      this.#pollAfter(this.#next < polls.length ? 0 : turnaroundMs);
      return;
    }
    this.counts.requests++;
    port.send(request, settings);
    const sentMs = wireTimeMs(request.length, settings);
    if (poll.broadcast) {
      this.#pollAfter(sentMs + turnaroundMs + wireTimeMs(4, settings));
      return;
    }
    const giveUp = (): void => {
      this.counts.timeouts++;
      this.#pollAfter(0);
    };
    this.#waiting = true;
    this.#timers = [
      port.afterSilence(sentMs + timeoutMs, giveUp),
      port.clock.after(sentMs + timeoutMs + wireTimeMs(LONGEST_REPLY, settings), giveUp),
    ];
  }
}
