import { hex, maskToBits, textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { type Connection, END_CHARS, type EndChar } from "../../protocols/connection.ts";
import { dconChecksum, stripDconChecksum } from "../../protocols/dcon.ts";
import type { DeviceDescription, DeviceInput, DevicePort, SimulatedDevice, WireFrame } from "../device.ts";
import { type Outcome, REFUSED, runCommand, type Scene } from "./command.ts";
import { CONVERTER_HARDWARE, type ConverterModelName, type Hardware } from "./hardware.ts";
import { HostInput } from "./host-input.ts";
import type { Instrument } from "./instruments.ts";
import { IO_COMMANDS } from "./io-commands.ts";
import { factoryMemory, type Memory, type PortMemory, passesModbus, type Side, terminatorOf } from "./memory.ts";
import { convertModbus, decodeModbus } from "./modbus-gateway.ts";
import { PORT_COMMANDS } from "./port-commands.ts";
import { SerialChannel } from "./serial-channel.ts";
import { Terminals } from "./terminals.ts";

/** Where real firmware may differ from its manual. */
export interface ConverterQuirks {
  /** Commands that it answers with `?`, written without their address: `/^~[02]$/`. */
  refuses?: RegExp;
  /** Firmware 3 with no end character overlooks one after a command. Its reply still has none. */
  overlooksEndChar?: boolean;
  /** It refuses commands to the address after its block, signing with its first. */
  refusesPastBlock?: boolean;
}

/** Whatever is left out is as it leaves the factory. */
export interface ConverterOptions extends Partial<Side> {
  model: ConverterModelName;
  /** Of an I-752N. `A4.01` if absent. */
  firmware?: string;
  address?: number;
  checksum?: boolean;
  init?: boolean;
  quirks?: ConverterQuirks;
  /** By port name. */
  ports?: Record<string, Partial<PortMemory> & { instrument?: Instrument }>;
}

/** How the RS-485 side works at present. */
type Front = Pick<Memory, "address" | "checksum" | "host">;

const COMMANDS = [...PORT_COMMANDS, ...IO_COMMANDS];
const THINKING_MS = 1;
const ANY_ENDING = /(\r\n|\n\r|\r|\n)?$/;

/** An I-752N or a tM-752N, with the instruments on its ports. */
export class SimulatedConverter implements SimulatedDevice {
  readonly memory: Memory;
  channels: SerialChannel[] = [];
  /** Every command that was addressed to it, without checksum and end character. The last 1000 are kept. */
  readonly commands: string[] = [];
  readonly #options: ConverterOptions;
  readonly #hardware: Hardware;
  readonly #firmware: string;
  readonly #version: number;
  #wired: { port: DevicePort; input: HostInput; terminals: Terminals } | undefined;
  #powered = true;
  #initSwitch: boolean;
  #inInit: boolean;
  /** Firmware 4 ends its messages as the host ended its last. */
  #hostEnding: string | undefined;

  constructor(options: ConverterOptions) {
    const {
      model,
      firmware = "A4.01",
      address,
      checksum = false,
      init = false,
      ports = {},
      quirks: _,
      ...host
    } = options;
    this.#options = options;
    this.#hardware = CONVERTER_HARDWARE[model];
    this.#firmware = firmware;
    this.#version = this.#hardware.tiny ? 0 : Number(firmware.replace(/^A(\d)\.?/, "$1."));
    const memory = factoryMemory(this.#hardware, this.#version);
    Object.assign(memory, { address: address ?? memory.address, checksum, host: { ...memory.host, ...host } });
    memory.ports = memory.ports.map((factory, index) => {
      const { instrument: _instrument, ...given } = ports[this.#hardware.ports[index] ?? ""] ?? {};
      return { ...factory, ...(passesModbus(memory.host) && { endChar: memory.host.endChar }), ...given };
    });
    this.memory = memory;
    this.#initSwitch = init;
    this.#inInit = init;
  }

  /** Where it answers now. */
  get connection(): Connection {
    return this.#connectionOf(this.#front);
  }

  /** Every output mask that it has driven. */
  get movements(): number[] {
    return this.#wired?.terminals.movements ?? [];
  }

  attach(port: DevicePort): void {
    const { clock } = port;
    const terminals = new Terminals(this.#hardware, clock, () => this.memory);
    this.#wired = { port, terminals, input: new HostInput(port, (text) => this.#take(text)) };
    this.channels = this.#hardware.ports.map(
      (name, index) =>
        new SerialChannel(name, this.#options.ports?.[name]?.instrument, {
          clock,
          capacity: this.#hardware.tiny ? 1024 : 12 * 1024,
          memory: () => this.memory.ports[index] as PortMemory,
          toHost: (data, delayMs) => this.#passToHost(index, data, delayMs),
        }),
    );
    for (const channel of this.channels) channel.catchUp();
    terminals.start();
  }

  receive(frame: WireFrame): void {
    if (this.#powered) this.#wired?.input.receive(frame, this.#front.host, this.#version >= 4);
  }

  describe(): DeviceDescription {
    const { inputs, outputs } = this.#hardware;
    const terminals = this.#wired?.terminals;
    const levels = maskToBits(terminals?.inputs ?? 0, inputs.length);
    const driven = maskToBits(this.#powered ? (terminals?.outputs ?? 0) : 0, outputs.length);
    const contacts = inputs.flatMap((label, bit) => (label ? [{ label, value: levels[bit] === true }] : []));
    const instruments = this.channels.flatMap(({ name, instrument }): DeviceInput[] => {
      const input = instrument?.input();
      return input ? [{ ...input, id: name, label: `${name} ${input.label}` }] : [];
    });
    return {
      model: this.#options.model,
      connection: this.connection,
      stored: this.#connectionOf(this.memory),
      powered: this.#powered,
      initSwitch: this.#initSwitch,
      startedInInit: this.#inInit,
      inputs: [...contacts.map((contact, index) => ({ id: `di.${index}`, ...contact, moving: false })), ...instruments],
      outputs: outputs.map((label, bit) => ({ id: `do.${bit}`, label, value: driven[bit] === true })),
    };
  }

  setInitSwitch(on: boolean): void {
    this.#initSwitch = on;
  }

  setPower(on: boolean): void {
    if (on === this.#powered) return;
    for (const channel of this.channels) channel.setPower(on);
    this.#powered = on;
    this.#wired?.input.clear();
    if (!on) return;
    this.#inInit = this.#initSwitch;
    this.#hostEnding = undefined;
    this.#wired?.terminals.start();
  }

  /** `di.0` is the first terminal, whatever its bit. A port's name stands for the instrument on it. */
  setInput(id: string, value: boolean | number | null): void {
    const bits = this.#hardware.inputs.flatMap((label, bit) => (label ? [bit] : []));
    const bit = bits.find((_, index) => id === `di.${index}`);
    const channel = this.channels.find(({ name, instrument }) => name === id && instrument?.input());
    const terminals = this.#wired?.terminals;
    if (bit !== undefined && terminals) {
      terminals.inputs = (terminals.inputs & ~(1 << bit)) | (Number(Boolean(value ?? true)) << bit);
    } else if (channel) {
      channel.catchUp();
      channel.instrument?.setInput(value);
    } else throw new MultidropError("invalid-value", `The simulated ${this.#options.model} has no input ${id}.`);
  }

  get #front(): Front {
    const { address, checksum, host } = this.memory;
    if (!this.#inInit) return { address, checksum, host: { ...host } };
    return { address: 0, checksum: false, host: factoryMemory(this.#hardware, 3).host };
  }

  #connectionOf({ address, checksum, host: { baud, format, endChar } }: Front): Connection {
    const ownEnd = this.#version < 4 && endChar !== "cr" && endChar in END_CHARS;
    return { address, baud, format, protocol: "dcon", checksum, ...(ownEnd && { endChar: endChar as EndChar }) };
  }

  #indexOf(digits: string): number {
    const index = /^[0-9A-F]{2}$/.test(digits) ? Number.parseInt(digits, 16) - this.#front.address : -1;
    return index < this.channels.length ? index : -1;
  }

  #isBypass(text: string): boolean {
    const port = this.memory.ports[this.#indexOf(text.slice(1, 3))];
    return port !== undefined && text.startsWith(port.delimiter) && !passesModbus(this.#front.host);
  }

  #take(text: string): void {
    const { address, host } = this.#front;
    const frame = passesModbus(host) ? decodeModbus(text, host.endChar) : undefined;
    if (frame) {
      const mode = this.memory.ports[frame.address - address]?.endChar;
      for (const channel of this.channels) channel.stopWaiting();
      if (mode) this.channels[frame.address - address]?.send(convertModbus(text, host.endChar, mode));
    } else if (this.#version < 4) {
      const ending = terminatorOf(host.endChar);
      const overlooked = this.#options.quirks?.overlooksEndChar && !ending && !this.#isBypass(text);
      this.#obey(overlooked ? text.replace(ANY_ENDING, "") : text.slice(0, text.length - ending.length), ending);
    } else this.#takeLines(text);
  }

  /** Firmware 4 hears everything up to a silence at once, which may be several lines of which one is its own. */
  #takeLines(text: string): void {
    for (let rest = text; rest; ) {
      const line = this.#isBypass(rest) ? rest : (/^[^\r\n]*[\r\n]*/.exec(rest)?.[0] ?? rest);
      const ending = ANY_ENDING.exec(line)?.[0] ?? "";
      this.#obey(line.slice(0, line.length - ending.length), ending);
      rest = rest.slice(line.length);
    }
  }

  #obey(line: string, ending: string): void {
    const front = this.#front;
    const text = front.checksum ? stripDconChecksum(line) : line;
    const terminals = this.#wired?.terminals;
    if (text === undefined || !terminals) return;
    if (text === "~**") terminals.feed();
    if (text === "#**") terminals.sample = { inputs: terminals.inputs, fresh: true };
    const index = this.#indexOf(text.slice(1, 3));
    const [port, channel] = [this.memory.ports[index], this.channels[index]];
    const bypass = this.#isBypass(text);
    const { refuses, refusesPastBlock } = this.#options.quirks ?? {};
    if (refusesPastBlock && text.startsWith(`$${hex(front.address + this.channels.length)}`)) {
      this.#say(`?${hex(front.address)}`, ending, front, THINKING_MS);
    }
    if (!port || !channel || !(bypass || /^[$#@~]/.test(text))) return;

    if (this.commands.push(text) > 1000) this.commands.shift();
    if (this.#version >= 4) this.#hostEnding = ending;
    for (const other of this.channels) other.stopWaiting();
    if (bypass) {
      channel.send(text.slice(3) + (this.#isTransparent(port) ? ending : terminatorOf(port.endChar)));
      return;
    }
    const [hardware, firmware, version] = [this.#hardware, this.#firmware, this.#version];
    const scene: Scene = {
      hardware,
      firmware,
      version,
      memory: this.memory,
      port,
      channel,
      channels: this.channels,
      terminals,
    };
    const command = text.charAt(0) + text.slice(3);
    const outcome = refuses?.test(command) ? REFUSED : runCommand(COMMANDS, scene, command);
    const reply = this.#word(outcome, text.slice(1, 3));
    // The reply still goes out with the settings that the command came in with.
    if (reply !== undefined) this.#say(reply, ending, front, THINKING_MS);
    for (const other of this.channels) other.catchUp();
  }

  /** With no end character on either side, the host's and the device's pass through as data. */
  #isTransparent(port: PortMemory): boolean {
    return port.endChar === "none" && this.#front.host.endChar === "none";
  }

  #word(outcome: Outcome, address: string): string | undefined {
    if (typeof outcome !== "object") return outcome === undefined ? undefined : `!${address}${outcome}`;
    if ("data" in outcome) return (outcome.prefixed ? `!${address}` : "") + outcome.data;
    return outcome.frame.replace(/^([?>])AA/, `$1${address}`);
  }

  #passToHost(index: number, data: string, delayMs: number): void {
    const front = this.#front;
    const port = this.memory.ports[index] as PortMemory;
    if (passesModbus(front.host)) {
      this.#say(convertModbus(data, port.endChar, front.host.endChar), "", { ...front, checksum: false }, delayMs);
      return;
    }
    const ending = this.#isTransparent(port) ? "" : (this.#hostEnding ?? terminatorOf(front.host.endChar));
    this.#say((port.prefix ? `!${hex(front.address + index)}` : "") + data, ending, front, delayMs);
  }

  #say(text: string, ending: string, { checksum, host: { baud, format } }: Front, delayMs: number): void {
    const frame = text + (checksum ? dconChecksum(text) : "") + ending;
    this.#wired?.port.send(textToBytes(frame), { baud, format }, delayMs);
  }
}
