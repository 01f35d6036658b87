import { modbusRequest, type Request } from "../../bus/requests.ts";
import { bytesToHex, bytesToText, hex, textToBytes } from "../../bytes.ts";
import { hasCode, MultidropError } from "../../errors.ts";
import { type EndChar, wireTimeMs } from "../../protocols/connection.ts";
import { ifAnswered } from "../replies.ts";
import { CHARACTER, decimal, FLAG, SEPARATOR } from "./codecs.ts";
import { isModbus } from "./end-chars.ts";
import { dataFramer, encodeBypass, unwrap } from "./port-data.ts";
import type { Session } from "./session.ts";
import { readEndMode } from "./settings/end-modes.ts";
import type { Port } from "./specs.ts";

/** What came back through a port. */
export interface PortReply {
  /** In hex, without the converter's prefix, checksum and end character. Null when nothing came. */
  bytes: string | null;
  /** Until the end of the reply, or how long it was waited for. */
  ms: number;
  notice?: string;
}

const FACTORY_RESPONSE_TIMEOUT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;
/** The largest buffer holds 50 KB. */
const MOST_BYTES = 52_000;
/** The converter collects an answer before it passes it on. This many characters are allowed for. */
const USUAL_ANSWER_LENGTH = 256;
const END_OF_DATA_MS = 30;
const BUFFER_PATIENCE_MS = 200;
const MOST_MESSAGES_DRAINED = 500;
const UNCHECKED = "The reply has no correct checksum, so it may be damaged.";
const JOINED =
  "The converter has no separator, so the messages of its ports run together. Set one, or read port by port (read-each).";

/** Talks to the devices behind a converter, and works its buffers and handshake lines. */
export class PortDriver {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  get all(): readonly Port[] {
    return this.#session.spec.ports;
  }

  /** By its name in any case. With no name, the port at `address`. */
  find(name: string | undefined, address?: number): Port {
    const { spec } = this.#session;
    const port = spec.ports.find((candidate) =>
      name === undefined ? this.addressOf(candidate) === address : candidate.name === name.toUpperCase(),
    );
    if (port) return port;
    const hint = `Its device ports are ${spec.ports.map((known) => known.name).join(", ")}.`;
    throw new MultidropError("invalid-value", `The ${spec.name} has no device port ${name ?? `at ${address}`}.`, hint);
  }

  addressOf(port: Port): number {
    return this.#session.addressOf(port);
  }

  /** In a Modbus mode, `data` is a function code and its data, for the device with the port's address. */
  async send(port: Port, data: Uint8Array): Promise<PortReply> {
    const session = this.#session;
    const { connection } = session.client;
    if (connection.format[1] === "7" && data.some((byte) => byte > 0x7f)) {
      throw new MultidropError("invalid-value", `The RS-485 side (${connection.format}) cannot carry bytes above 7F.`);
    }
    const hostMode = await readEndMode(session);
    const waitMs = await this.#answerTimeMs(port, data.length);
    if (isModbus(hostMode) && !session.init) return this.#sendModbus(port, data, hostMode, waitMs);

    // In mode `none` an end character counts as data, also on firmware that takes commands with one.
    const endChar = hostMode === "none" && !session.init ? "none" : (connection.endChar ?? "cr");
    const head = (await session.read("$AAC", CHARACTER, port)) + hex(this.addressOf(port));
    const request = encodeBypass(head, bytesToText(data), { ...connection, endChar });
    return this.#fetch(request, endChar, waitMs, port);
  }

