import { hex, textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { type Connection, STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import { dconChecksum } from "../../protocols/dcon.ts";
import { encodeAscii } from "../../protocols/modbus-ascii.ts";
import { encodeRtu } from "../../protocols/modbus-rtu.ts";
import { answer, type Command } from "../common/dcon.ts";
import { answerModbus, type RegisterMap } from "../common/modbus.ts";
import { Receiver } from "../common/receiver.ts";
import type { DeviceDescription, DevicePort, SimulatedDevice, WireFrame } from "../device.ts";
import { Board, LONGEST_DELAY_MS, type Quirks } from "./board.ts";
import { analogCommands } from "./dcon-analog.ts";
import { digitalCommands } from "./dcon-digital.ts";
import { generalCommands } from "./dcon-general.ts";
import { ignoresCommand, varyRegisters } from "./firmware.ts";
import { findSpec } from "./models.ts";
import { registerMap } from "./registers.ts";
import { applyInput, describeInputs, describeOutputs } from "./terminals.ts";

/** The stored settings. What is left out is as it comes from the factory. */
export interface TmOptions extends Partial<Omit<Connection, "endChar">> {
  model: string;
  responseDelayMs?: number;
  /** It starts with its switch at INIT. */
  init?: boolean;
  /** Its inputs move by themselves. Otherwise they rest at off, zero or 25 °C. */
  alive?: boolean;
  quirks?: Quirks;
}

export interface Movement {
  time: number;
  /** Like `do.2` or `ao.0`. */
  output: string;
  /** On the terminals, so after any reversal. For an analog output, the value that it is heading for. */
  value: boolean | number;
  cause: "request" | "watchdog" | "alarm" | "power";
}

const MOVEMENTS_KEPT = 1000;

function check(valid: boolean, what: string, allowed: string): void {
  if (!valid) throw new MultidropError("invalid-value", `A tM module cannot have ${what}.`, `It takes ${allowed}.`);
}

function storedConnection(options: TmOptions): Connection {
  const { address = 1, baud = 9600, format = "N81", protocol = "rtu", checksum = false } = options;
  const [first, last] = protocol === "dcon" ? [0, 255] : [1, 247];
  check(Number.isInteger(address) && address >= first && address <= last, `address ${address}`, `${first} to ${last}`);
  check((STANDARD_BAUDS as readonly number[]).includes(baud), `${baud} baud`, STANDARD_BAUDS.join(", "));
  check((STANDARD_FORMATS as readonly string[]).includes(format), `format ${format}`, STANDARD_FORMATS.join(", "));
  return { address, baud, format, protocol, checksum };
}

/** Any of the 17 tM I/O models. */
export class SimulatedTm implements SimulatedDevice {
  /** For tests that look behind the protocol. */
  readonly board: Board;
  readonly #commands: Command[];
  readonly #registers: RegisterMap;
  readonly #movements: Movement[] = [];
  #port: DevicePort | undefined;
  /** There while it has power. */
  #receiver: Receiver | undefined;
  #driven = { digital: 0, analog: 0, unit: "V" };

  constructor(options: TmOptions) {
    const { responseDelayMs: delay = 0, quirks = {}, alive = false } = options;
    check(delay >= 0 && delay <= LONGEST_DELAY_MS, `a response delay of ${delay} ms`, `0 to ${LONGEST_DELAY_MS} ms`);
    const board = new Board(findSpec(options.model), storedConnection(options), quirks, alive);
    board.responseDelayMs = delay;
    board.initSwitch = options.init ?? false;
    this.board = board;
    this.#commands = [...generalCommands(board), ...digitalCommands(board), ...analogCommands(board)];
    this.#registers = varyRegisters(board, registerMap(board));
  }

  /** Where it answers now. */
  get connection(): Connection {
    return { ...this.board.active };
  }

  /** The latest changes of its outputs, oldest first. A test may empty the list. */
  get movements(): Movement[] {
    this.#catchUp();
    return this.#movements;
  }

  attach(port: DevicePort): void {
    this.#port = port;
    this.setPower(true);
  }

  receive(frame: WireFrame): void {
    this.#receiver?.receive(frame, this.board.active);
  }

  describe(): DeviceDescription {
    this.#catchUp();
    const { board } = this;
    const powered = this.#receiver !== undefined;
    return {
      model: board.spec.name,
      connection: this.connection,
      stored: board.afterRestart,
      powered,
      initSwitch: board.initSwitch,
      startedInInit: board.startedInInit,
      inputs: describeInputs(board),
      outputs: describeOutputs(board, powered),
    };
  }

  setInitSwitch(on: boolean): void {
    this.board.initSwitch = on;
  }

  setPower(on: boolean): void {
    if (!this.#port || on === (this.#receiver !== undefined)) return;
    this.#catchUp();
    this.#receiver?.stop();
    const requests = { dcon: this.#onDcon, modbus: this.#onModbus };
    this.#receiver = on ? new Receiver(this.#port, requests, !!this.board.quirks.keepsStrayBytes) : undefined;
    if (on) this.board.start();
    this.#settle("power");
  }

  setInput(id: string, value: boolean | number | null): void {
    this.#catchUp();
    applyInput(this.board, id, value);
    this.#settle("alarm");
  }

  readonly #onDcon = (text: string): void => {
    const { board } = this;
    const connection = board.active;
    const address = text.slice(1, 3);
    if (address !== "**" && address !== hex(connection.address)) return;
    this.#catchUp();
    if (text === "~**") board.feedWatchdog();
    if (text === "#**") board.digital.sample = { ...board.digital.levels, fresh: true };
    if (address === "**") return;
    const request = text.charAt(0) + text.slice(3);
    if (ignoresCommand(board, request)) return;
    // In INIT a module listens at 00, but signs with its stored address.
    const reply = answer(this.#commands, request, () => hex(board.stored.address));
    if (reply === undefined) return;
    this.#reply(textToBytes(`${reply}${connection.checksum ? dconChecksum(reply) : ""}\r`), connection);
  };

  readonly #onModbus = (request: Uint8Array): void => {
    const { board } = this;
    const connection = board.active;
    // Address 0, which DCON can store, is the Modbus broadcast.
    if (connection.address === 0) return;
    this.#catchUp();
    board.feedWatchdog();
    const reply = answerModbus(this.#registers, board.spec.nameCode, request);
    this.#reply((connection.protocol === "rtu" ? encodeRtu : encodeAscii)(connection.address, reply), connection);
  };

  #reply(bytes: Uint8Array, connection: Connection): void {
    this.#settle("request");
    this.#port?.send(bytes, connection, this.board.responseDelayMs);
  }

  #catchUp(): void {
    const { board } = this;
    const now = Math.max(board.time, this.#port?.clock.now() ?? 0);
    if (this.#receiver && board.watchdogDeadline <= now) {
      board.advance(Math.max(board.time, board.watchdogDeadline));
      board.timeOut();
      this.#settle("watchdog");
    }
    board.advance(now);
    this.#settle("alarm");
  }

  #settle(cause: Movement["cause"]): void {
    const { board } = this;
    const powered = this.#receiver !== undefined;
    if (powered) board.settle();
    const digital = powered ? board.digital.drivenOutputs : 0;
    const analog = powered && board.ao ? board.ao.metered(board.ao.target) : 0;
    const unit = board.ao?.range.unit ?? "V";
    const before = this.#driven;
    const record = (output: string, value: boolean | number): void => {
      if (this.#movements.push({ time: board.time, output, value, cause }) > MOVEMENTS_KEPT) this.#movements.shift();
    };
    for (let channel = 0; (digital ^ before.digital) >> channel; channel++) {
      if (((digital ^ before.digital) >> channel) & 1) record(`do.${channel}`, ((digital >> channel) & 1) === 1);
    }
    if (analog !== before.analog || (unit !== before.unit && analog !== 0)) record("ao.0", analog);
    this.#driven = { digital, analog, unit };
  }
}
