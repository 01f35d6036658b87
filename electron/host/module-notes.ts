import { z } from "zod";
import type { FoundModule, ListedModule } from "../../shared/devices/found-module.ts";
import { registerMapSchema } from "../../shared/devices/mapped/register-map.ts";
import { type BusTarget, busTargetSchema, mapOf, targetKey, withoutMap } from "../../shared/devices/target.ts";
import type { Storage } from "./context.ts";

const LAST_SEEN_LIMIT = 500;

const choicesSchema = z.record(z.string(), z.string());
/** A map is large, so it is kept once for all the places that use it. */
const mapsSchema = z.array(z.object({ map: registerMapSchema, places: z.array(z.string()) }));

/** Several models can give one answer, so a choice holds for that answer at that place only. */
function choiceKey({ target, identity }: FoundModule): string {
  return target.kind === "bus" ? `${target.port}|${target.address}|${identity}` : "";
}

/** What outlives the run of each listed module: where it answered, and the model and map that the user gave it. */
export class ModuleNotes {
  readonly #storage: Storage;
  #maps: z.infer<typeof mapsSchema> | undefined;

  constructor(storage: Storage) {
    this.#storage = storage;
  }

  lastSeen(): BusTarget[] {
    return this.#storage.read("last-seen", z.array(busTargetSchema)) ?? [];
  }

  modelOf(found: FoundModule): string | undefined {
    return this.#choices()[choiceKey(found)];
  }

  mapOf(found: FoundModule): BusTarget["map"] {
    return this.#keptMaps().find(({ places }) => places.includes(choiceKey(found)))?.map;
  }

  keep(module: ListedModule): void {
    const { target } = module;
    if (target.kind !== "bus") return;
    const others = this.lastSeen().filter((seen) => targetKey(seen) !== targetKey(target));
    this.#write("last-seen", [withoutMap(target), ...others].slice(0, LAST_SEEN_LIMIT));
    if (module.modelChosen) this.#write("model-choices", { ...this.#choices(), [choiceKey(module)]: module.model });
    this.#keepMap(module, mapOf(target));
  }

  /** The next module at that place, often the factory address, may be another model with the same answer. */
  forget(module: ListedModule): void {
    const { [choiceKey(module)]: forgotten, ...rest } = this.#choices();
    if (forgotten) this.#write("model-choices", rest);
    this.#keepMap(module, undefined);
  }

  #choices(): Record<string, string> {
    return this.#storage.read("model-choices", choicesSchema) ?? {};
  }

  #keptMaps(): z.infer<typeof mapsSchema> {
    this.#maps ??= this.#storage.read("map-choices", mapsSchema) ?? [];
    return this.#maps;
  }

  #keepMap(module: ListedModule, map: BusTarget["map"]): void {
    const text = JSON.stringify(map);
    if (JSON.stringify(this.mapOf(module)) === text) return;
    const key = choiceKey(module);
    const maps = this.#keptMaps().map((kept) => ({ ...kept, places: kept.places.filter((place) => place !== key) }));
    const same = maps.find((kept) => JSON.stringify(kept.map) === text);
    if (same) same.places.push(key);
    else if (map) maps.push({ map, places: [key] });
    this.#maps = maps.filter(({ places }) => places.length > 0);
    this.#write("map-choices", this.#maps);
  }

  /** These notes only save time later: a read-only profile must not fail a search. */
  #write(name: string, value: unknown): void {
    this.#storage.write(name, value).catch(() => undefined);
  }
}
