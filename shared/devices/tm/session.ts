import type { ModuleClient } from "../../bus/client.ts";
import { borrowOutputs } from "../output-guard.ts";
import type { Spec } from "./specs.ts";

/** How the module stood when it was opened. */
export interface Standing {
  /** It started in INIT mode. */
  init: boolean;
  /** It runs normally and says that its switch is at Run, so DCON will refuse new line settings. */
  locked: boolean;
}

/** One open module. Reads of stored values are remembered, because several settings often share a reply. */
export class Session {
  readonly client: ModuleClient;
  readonly spec: Spec;
  readonly standing: Standing;
  /** For each line setting written so far, whether the module began to use it at once. */
  readonly tookEffect = new Map<string, boolean>();
  /** Commands that the module leaves unanswered. Finding that out takes most of a second, so `forget` keeps them. */
  readonly ignored = new Set<string>();
  /** The address that the module acknowledged storing, for one whose other replies in INIT mode all carry 00. */
  acknowledgedAddress: number | undefined;
  readonly #replies = new Map<string, unknown>();

  constructor(client: ModuleClient, spec: Spec, standing: Standing) {
    this.client = client;
    this.spec = spec;
    this.standing = standing;
  }

  get route(): "dcon" | "modbus" {
    return this.client.connection.protocol === "dcon" ? "dcon" : "modbus";
  }

  forget(): void {
    this.#replies.clear();
  }

  async remember<Reply>(key: string, read: () => Promise<Reply>): Promise<Reply> {
    if (this.#replies.has(key)) return this.#replies.get(key) as Reply;
    const reply = await read();
    this.#replies.set(key, reply);
    return reply;
  }

  ask(command: string): Promise<string> {
    return this.remember(command, () => this.client.ask(command));
  }

  registers(offset: number, count: number): Promise<number[]> {
    return this.remember(`registers ${offset} ${count}`, () => this.client.readHoldingRegisters(offset, count));
  }

  coils(offset: number, count: number): Promise<boolean[]> {
    return this.remember(`coils ${offset} ${count}`, () => this.client.readCoils(offset, count));
  }

  /** The steps that put the outputs back each get a session that remembers nothing and cannot be stopped. */
  borrowOutputs(work: () => Promise<void>, steps: ((steady: Session) => Promise<void>)[]): Promise<void> {
    const restore = steps.map((step) => (steady: ModuleClient) => step(new Session(steady, this.spec, this.standing)));
    return borrowOutputs(this.client, work, restore);
  }

  /** A DCON command that changes something, and so is sent only once. */
  async command(command: string): Promise<void> {
    await this.client.ask(command, { once: true, anyAddress: true });
  }
}
