import { spanOf } from "../devices/meaning/modbus.ts";
import { decodeBits, decodeRegisters, FUNCTIONS, isRead, wordAt } from "../protocols/modbus.ts";
import { TABLES, type TableName } from "../protocols/register-tables.ts";

export interface Dated {
  time: number;
  /** How long the master usually takes to come back to it. Undefined until it has. */
  intervalMs: number | undefined;
  /** The master wrote it. Otherwise it read it. */
  written: boolean;
}

export interface HeardRegister extends Dated {
  table: TableName;
  offset: number;
  /** A bit is 0 or 1. */
  word: number;
  /** Equal for the registers of one frame. The halves of a long value belong together only then. */
  frame: number;
}

export interface HeardCommand extends Dated {
  /** Without checksum and end character, as is `reply`. */
  command: string;
  reply: string;
}

/** For the whole bus, so that a master that sweeps every register cannot fill the memory. */
export interface Room {
  left: number;
}

const READ_AND_WRITE = 0x17;
const FRESH_MS = { least: 2000, atFirst: 10_000 };

/** A value is stale once the master has missed it three times. */
export function freshUntil({ time, intervalMs }: Dated): number {
  return time + (intervalMs === undefined ? FRESH_MS.atFirst : Math.max(FRESH_MS.least, 3 * intervalMs));
}

/** Falls slowly, because two requests of one cycle may hold the same register. */
function intervalAfter(before: Dated | undefined, time: number): number | undefined {
  return before && Math.max(time - before.time, 0.75 * (before.intervalMs ?? 0));
}

/** Without the model, only the bare acknowledgement shows that a command was a write. */
export function isAcknowledgement(reply: string): boolean {
  return /^(?:>|![0-9A-F]{2})$/i.test(reply);
}

/** A write without its value, so that the next value takes its place. */
export function stemOf(command: string): string {
  return command.slice(0, 3) + command.slice(3).replace(/[+-][\d.]+$|[0-9A-F]{1,2}$/i, "…");
}

function keyOf(table: TableName, offset: number): number {
  return TABLES[table].prefix * 0x20000 + offset;
}

/** The latest of everything that one module was asked for or told. */
export class HeardValues {
  readonly registers = new Map<number, HeardRegister>();
  /** Reads by their command, with `AA` for the address; writes by its stem. */
  readonly commands = new Map<string, HeardCommand>();
  readonly #room: Room;
  #frames = 0;

  constructor(room: Room) {
    this.#room = room;
  }

  register(table: TableName, offset: number): HeardRegister | undefined {
    return this.registers.get(keyOf(table, offset));
  }

  /** For a request that was carried out. */
  noteModbus(request: Uint8Array, reply: Uint8Array, time: number): void {
    if (request[0] === READ_AND_WRITE) {
      this.#store("holding", wordAt(request, 5), decodeRegisters(request.subarray(8)), time, true);
      if (reply[1] === wordAt(request, 3) * 2)
        this.#store("holding", wordAt(request, 1), decodeRegisters(reply), time, false);
      return;
    }
    const span = spanOf(request);
    if (!span) return;
    const { table, offset, count } = span;
    const single = request[0] === FUNCTIONS.writeCoil || request[0] === FUNCTIONS.writeRegister;
    const data = isRead(request) ? reply : request.subarray(single ? 1 : 4);
    const words = TABLES[table].bits ? decodeBits(data, count).map(Number) : decodeRegisters(data);
    this.#store(table, offset, words, time, !isRead(request));
  }

  noteDcon(command: string, reply: string, time: number): void {
    // A bare `!` says that an output command was ignored.
    if (reply === "!") return;
    const written = isAcknowledgement(reply);
    const general = `${command[0]}AA${command.slice(3)}`;
    const key = written ? stemOf(general) : general;
    const known = this.commands.get(key);
    if (!known && !this.#takeRoom()) return;
    this.commands.set(key, { command, reply, time, intervalMs: intervalAfter(known, time), written });
  }

  #store(table: TableName, first: number, words: readonly number[], time: number, written: boolean): void {
    const frame = ++this.#frames;
    for (const [index, word] of words.entries()) {
      const offset = first + index;
      const known = this.register(table, offset);
      const heard = { table, offset, word, time, intervalMs: intervalAfter(known, time), written, frame };
      if (known || this.#takeRoom()) this.registers.set(keyOf(table, offset), heard);
    }
  }

  #takeRoom(): boolean {
    if (this.#room.left === 0) return false;
    this.#room.left--;
    return true;
  }
}
