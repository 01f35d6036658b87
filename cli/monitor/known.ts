import { requireModel } from "../../shared/devices/catalogue.ts";
import { MAPPED_MODEL } from "../../shared/devices/mapped/models.ts";
import { checkChanges, factoryValues, invalidChanges } from "../../shared/devices/validation.ts";
import { MultidropError } from "../../shared/errors.ts";
import type { KnownModule } from "../../shared/monitor/knowledge.ts";
import { entriesOnPort } from "../../shared/project/lookup.ts";
import type { Project } from "../../shared/project/project.ts";
import { knownModulesOf } from "../../shared/tools/known-modules.ts";
import { loadMap, type MapOptions } from "../map-file.ts";
import { integerOption, parseAssignments } from "../parse.ts";
import type { Run } from "../run.ts";

export interface KnownOptions extends MapOptions {
  model?: string[];
  map?: string[];
}

function atAddress(flag: string, word: string, example: string): [address: number, rest: string] {
  const [, address, rest] = /^([^=]+)=(.+)$/s.exec(word) ?? [];
  if (address !== undefined && rest !== undefined)
    return [integerOption(`The address in ${flag}`, address, 0, 255), rest];
  throw new MultidropError(
    "usage",
    `${flag} ${word} does not say which address is meant.`,
    `Write it like ${flag} ${example}.`,
  );
}

function namedModule(word: string): KnownModule {
  const [address, rest] = atAddress("--model", word, "2=tM-AD5");
  const [name = "", ...words] = rest.split(",");
  const model = requireModel(name);
  const given = parseAssignments(words.filter((other) => other !== "factory"));
  const { values, problems } = checkChanges(model, { values: {}, firmware: null }, given);
  if (problems.length > 0) throw new MultidropError("invalid-value", invalidChanges(model, given, problems).message);
  const settings = { ...(words.includes("factory") && factoryValues(model)), ...values };
  return { address, source: "user", model: model.name, settings };
}

/** What `--model` and `--map` say. */
export async function namedModules(options: KnownOptions, { warn }: Run): Promise<KnownModule[]> {
  const named = new Map((options.model ?? []).map(namedModule).map((module) => [module.address, module]));
  for (const word of options.map ?? []) {
    const [address, path] = atAddress("--map", word, "5=meter.csv");
    const map = await loadMap(path, { ...options, address: String(address) }, warn);
    named.set(address, { address, source: "user", model: MAPPED_MODEL.name, ...named.get(address), map });
  }
  return [...named.values()];
}

/** The project's modules on this port, or on the only port that it uses, whatever that is called here. */
export function projectModules(project: Project, port: string | null, { warn }: Run): KnownModule[] {
  const onBus = project.modules.filter((entry) => entry.port !== undefined);
  const here = new Set(onBus.map((entry) => entry.port)).size === 1 ? onBus : entriesOnPort(project, port ?? "");
  if (here.length === 0) warn("The project has no modules on this port, so it is not used.");
  return knownModulesOf(here);
}
