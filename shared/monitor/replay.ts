import { systemClock } from "../bus/clock.ts";
import type { Exchange, Line } from "../bus/line.ts";
import { createClient } from "../bus/module-client.ts";
import { bitsToMask, bytesToText } from "../bytes.ts";
import { findDconCommand } from "../devices/meaning/dcon.ts";
import { spanOf } from "../devices/meaning/modbus.ts";
import type { Model } from "../devices/model.ts";
import type { OverhearingClient } from "../devices/overheard.ts";
import type { SettingValue } from "../devices/setting.ts";
import { MultidropError } from "../errors.ts";
import { isRead } from "../protocols/modbus.ts";
import { decodeAscii } from "../protocols/modbus-ascii.ts";
import { decodeRtu } from "../protocols/modbus-rtu.ts";
import { TABLES } from "../protocols/register-tables.ts";
import type { Dated } from "./heard-values.ts";
import type { Identity } from "./knowledge.ts";
import { standInFor } from "./stand-ins.ts";
import type { Station } from "./station.ts";

/** What a replay puts where nothing was heard. */
export interface Filling {
  word: number;
  digit: string;
  /** Also where none of a request's registers was heard. Otherwise that is refused, which a driver may get round. */
  everywhere: boolean;
}

class NotHeard extends MultidropError {
  constructor() {
    super("refused", "The master has not asked the module for this.");
  }
}

/** When the master last changed a setting over DCON. Nothing that was known before that can be trusted. */
function reconfiguredAt({ values }: Station, model: Model | undefined): number | undefined {
  const times = [...values.commands.values()]
    .filter(({ command, written }) => written && !/^~..3/.test(command))
    .filter(({ command }) => findDconCommand(command, model)?.effect === "setting")
    .map(({ time }) => time);
  return times.length > 0 ? Math.max(...times) : undefined;
}

/** Lets a driver talk to a module's past: its client has no port, and answers from what was heard. */
export class Replay {
  readonly client: OverhearingClient;
  /** What was heard and has been handed out, but for settings. */
  readonly used: Dated[] = [];
  /** Settings that are neither heard nor given. The driver got the factory's, only to show what else it needs. */
  readonly missing = new Set<string>();
  /** When the master last wrote a setting that was asked for. */
  settingWrittenAt = Number.NEGATIVE_INFINITY;
  /** Something was made up. */
  filled = false;
  readonly #station: Station;
  readonly #identity: Identity | undefined;
  readonly #filling: Filling | undefined;
  readonly #reconfiguredAt: number | undefined;
  #readsSetting = false;

  constructor(station: Station, identity?: Identity, filling?: Filling) {
    this.#station = station;
    this.#identity = identity;
    this.#filling = filling;
    this.#reconfiguredAt = reconfiguredAt(station, identity?.model);
    const refuse = (): Promise<never> => Promise.reject(new NotHeard());
    const line: Partial<Line> = {
      port: "",
      clock: systemClock,
      echoes: false,
      latencyMs: 0,
      exchange: async <Reply>(exchange: Exchange<Reply>) => ({
        reply: this.#answer(exchange) as Reply,
        milliseconds: 0,
      }),
      send: refuse,
      listen: refuse,
      supports: async () => false,
    };
    const { address, protocol } = station;
    const client = createClient(line as Line, { address, protocol, baud: 9600, format: "N81", checksum: false });
    this.client = Object.assign(client, { setting: this.#setting });
  }

  readonly #setting: OverhearingClient["setting"] = async (key, read): Promise<SettingValue> => {
    const wasReading = this.#readsSetting;
    this.#readsSetting = true;
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof NotHeard) || !this.#identity) throw error;
      const { settings, model } = this.#identity;
      const given = settings.user[key] ?? (this.#reconfiguredAt === undefined ? settings.project[key] : undefined);
      if (given !== undefined) return given;
      const factory = model?.settings.find((setting) => setting.key === key)?.factory;
      if (factory === undefined) throw error;
      this.missing.add(key);
      return factory;
    } finally {
      this.#readsSetting = wasReading;
    }
  };

  #answer({ protocol, request }: Exchange<unknown>): string | Uint8Array {
    if (protocol === "dcon") return this.#answerDcon(bytesToText(request).trimEnd());
    const frame = protocol === "ascii" ? decodeAscii(request)[0] : decodeRtu(request);
    if (frame?.address !== this.#station.address) throw new NotHeard();
    return this.#answerModbus(frame.pdu);
  }

  #use(heard: readonly Dated[]): void {
    if (!this.#readsSetting) this.used.push(...heard);
    else
      for (const { time, written } of heard) if (written) this.settingWrittenAt = Math.max(this.settingWrittenAt, time);
  }

  #answerDcon(text: string): string {
    const { address, values } = this.#station;
    if (Number.parseInt(text.slice(1, 3), 16) !== address) throw new NotHeard();
    const command = `${text[0]}AA${text.slice(3)}`;
    const layout = this.#identity?.model?.io;
    const digit = this.#filling?.digit;
    const fill = (like: string): string => {
      this.filled = true;
      return like.replace(/[0-9A-F]/gi, digit ?? "0");
    };
    const heard = values.commands.get(command);
    const found =
      heard && !heard.written
        ? { reply: heard.reply, from: [heard] }
        : layout && digit && !this.#readsSetting && standInFor(command, address, values, layout, fill);
    if (!found || found.from.some(({ time }) => time < (this.#reconfiguredAt ?? time))) throw new NotHeard();
    this.#use(found.from);
    return found.reply;
  }

  #answerModbus(pdu: Uint8Array): Uint8Array {
    const span = isRead(pdu) ? spanOf(pdu) : undefined;
    if (!span) throw new NotHeard();
    const registers = Array.from({ length: span.count }, (_, index) =>
      this.#station.values.register(span.table, span.offset + index),
    );
    const heard = registers.filter((register) => register !== undefined);
    const filling = this.#readsSetting ? undefined : this.#filling;
    if (heard.length < span.count) {
      if (!filling || (heard.length === 0 && !filling.everywhere)) throw new NotHeard();
      this.filled = true;
    }
    this.#use(heard);
    const words = registers.map((register) => register?.word ?? filling?.word ?? 0);
    const data = TABLES[span.table].bits
      ? Array.from({ length: Math.ceil(span.count / 8) }, (_, byte) =>
          bitsToMask(words.slice(byte * 8, byte * 8 + 8).map((word) => word % 2 === 1)),
        )
      : words.flatMap((word) => [word >> 8, word & 0xff]);
    return Uint8Array.of(pdu[0] ?? 0, data.length, ...data);
  }
}
