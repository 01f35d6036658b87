import type { KnownModule } from "../monitor/knowledge.ts";
import { modelOf } from "../project/entry-model.ts";
import { watchdogSecondsOf } from "../project/lookup.ts";
import { connectionOf } from "../project/places.ts";
import { addressOf, type Entry } from "../project/project.ts";

/** What the monitor can use of a project's entries for one line. */
export function knownModulesOf(entries: readonly Entry[]): KnownModule[] {
  return entries.flatMap((entry) => {
    const model = modelOf(entry);
    const address = addressOf(entry);
    if (!model || address === null) return [];
    const { label, settings } = entry;
    // Where the entry is silent, the factory's protocol is no more than a guess.
    const protocol = settings.protocol === undefined ? undefined : connectionOf(model, settings).protocol;
    const watchdogSeconds = watchdogSecondsOf(entry);
    return {
      address,
      protocol,
      source: "project",
      model: model.name,
      label,
      settings,
      map: model.map,
      watchdogSeconds,
    };
  });
}
