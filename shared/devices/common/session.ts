import type { ModuleClient } from "../../bus/client.ts";
import { hasCode, MultidropError } from "../../errors.ts";
import { borrowOutputs } from "../output-guard.ts";
import { ADDRESS_REGISTER } from "./registers.ts";

/** How a model differs from others in the commands that all of them share. */
export interface Traits {
  name: string;
  /** It has `$AAI` and `$AAP`, and its character format in the line byte. */
  reportsInit?: boolean;
  softInit?: boolean;
  /** Present for a model that may fall silent after `%`: how long it is sure to. */
  silenceMs?: number;
}

/** How the module stood when it was opened. */
export interface Standing {
  /** It started in INIT mode. */
  init: boolean;
  /** It runs normally and says that its switch is at Run, so DCON will refuse new line settings. */
  locked: boolean;
}

/** One open module. Reads of stored values are remembered, because several settings often share a reply. */
export class ModuleSession<Spec extends Traits = Traits> {
  readonly client: ModuleClient;
  readonly spec: Spec;
  readonly standing: Standing;
  /** For each line setting written so far, whether the module began to use it at once. */
  readonly tookEffect = new Map<string, boolean>();
  /** Commands that the module leaves unanswered. Finding that out takes most of a second, so `forget` keeps them. */
  readonly #ignored = new Set<string>();
  /** For each thing that firmware keeps in different places, the place that answered. */
  readonly #places = new Map<string, number>();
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

  /** A harmless read that every module answers. */
  async ping(): Promise<void> {
    if (this.route === "dcon") await this.client.ask("$AA2");
    else await this.client.readHoldingRegisters(ADDRESS_REGISTER, 1);
  }

  /**
   * For a read that some firmware lacks, which DCON answers with silence. That rejects with `unsupported`, and so do
   * all later reads of the same `kind`, without asking.
   */
  async unlessIgnored<Reply>(kind: string, read: () => Promise<Reply>): Promise<Reply> {
    for (let round = 0; round < 2 && !this.#ignored.has(kind); round++) {
      try {
        return await read();
      } catch (error) {
        if (!hasCode(error, "no-reply")) throw error;
        await this.ping();
      }
    }
    this.#ignored.add(kind);
    throw new MultidropError("unsupported", `The module ignores ${kind}: its firmware may lack that command.`);
  }

  /** Where manuals disagree: the first of the reads that the module does not refuse. It alone is used from then on. */
  async firstAccepted<Reply>(key: string, reads: readonly (() => Promise<Reply>)[]): Promise<Reply> {
    const known = reads[this.#places.get(key) ?? -1];
    if (known) return known();
    let refusal: unknown;
    for (const [place, read] of reads.entries()) {
      try {
        const reply = await read();
        this.#places.set(key, place);
        return reply;
      } catch (error) {
        if (!hasCode(error, "refused")) throw error;
        refusal ??= error;
      }
    }
    throw refusal;
  }

  registers(offset: number, count: number): Promise<number[]> {
    return this.remember(`registers ${offset} ${count}`, () => this.client.readHoldingRegisters(offset, count));
  }

  coils(offset: number, count: number): Promise<boolean[]> {
    return this.remember(`coils ${offset} ${count}`, () => this.client.readCoils(offset, count));
  }

  /** The steps that put the outputs back each get a session that remembers nothing and cannot be stopped. */
  borrowOutputs(work: () => Promise<void>, steps: ((steady: ModuleSession<Spec>) => Promise<void>)[]): Promise<void> {
    const restore = steps.map(
      (step) => (steady: ModuleClient) => step(new ModuleSession(steady, this.spec, this.standing)),
    );
    return borrowOutputs(this.client, work, restore);
  }

  /** A DCON command that changes something, and so is sent only once. */
  async command(command: string): Promise<void> {
    await this.client.ask(command, { once: true, anyAddress: true });
  }
}