  /** Takes the oldest message out of the buffer, or everything if the port has no end character. */
  async readBuffer(port: Port): Promise<PortReply> {
    const session = this.#session;
    const padded = session.has("bufferCommands") && (await ifAnswered(session.read("$AAUL", decimal(), port)));
    // `$AAUR` says so when the buffer is empty. Early tM-752N firmware lacks it.
    if (session.spec.series === "tm-752n" || (session.has("bufferCommands") && !padded)) {
      const reply = await ifAnswered(this.#take("UR", port));
      if (reply?.bytes === bytesToHex(textToBytes("N/A"), "")) return { bytes: null, ms: reply.ms };
      if (reply && reply.bytes !== null) return reply;
    }
    return this.#take("U", port);
  }

  /** One message from each port's buffer, joined by the separator. */
  async readAllBuffers(): Promise<PortReply> {
    this.#requireFirmware4("read all buffers at once");
    const joined = this.all.length > 1 && (await ifAnswered(this.#session.read("$AAUS", SEPARATOR))) === "none";
    const reply = await this.#take("UA");
    return joined && reply.bytes !== null ? { notice: JOINED, ...reply } : reply;
  }

  async countBuffer(port: Port): Promise<number> {
    this.#requireFirmware4("count the messages in a buffer");
    return this.#session.poll("$AAUN", decimal().decode, port);
  }

  /** Without the command for it, the buffer is read until it is empty. */
  async clearBuffer(port: Port): Promise<void> {
    if (this.#session.has("bufferCommands")) return this.#session.write("$AAUC", port);
    for (let taken = 0; taken < MOST_MESSAGES_DRAINED; taken++) {
      if ((await this.readBuffer(port)).bytes === null) return;
    }
    const message = `${port.name} still has data after ${MOST_MESSAGES_DRAINED} messages were taken out.`;
    throw new MultidropError("check-failed", message, "Stop the device from sending, and clear again.");
  }

  async readCts(port: Port): Promise<boolean> {
    this.#requireHandshake(port);
    return this.#session.poll("$AAW", FLAG.decode, port);
  }

  async setRts(port: Port, high: boolean): Promise<void> {
    this.#requireHandshake(port);
    await this.#session.write(`$AAX${FLAG.encode(high)}`, port);
  }

  #requireFirmware4(action: string): void {
    if (this.#session.has("bufferCommands")) return;
    const message = `This ${this.#session.spec.name} cannot ${action}.`;
    throw new MultidropError("unsupported", message, "That needs an I-752N with firmware 4.");
  }

  #requireHandshake(port: Port): void {
    if (port.handshake) return;
    throw new MultidropError(
      "unsupported",
      `${port.name} of the ${this.#session.spec.name} has no commands for CTS and RTS.`,
    );
  }

  async #answerTimeMs(port: Port, sent: number): Promise<number> {
    const session = this.#session;
    const read = (command: string): Promise<number | undefined> => ifAnswered(session.read(command, decimal(), port));
    const [response, character] = session.has("timeouts") ? [await read("$AAJ1"), await read("$AAJ2")] : [];
    const wireMs = wireTimeMs(sent + USUAL_ANSWER_LENGTH, { baud: (await read("$AAB1")) || 9600, format: "E81" });
    return Math.min(LONGEST_WAIT_MS, (response ?? FACTORY_RESPONSE_TIMEOUT_MS) + (character ?? 0) + wireMs);
  }

  async #sendModbus(port: Port, pdu: Uint8Array, mode: string, waitMs: number): Promise<PortReply> {
    if (!pdu[0] || pdu[0] > 0x7f || pdu.length > 253) {
      const hint = "Send the function code and its data in hex, like 03 00 00 00 01.";
      throw new MultidropError("invalid-value", "The converter passes Modbus, and this is no Modbus request.", hint);
    }
    const protocol = mode === "modbus-ascii" ? "ascii" : "rtu";
    const request = modbusRequest({ ...this.#session.client.connection, protocol, address: this.addressOf(port) }, pdu);
    const { reply, ms } = await this.#exchange(request, waitMs);
    return { bytes: reply ? bytesToHex(reply, "") : null, ms };
  }

  async #take(command: string, port?: Port): Promise<PortReply> {
    const { connection, responseMs } = this.#session.client;
    const address = hex(this.#session.addressOf(port));
    const request = encodeBypass(`$${address}`, command, connection);
    const reply = await this.#fetch(request, connection.endChar ?? "cr", responseMs + BUFFER_PATIENCE_MS, port);
    if (reply.bytes !== bytesToHex(textToBytes(`?${address}`), "")) return reply;
    throw new MultidropError("refused", `The ${this.#session.spec.name} refused $${address}${command}.`);
  }

  async #fetch(request: Uint8Array, endChar: EndChar, waitMs: number, port?: Port): Promise<PortReply> {
    const session = this.#session;
    const { connection } = session.client;
    const prefixed = port && session.has("addressPrefix") && (await ifAnswered(session.read("$AAE", FLAG, port)));
    // From a port that keeps its device's end characters, one of them is not yet the end.
    const endsCleanly = port !== undefined && (await readEndMode(session, port)) !== "none";
    const { reply, ms } = await this.#exchange(
      {
        settings: connection,
        protocol: "dcon",
        // Unset for a frame that lacks the usual end character, so that the line clears it from other modules.
        endChar: endChar === (connection.endChar ?? "cr") ? endChar : undefined,
        request,
        framer: dataFramer(endsCleanly ? endChar : "none"),
        quietMs: END_OF_DATA_MS,
        maxBytes: MOST_BYTES,
      },
      waitMs,
    );
    if (reply === undefined) return { bytes: null, ms };
    const { data, unchecked } = unwrap(reply, { ...connection, endChar }, prefixed ? this.addressOf(port) : undefined);
    return { bytes: bytesToHex(textToBytes(data), ""), ms, ...(unchecked && { notice: UNCHECKED }) };
  }

  /** Silence is an answer too, once the converter itself has shown that it is there. Nothing is sent twice. */
  async #exchange<Reply>(request: Request<Reply>, waitMs: number): Promise<{ reply?: Reply; ms: number }> {
    const { line, options } = this.#session.client;
    const { priority, signal, timeoutMs = 0 } = options;
    const started = line.clock.now();
    try {
      const answer = await line.exchange({ ...request, priority, signal, responseMs: waitMs + timeoutMs });
      return { reply: answer.reply, ms: answer.milliseconds };
    } catch (error) {
      if (!hasCode(error, "no-reply")) throw error;
      const ms = line.clock.now() - started;
      // Another program may have changed the delimiter.
      this.#session.forget();
      await this.#session.probe();
      return { ms };
    }
  }
}
