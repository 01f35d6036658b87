import { z } from "zod";
import { valuesSchema } from "../../../shared/devices/setting.ts";
import { MultidropError, toReport } from "../../../shared/errors.ts";
import { entryKey } from "../../../shared/project/places.ts";
import { type Entry, entrySchema } from "../../../shared/project/project.ts";
import type { SnapshotSummary } from "../../../shared/project/results.ts";
import { connectionSchema } from "../../../shared/protocols/connection.ts";
import type { HostContext } from "../context.ts";
import { noteName } from "./work.ts";

const recordSchema = z.object({
  /** As it was written. */
  entry: entrySchema,
  /** What the module held before. */
  before: valuesSchema,
  /** Where it answered at the start of each attempt. */
  places: z.array(connectionSchema),
  finished: z.boolean(),
});
export type WriteRecord = z.infer<typeof recordSchema>;

const journalSchema = z.object({ time: z.number(), records: z.array(recordSchema) });

/** The snapshot from before a project's last write. It also tells a second run where an interrupted one stood. */
export class Journal {
  readonly #context: HostContext;
  readonly #name: string;
  #time: number;
  #records: Map<string, WriteRecord>;

  constructor(context: HostContext, file: string | null) {
    this.#context = context;
    this.#name = noteName(context, "snapshot", file);
    const { time = 0, records = [] } = context.storage.read(this.#name, journalSchema) ?? {};
    this.#time = time;
    this.#records = new Map(records.map((record) => [entryKey(record.entry), record]));
  }

  get records(): WriteRecord[] {
    return [...this.#records.values()];
  }

  summary(): SnapshotSummary | null {
    const interrupted = this.records.some((record) => !record.finished);
    return this.#records.size > 0 ? { time: this.#time, modules: this.#records.size, interrupted } : null;
  }

  find(entry: Entry): WriteRecord | undefined {
    return this.#records.get(entryKey(entry));
  }

  /**
   * Stores the snapshots before anything is written. A run that finishes an interrupted one keeps the snapshot from
   * before that one, and so does a restore. Otherwise only unfinished work on the project's `entries` stays.
   */
  async begin(
    starting: readonly Omit<WriteRecord, "finished">[],
    entries: readonly Entry[],
    keepEarlier: boolean,
  ): Promise<void> {
    if (!keepEarlier && !starting.some(({ entry }) => this.find(entry)?.finished === false)) {
      const keys = new Set(entries.map(entryKey));
      this.#records = new Map([...this.#records].filter(([key, record]) => !record.finished && keys.has(key)));
      this.#time = this.#context.clock.wallTime();
    }
    for (const { entry, before, places } of starting) {
      const earlier = this.find(entry);
      const carriesOn = earlier && (keepEarlier || !earlier.finished);
      this.#records.set(entryKey(entry), {
        entry,
        before: carriesOn ? { ...before, ...earlier.before } : before,
        places: [...(carriesOn ? earlier.places.slice(0, 2) : []), ...places],
        finished: false,
      });
    }
    await this.#save().catch((error: unknown) => {
      throw new MultidropError(
        "write-failed",
        `The snapshot could not be kept, so nothing was written. ${toReport(error).message}`,
        "Set MULTIDROP_DATA to a folder that can be written to.",
      );
    });
  }

  /** A record that stays unfinished only makes the next run look harder, so failing to store this is no error. */
  async finish(entry: Entry, forget: boolean): Promise<void> {
    const record = this.find(entry);
    if (forget) this.#records.delete(entryKey(entry));
    else if (record) record.finished = true;
    await this.#save().catch(() => undefined);
  }

  #save(): Promise<void> {
    const { records } = this;
    return this.#context.storage.write(this.#name, records.length > 0 ? { time: this.#time, records } : undefined);
  }
}
