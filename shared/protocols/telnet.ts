import { parseFormat, type SerialSettings } from "./connection.ts";

/** "Interpret as command". As data it is sent twice. */
const IAC = 0xff;
const SUBNEGOTIATION = 0xfa;
const END_OF_SUBNEGOTIATION = 0xf0;
export const VERBS = { will: 0xfb, wont: 0xfc, do: 0xfd, dont: 0xfe } as const;
export const OPTIONS = { binary: 0, noGoAhead: 3, comPort: 44 } as const;
/** RFC 2217's commands. The server confirms each with its number plus `CONFIRMATION`, and the value now in force. */
export const COM_PORT = { baud: 1, dataBits: 2, parity: 3, stopBits: 4, control: 5 } as const;
export const CONFIRMATION = 100;
export const NO_FLOW_CONTROL = 1;
const PARITY_CODES = { none: 1, odd: 2, even: 3, mark: 4, space: 5 } as const;
/** No option in use has a higher number. */
const LAST_OPTION = 49;
const LONGEST_SUBNEGOTIATION = 256;

export function isNegotiation([first, verb = 0, option]: readonly number[]): boolean {
  return first === IAC && verb >= VERBS.will && verb <= VERBS.dont && option !== undefined && option <= LAST_OPTION;
}

export function escapeData(bytes: Iterable<number>): Uint8Array {
  return Uint8Array.from([...bytes].flatMap((byte) => (byte === IAC ? [IAC, IAC] : [byte])));
}

export function negotiation(verb: number, option: number): Uint8Array {
  return Uint8Array.of(IAC, verb, option);
}

export function comPortCommand(command: number, value: number): Uint8Array {
  const shifts = command % CONFIRMATION === COM_PORT.baud ? [24, 16, 8, 0] : [0];
  const data = escapeData(shifts.map((shift) => (value >>> shift) & 0xff));
  return Uint8Array.of(IAC, SUBNEGOTIATION, OPTIONS.comPort, command, ...data, IAC, END_OF_SUBNEGOTIATION);
}

/** The value of each command that sets these settings. */
export function comPortValues({ baud, format }: SerialSettings): Map<number, number> {
  const { dataBits, parity, stopBits } = parseFormat(format);
  return new Map<number, number>([
    [COM_PORT.baud, baud],
    [COM_PORT.dataBits, dataBits],
    [COM_PORT.parity, PARITY_CODES[parity]],
    [COM_PORT.stopBits, stopBits],
  ]);
}

export interface TelnetEvents {
  onNegotiation(verb: number, option: number): void;
  onComPort(command: number, value: number): void;
}

/** Separates the data of a Telnet stream from its commands, which may be cut anywhere. */
export class TelnetReader {
  readonly #events: TelnetEvents;
  #afterIac = false;
  #verb: number | undefined;
  #subnegotiation: number[] | undefined;

  constructor(events: TelnetEvents) {
    this.#events = events;
  }

  /** Returns the data. */
  push(bytes: Uint8Array): Uint8Array {
    const data: number[] = [];
    for (const byte of bytes) {
      const verb = this.#verb;
      const afterIac = this.#afterIac;
      this.#verb = undefined;
      this.#afterIac = verb === undefined && !afterIac && byte === IAC;
      if (verb !== undefined) this.#events.onNegotiation(verb, byte);
      else if (afterIac && byte !== IAC) this.#command(byte);
      else if (this.#afterIac) continue;
      else if (!this.#subnegotiation) data.push(byte);
      else if (this.#subnegotiation.length < LONGEST_SUBNEGOTIATION) this.#subnegotiation.push(byte);
    }
    return Uint8Array.from(data);
  }

  #command(code: number): void {
    const [option, command, ...value] = this.#subnegotiation ?? [];
    this.#subnegotiation = code === SUBNEGOTIATION ? [] : undefined;
    if (code >= VERBS.will) this.#verb = code;
    if (code !== END_OF_SUBNEGOTIATION || option !== OPTIONS.comPort || command === undefined) return;
    this.#events.onComPort(
      command,
      value.reduce((number, byte) => number * 256 + byte, 0),
    );
  }
}
