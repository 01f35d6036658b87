import { z } from "zod";
import type { Job } from "../../../shared/api/project.ts";
import { findModel } from "../../../shared/devices/catalogue.ts";
import { settingNamed } from "../../../shared/project/entry-values.ts";
import { entryKey } from "../../../shared/project/places.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { HostContext } from "../context.ts";
import { chosenEntries } from "./locate.ts";
import { noteName, shortHash } from "./work.ts";

/** By entry: whether its module can now be told from a new one by its settings. */
const doneSchema = z.record(z.string(), z.boolean());

/** An entry that is edited is no longer done. */
function doneKey(entry: Entry): string {
  return shortHash(entryKey(entry) + JSON.stringify(Object.entries(entry.settings).sort()));
}

function isAllFactory(entry: Entry): boolean {
  const model = findModel(entry.model);
  return Object.entries(entry.settings).every(([key, value]) => model && settingNamed(model, key)?.factory === value);
}

/** Which entries of a project have their module. It outlives the run. */
export class BatchProgress {
  readonly #context: HostContext;
  readonly #name: string;
  readonly #keys: Map<Entry, string>;
  readonly #chosen: Entry[];
  readonly #postponed: Set<Entry>;
  #done: Record<string, boolean>;

  constructor(context: HostContext, job: Job) {
    this.#context = context;
    this.#name = noteName(context, "batch", job.file);
    this.#done = context.storage.read(this.#name, doneSchema) ?? {};
    this.#keys = new Map(job.project.modules.map((entry) => [entry, doneKey(entry)]));
    this.#chosen = chosenEntries(job).filter((entry) => entry.port !== undefined);
    this.#postponed = new Set(this.#chosen.filter(isAllFactory));
  }

  #stateOf(entry: Entry): boolean | undefined {
    return this.#done[this.#keys.get(entry) ?? ""];
  }

  get done(): Entry[] {
    return this.#chosen.filter((entry) => this.#stateOf(entry) !== undefined);
  }

  /** An entry that changes nothing comes last: its module still looks new, and could be taken a second time. */
  get pending(): Entry[] {
    const isLate = (entry: Entry): number => Number(this.#postponed.has(entry));
    return this.#chosen
      .filter((entry) => this.#stateOf(entry) === undefined)
      .sort((left, right) => isLate(left) - isLate(right));
  }

  /** The done entries, of the whole project, whose modules can be known again. */
  get recognizable(): Entry[] {
    return [...this.#keys.keys()].filter((entry) => this.#stateOf(entry) === true);
  }

  /** False when it is as late as it can be. */
  postpone(entry: Entry): boolean {
    const wasEarly = !this.#postponed.has(entry);
    this.#postponed.add(entry);
    return wasEarly;
  }

  markDone(entry: Entry, recognizable: boolean): Promise<void> {
    this.#done[this.#keys.get(entry) ?? ""] = recognizable;
    return this.#context.storage.write(this.#name, this.#done);
  }

  reset(): Promise<void> {
    this.#done = {};
    return this.#context.storage.write(this.#name, undefined);
  }
}
