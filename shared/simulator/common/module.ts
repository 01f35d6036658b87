import { bytesToHex, hex, textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { type Connection, INIT_CONNECTION, PROTOCOL_LABELS, STANDARD_BAUDS } from "../../protocols/connection.ts";
import { dconChecksum } from "../../protocols/dcon.ts";
import { encodeRtu } from "../../protocols/modbus-rtu.ts";
import type {
  DeviceDescription,
  DeviceInput,
  DeviceOutput,
  DevicePort,
  SimulatedDevice,
  WireFrame,
} from "../device.ts";
import { answer, type Command, command, number, REFUSED, type Reply } from "./dcon.ts";
import { decodeLineCode, encodeLineCode } from "./line-code.ts";
import { answerModbus, type Cell, type RegisterMap } from "./modbus.ts";
import { Receiver } from "./receiver.ts";

/** What the parts of a module share. */
export interface Core {
  /** The TT and FF bytes. */
  type: number;
  flags: number;
  time: number;
  /** Its inputs move by themselves. */
  readonly alive: boolean;
  /** Output commands are ignored. */
  timedOut: boolean;
  /** Sends every output to its safe value. */
  failSafe(): void;
}

/** Some terminals or one function of a module, with its commands. */
export interface Part {
  reads?: Command[];
  /** Those that change or consume something, whether or not Multidrop knows them. */
  changes?: Command[];
  registers?: RegisterMap;
  inputs?(): DeviceInput[];
  outputs?(): DeviceOutput[];
  /** Only for one of its `inputs`, with a value of the right kind. */
  setInput?(channel: number, value: boolean | number | null): void;
  /** Whether `%` may store this type byte. */
  takesType?(type: number): boolean;
  start?(): void;
  advance?(): void;
  failSafe?(): void;
  /** For a request that it will answer, and for `~**`. */
  hear?(request: string): void;
}

export interface Hardware {
  /** Its answer to `$AAM`. */
  name: string;
  type: number;
  /** Registers 40484 and 40483, on a model that leaves the factory speaking Modbus RTU. */
  nameCode?: number;
  /** How long it is deaf after `%`. */
  silenceMs?: number;
  parts(core: Core): Part[];
}

export interface ModuleOptions extends Partial<Omit<Connection, "endChar">> {
  model: string;
  init?: boolean;
  alive?: boolean;
  /** In place of the factory's. */
  name?: string;
  type?: number;
  flags?: number;
  /** Commands, without their address, that this firmware does not have. */
  ignores?: RegExp;
}

const CHECKSUM = 0x40;

/** A DCON or Modbus module that is made of parts. Time passes when it is spoken to or looked at. */
export class SimulatedModule implements SimulatedDevice {
  /** Every request that could have changed something, as it was heard. */
  readonly changes: string[] = [];
  readonly core: Core;
  readonly #options: ModuleOptions;
  readonly #hardware: Hardware;
  readonly #parts: Part[];
  #stored: Connection;
  #active: Connection;
  #initSwitch: boolean;
  #startedInInit = false;
  #wasReset = true;
  #deafUntil = 0;
  #port: DevicePort | undefined;
  #receiver: Receiver | undefined;

  constructor(hardware: Hardware, options: ModuleOptions) {
    const own = hardware.nameCode === undefined ? "dcon" : "rtu";
    const { model, address = 1, baud = 9600, format = "N81", protocol = own, checksum = false } = options;
    const line = decodeLineCode(encodeLineCode({ baud, format }));
    if ((protocol !== own && protocol !== "dcon") || line?.baud !== baud || line.format !== format) {
      const hint = `It speaks ${PROTOCOL_LABELS[own]}, at ${STANDARD_BAUDS.join(", ")} baud.`;
      throw new MultidropError("invalid-value", `A simulated ${model} cannot have these line settings.`, hint);
    }
    this.#options = options;
    this.#hardware = hardware;
    this.#stored = { address, baud, format, protocol, checksum: checksum && protocol === "dcon" };
    this.#active = this.#stored;
    this.#initSwitch = options.init ?? false;
    this.core = {
      type: options.type ?? hardware.type,
      flags: options.flags ?? 0,
      time: 0,
      alive: options.alive ?? false,
      timedOut: false,
      failSafe: () => this.#each((part) => part.failSafe?.()),
    };
    this.#parts = [this.#general(), ...hardware.parts(this.core)];
  }

  attach(port: DevicePort): void {
    this.#port = port;
    this.setPower(true);
  }

  receive(frame: WireFrame): void {
    if (frame.endedAt >= this.#deafUntil) this.#receiver?.receive(frame, this.#active);
  }

  describe(): DeviceDescription {
    this.#catchUp();
    const powered = this.#receiver !== undefined;
    const unpowered = (output: DeviceOutput): DeviceOutput => ({
      ...output,
      value: typeof output.value === "number" ? 0 : false,
    });
    const outputs = this.#parts.flatMap((part) => part.outputs?.() ?? []);
    return {
      model: this.#options.model,
      connection: { ...this.#active },
      stored: { ...this.#stored },
      powered,
      initSwitch: this.#initSwitch,
      startedInInit: this.#startedInInit,
      inputs: this.#parts.flatMap((part) => part.inputs?.() ?? []),
      outputs: powered ? outputs : outputs.map(unpowered),
    };
  }

  setInitSwitch(on: boolean): void {
    this.#initSwitch = on;
  }

  setPower(on: boolean): void {
    if (!this.#port || on === (this.#receiver !== undefined)) return;
    this.#catchUp();
    this.#receiver?.stop();
    this.#receiver = on ? new Receiver(this.#port, { dcon: this.#onDcon, modbus: this.#onModbus }, false) : undefined;
    if (!on) return;
    this.#startedInInit = this.#initSwitch;
    this.#active = this.#initSwitch ? INIT_CONNECTION : this.#stored;
    this.#wasReset = true;
    this.#each((part) => part.start?.());
  }

  setInput(id: string, value: boolean | number | null): void {
    this.#catchUp();
    for (const part of this.#parts) {
      const inputs = part.inputs?.() ?? [];
      const channel = inputs.findIndex((input) => input.id === id);
      if (channel >= 0 && (value === null || typeof value === typeof inputs[channel]?.value)) {
        part.setInput?.(channel, value);
        return;
      }
    }
    throw new MultidropError(
      "invalid-value",
      `A ${this.#options.model} has no input ${JSON.stringify(id)} that takes ${value}.`,
    );
  }

  #each(act: (part: Part) => void): void {
    for (const part of this.#parts) act(part);
  }

  #catchUp(): void {
    this.core.time = Math.max(this.core.time, this.#port?.clock.now() ?? 0);
    if (this.#receiver) this.#each((part) => part.advance?.());
  }

  #store(change: Partial<Connection>): void {
    this.#stored = { ...this.#stored, ...change };
    if (!this.#startedInInit) this.#active = { ...this.#active, address: this.#stored.address };
  }

  #configure(address: number, type: number, code: number, flags: number): Reply {
    const { core } = this;
    const line = decodeLineCode(code);
    const checksum = (flags & CHECKSUM) !== 0;
    const changesLine = code !== encodeLineCode(this.#stored) || checksum !== this.#stored.checksum;
    const takesType = type === core.type || this.#parts.some((part) => part.takesType?.(type));
    if (!line || !takesType || (changesLine && !this.#initSwitch)) return REFUSED;
    this.#store({ ...line, address, checksum });
    Object.assign(core, { type, flags: flags & ~CHECKSUM });
    this.#deafUntil = core.time + (this.#hardware.silenceMs ?? 0);
  }

  #general(): Part {
    const { name, nameCode = 0 } = this.#hardware;
    const flags = (): number => this.core.flags | (this.#stored.checksum ? CHECKSUM : 0);
    const words = [0x0001, 0x0a01, nameCode & 0xffff, nameCode >>> 16];
    return {
      reads: [
        command("$M", () => `!AA${this.#options.name ?? name}`),
        command("$F", () => "!AAB1.0"),
        command("$2", () => `!AA${hex(this.core.type)}${hex(encodeLineCode(this.#stored))}${hex(flags())}`),
      ],
      changes: [
        command("%(hh)(hh)(hh)(hh)", (address, type, code, format) =>
          this.#configure(number(address), number(type), number(code), number(format)),
        ),
        command("$5", () => {
          const reply = `!AA${Number(this.#wasReset)}`;
          this.#wasReset = false;
          return reply;
        }),
      ],
      registers: new Map<number, Cell>([
        ...words.map((word, index): [number, Cell] => [40481 + index, { read: () => word }]),
        [
          40485,
          {
            read: () => this.#stored.address,
            accepts: (value) => value >= 1 && value <= 247,
            write: (address) => this.#store({ address }),
          },
        ],
        [
          40486,
          {
            read: () => encodeLineCode(this.#stored),
            accepts: (code) => !!decodeLineCode(code),
            write: (code) => this.#store({ ...decodeLineCode(code) }),
          },
        ],
      ]),
    };
  }

  readonly #onDcon = (text: string): void => {
    const connection = this.#active;
    if (text !== "~**" && text.slice(1, 3) !== hex(connection.address)) return;
    this.#catchUp();
    this.#each((part) => part.hear?.(text));
    const request = text.charAt(0) + text.slice(3);
    if (text === "~**" || this.#options.ignores?.test(request)) return;
    const changing = this.#parts.flatMap((part) => part.changes ?? []);
    if (changing.some(({ pattern }) => pattern.test(request))) this.changes.push(text);
    // In INIT a module listens at 00, but signs with its stored address.
    const reply = answer([...changing, ...this.#parts.flatMap((part) => part.reads ?? [])], request, () =>
      hex(this.#stored.address),
    );
    if (reply !== undefined)
      this.#port?.send(textToBytes(`${reply}${connection.checksum ? dconChecksum(reply) : ""}\r`), connection);
  };

  readonly #onModbus = (request: Uint8Array): void => {
    const connection = this.#active;
    this.#catchUp();
    if ((request[0] ?? 0) > 4 && bytesToHex(request) !== "46 00") this.changes.push(bytesToHex(request));
    const map = new Map(this.#parts.flatMap((part) => [...(part.registers ?? [])]));
    this.#port?.send(
      encodeRtu(connection.address, answerModbus(map, this.#hardware.nameCode ?? 0, request)),
      connection,
    );
  };
}
