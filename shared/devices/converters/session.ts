import type { ModuleClient } from "../../bus/client.ts";
import { NAME_COMMAND } from "../../bus/identity.ts";
import { END_BY_SILENCE_MS } from "../../bus/timing.ts";
import type { Connection } from "../../protocols/connection.ts";
import { badReply } from "../replies.ts";
import type { SettingValue, Values } from "../setting.ts";
import type { Codec } from "./codecs.ts";
import { askUntilUnderstood, StreamPacer } from "./foreign-replies.ts";
import { type Feature, firmwareVersion, hasFeature, type Port, SINCE, type Spec } from "./specs.ts";

/** A converter writes its EEPROM or flash before it answers. */
const STORE_MS = 100;
/** After `!AA`, unless it repeats the value. */
const LONGEST_ACKNOWLEDGEMENT = 3;
/** Covers the longest command at 1200 baud. */
const SLOW_MARGIN_MS = 600;

/** How long a converter with these values waits before it takes a command for complete. */
export function commandDelayMs(values: Values): number {
  return values.endChar === "none" ? Number(values.commandTimeoutMs ?? 0) : 0;
}

/** One open converter. A command goes to a port's address, or without a port to the converter's first. */
export class Session {
  readonly client: ModuleClient;
  readonly spec: Spec;
  readonly firmware: string | null;
  readonly init: boolean;
  /** Line settings that the module stored without starting to use them. */
  readonly waitingForRestart = new Set<string>();
  /** From recognition. It serves the first read, before any write, and saves a slow module a second. */
  addressJustRead: number | undefined;
  readonly #pacer: StreamPacer;
  readonly #replies = new Map<string, string>();

  constructor(client: ModuleClient, spec: Spec, firmware: string | null, init: boolean) {
    this.client = client;
    this.#pacer = new StreamPacer(client);
    this.spec = spec;
    this.firmware = firmware;
    this.init = init;
  }

  /** Firmware that gives no version counts as 3: it might take `$AAUL` for `$AAU`, and give up a message. */
  has(feature: Feature): boolean {
    const unknown = firmwareVersion(this.firmware) === undefined;
    return hasFeature(this.spec, this.firmware, feature) && !(unknown && SINCE[feature] >= 4);
  }

  addressOf(port?: Port): number {
    return (this.client.connection.address + (port?.offset ?? 0)) & 0xff;
  }

  forget(): void {
    this.#replies.clear();
  }

  /** For stored values: the reply is remembered. */
  async read<Value extends SettingValue>(command: string, codec: Codec<Value>, port?: Port): Promise<Value> {
    const key = `${port?.offset ?? 0}${command}`;
    return askUntilUnderstood(
      this.client,
      async () => this.#replies.get(key) ?? this.ask(command, port),
      (reply) => {
        const value = this.#understand(reply, codec.decode);
        this.#replies.set(key, reply);
        return value;
      },
    );
  }

  /** For what changes by itself: the module is asked each time. */
  poll<Value>(command: string, decode: (reply: string) => Value, port?: Port): Promise<Value> {
    return askUntilUnderstood(
      this.client,
      () => this.ask(command, port),
      (reply) => this.#understand(reply, decode),
    );
  }

  ask(command: string, port?: Port): Promise<string> {
    return this.#pacer.send(() => this.client.ask(command, { address: this.addressOf(port) }));
  }

  /** Sent once. The manuals show such replies with other addresses than the one asked. */
  async write(command: string, port?: Port): Promise<void> {
    this.forget();
    this.addressJustRead = undefined;
    const responseMs = this.client.responseMs + STORE_MS;
    const options = { address: this.addressOf(port), once: true, anyAddress: true, responseMs };
    const reply = (await this.#pacer.send(() => this.client.ask(command, options))).trim();
    if (reply.length <= LONGEST_ACKNOWLEDGEMENT || command.endsWith(reply)) return;
    this.#pacer.suspect();
    throw badReply(reply, "an acknowledgement");
  }

  /** Writes a line setting, and goes where the module goes. In INIT mode it stays. */
  async move(key: string, change: Partial<Connection>, command: string, probe = () => this.probe()): Promise<void> {
    if (this.init) return this.write(command);
    const sending = this.write(command);
    if (await this.client.follow(change, () => sending, probe)) {
      this.waitingForRestart.delete(key);
      return;
    }
    this.waitingForRestart.add(key);
    // If it stayed because the command was lost, the plan must hear of that to send it again.
    await sending;
  }

  /** Makes the client, and later ones for the same target, wait for a module that is about to become slower. */
  allowForSilence(values: Values): void {
    const { client } = this;
    const waitsAlready = !this.has("anyEndChar") || client.connection.endChar === "none" ? END_BY_SILENCE_MS : 0;
    const delayMs = commandDelayMs(values);
    if (this.init || delayMs <= waitsAlready + client.responseMs) return;
    client.options.timeoutMs = Math.max(client.options.timeoutMs ?? 0, delayMs + SLOW_MARGIN_MS);
  }

  /** The manuals promise the name at the first address only, so a port is asked for its baud rate. */
  async probe(port?: Port): Promise<void> {
    await this.ask(port ? "$AAB1" : NAME_COMMAND, port);
  }

  #understand<Value>(reply: string, decode: (reply: string) => Value): Value {
    try {
      return decode(reply);
    } catch (error) {
      this.#pacer.suspect();
      throw error;
    }
  }
}
