import type { OpenLink } from "../../bus/link.ts";
import { byteSum, bytesToText, concatBytes, textToBytes } from "../../bytes.ts";
import { type SerialSettings, wireTimeMs } from "../../protocols/connection.ts";
import { ipToBytes } from "../../protocols/lan-addresses.ts";
import { reportAtSetting, setAtSetting } from "./t2-at-settings.ts";
import type { SimulatedT2 } from "./t2-module.ts";

const PAYLOAD_SIZES: Record<number, number> = { 190: 67, 191: 63, 187: 112, 186: 28 };
const NOTHING = new Uint8Array();

/** A T2's serial port as a set-up tool sees it: the binary protocols with the CFG pin low, AT commands otherwise. */
export class T2Console {
  cfgLow: boolean;
  mode: "data" | "offered" | "at" = "data";
  readonly #module: SimulatedT2;
  #pending: Uint8Array = NOTHING;

  constructor(module: SimulatedT2, cfgLow: boolean) {
    this.#module = module;
    this.cfgLow = cfgLow;
    module.onPower(() => {
      this.mode = "data";
      this.#pending = NOTHING;
    });
  }

  /** Returns what the module sends back. */
  receive(bytes: Uint8Array): Uint8Array {
    if (this.#module.booting) return NOTHING;
    this.#pending = concatBytes(this.#pending, bytes);
    return this.cfgLow ? this.#answerBinary() : textToBytes(this.#answerText());
  }

  readonly open: OpenLink = async (initial, events) => {
    let settings = initial;
    let isOpen = true;
    return {
      latencyMs: 0,
      configure: async (next) => {
        settings = next;
      },
      write: async (bytes) => {
        const own: SerialSettings = this.cfgLow ? { baud: 9600, format: "N81" } : this.#module.settings;
        if (own.baud !== settings.baud || own.format !== settings.format) return;
        const reply = this.receive(bytes);
        if (reply.length === 0) return;
        this.#module.clock.after(wireTimeMs(bytes.length + reply.length, own) + 5, () => {
          if (isOpen) events.onData(reply);
        });
      },
      close: async () => {
        isOpen = false;
      },
    };
  };

  #answerBinary(): Uint8Array {
    const module = this.#module;
    const frame = this.#pending;
    const command = frame[1] ?? 0;
    const size = PAYLOAD_SIZES[command];
    const needed = size ? size + 3 : command === 0xb1 ? 3 : 2;
    if (frame[0] === 0x55 && frame.length < needed) return NOTHING;
    this.#pending = NOTHING;
    if (frame[0] !== 0x55) return NOTHING;

    if (command === 0xbd) {
      const { basic, port } = module.stored;
      return concatBytes([0x55, 0xbd], basic, port, ipToBytes(module.ip).reverse(), [module.version]);
    }
    if (command === 0xbc) {
      const body = concatBytes(module.readT24(), [module.version]);
      return concatBytes([0x55, 0xbc], body, [byteSum(body)]);
    }
    if (command === 0xb1 && frame[2] === 0x5a) {
      module.restart();
      return Uint8Array.of(0xba, 0x4b);
    }
    if (!size) return Uint8Array.of(0x45);
    const payload = frame.subarray(2, 2 + size);
    // The port block is acknowledged with the basic block's code.
    const code = command === 0xbf ? 0xbe : command;
    if (byteSum(payload) !== frame[2 + size]) return Uint8Array.of(code, 0x45);
    if (command === 0xba) module.writeT24(payload);
    else if (command === 0xbb) {
      module.writeBlock("cloud", payload.subarray(0, 28));
      module.writeBlock("packets", payload.subarray(28));
    } else module.writeBlock(command === 0xbe ? "basic" : "port", payload);
    return Uint8Array.of(code, 0x4b);
  }

  #answerText(): string {
    const text = bytesToText(this.#pending);
    if (this.mode === "at" ? !text.includes("\r") : /^\+{1,2}$/.test(text)) return "";
    this.#pending = NOTHING;
    if (this.mode === "at") {
      const [, name, argument] = /^AT\+(\w+)(?:=(.*))?$/i.exec(text.trim()) ?? [];
      const result = name ? this.#run(name.toUpperCase(), argument?.split(",")) : undefined;
      if (result === undefined && this.#module.options.ignoresUnknown) return "";
      return `${text.trim()}\r\n${result === undefined ? "+ERR=-2" : result ? `+OK=${result}` : "+OK"}\r\n`;
    }
    const confirmed = this.mode === "offered" && text === "a";
    this.mode = confirmed ? "at" : text === "+++" ? "offered" : "data";
    return { at: "+ok", offered: "a", data: "" }[this.mode];
  }

  /** The value to report, empty for a plain acknowledgement, or undefined for an error. */
  #run(name: string, fields: string[] | undefined): string | undefined {
    const module = this.#module;
    if (fields) return setAtSetting(module, name, fields) ? "" : undefined;
    if (name === "ENTM") this.mode = "data";
    else if (name === "Z") module.restart();
    else if (name === (module.options.atCommands === "later" ? "RELD" : "CLEAR")) module.factoryReset();
    else return reportAtSetting(module, name);
    return "";
  }
}
