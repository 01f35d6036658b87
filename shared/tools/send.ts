import { NAME_REGISTER } from "../bus/identity.ts";
import type { Answer, Line } from "../bus/line.ts";
import { dconRequest, modbusRequest, type Request } from "../bus/requests.ts";
import { bytesToHex, bytesToText, hexToBytes, printable, textToBytes } from "../bytes.ts";
import { bringsDeviceData, explainDconReply, explainDconRequest, findDconCommand } from "../devices/meaning/dcon.ts";
import { explainModbusReply, explainModbusRequest, spanOf } from "../devices/meaning/modbus.ts";
import type { Model } from "../devices/model.ts";
import { hasCode, isLostReply, MultidropError } from "../errors.ts";
import { isModbusTcpPort, modbusTcpAdvice } from "../lan/network-port.ts";
import { END_CHARS } from "../protocols/connection.ts";
import { stripDconChecksum } from "../protocols/dcon.ts";
import type { Framer } from "../protocols/framer.ts";
import { exceptionCode, isRead, readRequest } from "../protocols/modbus.ts";
import { decodeRtu } from "../protocols/modbus-rtu.ts";
import type { LineSettings, TypedFrame } from "./typed-frame.ts";

export interface SentFrame {
  /** Both as a user would write them, without check bytes. A broadcast has no reply. */
  request: string;
  reply: string | null;
  /** From sending the request to the end of the reply. */
  ms: number;
  requestMeaning: string;
  meaning: string;
  /** A `?`, a Modbus exception, or an output command that a timed-out watchdog made the module ignore. */
  refused: boolean;
}

export interface SendOptions {
  settings: LineSettings;
  model?: Model;
  signal?: AbortSignal;
}

/** The frame is sent once only, so the wait allows for a module that stores a setting before it answers. */
const RESPONSE_MS = 500;
/** A converter gives its serial device a second. */
const DEVICE_RESPONSE_MS = 1500;
const END_OF_DATA_MS = 50;
const TRIES_BESIDE_MASTER = 3;

const UNTIL_SILENCE: Framer<Uint8Array> = { take: () => undefined, finish: (received) => received };

function deviceDataFramer({ checksum, endChar = "cr" }: LineSettings): Framer<string> {
  return {
    take: () => undefined,
    finish(received) {
      const whole = bytesToText(received);
      const end = END_CHARS[endChar];
      const text = end && whole.endsWith(end) ? whole.slice(0, -end.length) : whole;
      return printable(textToBytes((checksum && stripDconChecksum(text)) || text));
    },
  };
}

/** Whether what the app has read of the module's settings may be out of date after this frame. */
export function changesSettings(frame: TypedFrame, model: Model | undefined): boolean {
  if (frame.kind === "dcon") return findDconCommand(frame.text, model)?.effect === "setting";
  const span = frame.kind === "modbus" && !isRead(frame.pdu) ? spanOf(frame.pdu) : undefined;
  return span !== undefined && model?.holdsSetting?.(span.table, span.offset) === true;
}

/** A module ignores what it cannot parse, so silence often means a slip in the command, and no fault in the wiring. */
function dconAdvice(text: string, model: Model | undefined): string | undefined {
  if (text.startsWith("AA", 1)) return "In the manuals AA stands for the address. Write it as two hex digits, like 01.";
  if (/[a-z]/.test(text)) return "DCON commands are in capital letters, and a module ignores any other.";
  if (!model || findDconCommand(text, model)) return undefined;
  return `This is not a known command of the ${model.name}, and a module ignores one that it does not have.`;
}

function adviseOnSilence(advice: string | undefined): (error: unknown) => never {
  return (error) => {
    throw advice && hasCode(error, "no-reply") ? new MultidropError("no-reply", error.message, advice) : error;
  };
}

class Sender {
  readonly #line: Line;
  readonly #options: SendOptions;

  constructor(line: Line, options: SendOptions) {
    this.#line = line;
    this.#options = options;
  }

