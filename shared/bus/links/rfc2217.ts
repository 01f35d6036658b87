import { concatBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import {
  COM_PORT,
  CONFIRMATION,
  comPortCommand,
  comPortValues,
  escapeData,
  NO_FLOW_CONTROL,
  negotiation,
  OPTIONS,
  TelnetReader,
  VERBS,
} from "../../protocols/telnet.ts";
import type { Envelope, Socket } from "./envelope.ts";

/** Most servers speak first. On a raw port our own greeting would go out on the bus, so theirs is waited for. */
const GREETING_MS = 300;
const ANSWER_MS = 3000;
/** A server reports the rate that its divider makes, which a UART tolerates this far. */
const BAUD_TOLERANCE = 0.02;
const WANTED = new Map<number, number[]>([
  [VERBS.will, [OPTIONS.binary, OPTIONS.noGoAhead, OPTIONS.comPort]],
  [VERBS.do, [OPTIONS.binary, OPTIONS.noGoAhead]],
]);

/** Telnet with the COM port option: the far port takes its baud rate and format from us, and confirms them. */
export class Rfc2217Envelope implements Envelope {
  readonly #socket: Socket;
  readonly #reader = new TelnetReader({
    onNegotiation: (verb, option) => this.#negotiate(verb, option),
    onComPort: (command, value) => this.#confirmed.set(command - CONFIRMATION, value),
  });
  /** Each thing is said once, or the two sides would acknowledge each other for ever. */
  readonly #said = new Set<string>();
  readonly #confirmed = new Map<number, number>();
  #greeted = false;
  #takesSettings: boolean | undefined;
  #onReceived: (() => void) | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  async configure(settings: SerialSettings): Promise<void> {
    if (!this.#takesSettings) await this.#greet();
    const { name } = this.#socket;
    const values = comPortValues(settings);
    this.#confirmed.clear();
    await this.#socket.send(concatBytes(...Array.from(values, ([command, value]) => comPortCommand(command, value))));
    if (!(await this.#waitFor(() => [...values.keys()].every((command) => this.#confirmed.has(command)), ANSWER_MS))) {
      throw new MultidropError(
        "port-failed",
        `${name} did not confirm the line settings ${settings.baud} ${settings.format}.`,
        "Check that its serial port exists, and that it lets clients change the settings.",
      );
    }
    for (const [command, value] of values) {
      if (Math.abs((this.#confirmed.get(command) ?? 0) - value) <= value * BAUD_TOLERANCE) continue;
      throw new MultidropError(
        "unsupported",
        `The serial port of ${name} cannot be set to ${settings.baud} ${settings.format}.`,
      );
    }
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#socket.send(escapeData(bytes));
  }

  receive(bytes: Uint8Array): void {
    const data = this.#reader.push(bytes);
    this.#onReceived?.();
    if (data.length > 0) this.#socket.events.onData(data);
  }

  async #greet(): Promise<void> {
    const { name, listenOnly } = this.#socket;
    if ((await this.#waitFor(() => this.#greeted, listenOnly ? ANSWER_MS : GREETING_MS)) || !listenOnly) {
      for (const [verb, options] of WANTED) for (const option of options) this.#say(verb, option);
      await this.#waitFor(() => this.#takesSettings !== undefined, ANSWER_MS);
    }
    if (this.#takesSettings) return this.#socket.send(comPortCommand(COM_PORT.control, NO_FLOW_CONTROL));
    throw this.#greeted
      ? new MultidropError(
          "port-failed",
          `${name} speaks Telnet, but does not take line settings by RFC 2217.`,
          `Turn RFC 2217 on in the serial server, or set its port to raw TCP and use tcp://${name}.`,
        )
      : new MultidropError(
          "port-failed",
          `${name} does not speak RFC 2217.`,
          `For a raw port use tcp://${name}, and for a T2 that takes line settings tcp://${name}?rfc2217=on.`,
        );
  }

  #negotiate(verb: number, option: number): void {
    this.#greeted = true;
    if (option === OPTIONS.comPort && (verb === VERBS.do || verb === VERBS.dont))
      this.#takesSettings = verb === VERBS.do;
    if (verb !== VERBS.do && verb !== VERBS.will) return;
    const [yes, no] = verb === VERBS.do ? [VERBS.will, VERBS.wont] : [VERBS.do, VERBS.dont];
    this.#say(WANTED.get(VERBS.will)?.includes(option) ? yes : no, option);
  }

  #say(verb: number, option: number): void {
    if (this.#said.has(`${verb} ${option}`)) return;
    this.#said.add(`${verb} ${option}`);
    void this.#socket.send(negotiation(verb, option));
  }

  /** False when the time is up. Rejects when the connection ends. */
  async #waitFor(isDone: () => boolean, milliseconds: number): Promise<boolean> {
    const { clock, ended } = this.#socket;
    const limit = clock.now() + milliseconds;
    while (!isDone() && !ended.aborted && limit - clock.now() > 1) {
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          cancel();
          ended.removeEventListener("abort", wake);
          resolve();
        };
        const cancel = clock.after(limit - clock.now(), wake);
        ended.addEventListener("abort", wake);
        this.#onReceived = wake;
      });
    }
    this.#onReceived = undefined;
    ended.throwIfAborted();
    return isDone();
  }
}