  async dcon(text: string, address: number | undefined): Promise<SentFrame> {
    const { settings, model } = this.#options;
    const request = dconRequest({ ...settings, address: address ?? 0 }, text);
    const asked = { request: text, requestMeaning: explainDconRequest(text, model) };
    if (address === undefined) return { ...asked, ...(await this.#broadcast(request)) };
    const { reply, milliseconds } = await (bringsDeviceData(text)
      ? this.#ask(
          { ...request, question: undefined, framer: deviceDataFramer(settings), quietMs: END_OF_DATA_MS },
          DEVICE_RESPONSE_MS,
        )
      : this.#askBesideMaster(request, findDconCommand(text, model)?.effect === "read").catch(
          adviseOnSilence(dconAdvice(text, model)),
        ));
    const meaning = explainDconReply(text, reply, model);
    const refused = bringsDeviceData(text) ? /^\?..$/.test(reply) : reply.startsWith("?") || reply === "!";
    return { ...asked, reply, ms: milliseconds, meaning, refused };
  }

  async modbus(text: string, address: number, pdu: Uint8Array): Promise<SentFrame> {
    const { settings, model } = this.#options;
    const connection = { ...settings, address };
    const request = modbusRequest(connection, pdu);
    const asked = { request: text, requestMeaning: explainModbusRequest({ address, pdu }, model) };
    if (address === 0 && !isModbusTcpPort(this.#line.port)) return { ...asked, ...(await this.#broadcast(request)) };
    if (request.mirrored && this.#line.echoes === undefined) {
      // The reply will be a copy of the request. Answered or not, a read shows whether the adapter makes copies too.
      await this.#ask(modbusRequest(connection, readRequest(3, NAME_REGISTER, 2)), 100).catch((error) => {
        if (!isLostReply(error)) throw error;
      });
    }
    const advice = decodeRtu(hexToBytes(text))
      ? "The frame ends in a CRC. Leave that out: it is added."
      : this.#line.quietMs === Infinity
        ? modbusTcpAdvice(this.#line.port)
        : undefined;
    const { reply, milliseconds } = await this.#askBesideMaster(request, isRead(pdu)).catch(adviseOnSilence(advice));
    return {
      ...asked,
      reply: bytesToHex([address, ...reply]),
      ms: milliseconds,
      meaning: explainModbusReply(pdu, reply, model),
      refused: exceptionCode(reply) !== undefined,
    };
  }

  async raw(text: string, bytes: Uint8Array): Promise<SentFrame> {
    const { reply, milliseconds } = await this.#ask({
      settings: this.#options.settings,
      protocol: "raw",
      request: bytes,
      framer: UNTIL_SILENCE,
      quietMs: END_OF_DATA_MS,
      mirrored: true,
    });
    const [requestMeaning = "", meaning = ""] = [bytes, reply].map((frame) => `As text: ${printable(frame)}`);
    return { request: text, requestMeaning, reply: bytesToHex(reply), ms: milliseconds, meaning, refused: false };
  }

  /** Before another master has been heard, our frame can meet one of its own. A read is then tried again, in a gap. */
  async #askBesideMaster<Reply>(request: Request<Reply>, onlyReads: boolean): Promise<Answer<Reply>> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#ask(request);
      } catch (error) {
        if (!onlyReads || !isLostReply(error) || !this.#line.otherMaster || attempt === TRIES_BESIDE_MASTER)
          throw error;
      }
    }
  }

  async #ask<Reply>(request: Request<Reply>, responseMs = RESPONSE_MS): Promise<Answer<Reply>> {
    const { signal, settings } = this.#options;
    const { timeoutMs } = settings;
    const answer = await this.#line.exchange({ ...request, priority: "user", signal, responseMs, timeoutMs });
    return { ...answer, milliseconds: Math.round(answer.milliseconds * 10) / 10 };
  }

  async #broadcast(request: Request<unknown>): Promise<Omit<SentFrame, "request" | "requestMeaning">> {
    await this.#line.send({ ...request, priority: "user", signal: this.#options.signal });
    return { reply: null, ms: 0, meaning: "Sent. A broadcast gets no reply.", refused: false };
  }
}

/** Sends the frame once, unless it is a read that met another master. A refusal is a result; a lost reply rejects. */
export function sendFrame(line: Line, frame: TypedFrame, options: SendOptions): Promise<SentFrame> {
  const sender = new Sender(line, options);
  if (frame.kind === "dcon") return sender.dcon(frame.text, frame.address);
  if (frame.kind === "modbus") return sender.modbus(frame.text, frame.address ?? 0, frame.pdu);
  return sender.raw(frame.text, frame.bytes);
}
