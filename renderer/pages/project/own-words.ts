import { modelOf } from "../../../shared/project/entry-model.ts";
import type { Entry, Project } from "../../../shared/project/project.ts";
import { keepNames } from "../../app/language/current.ts";
import { namesInMap, textsAmong } from "../../app/language/own-words.ts";
import { projectName, useProject } from "./store.ts";
import { useWork } from "./work-store.ts";

/** An edit leaves all other entries as they are, so theirs are not looked for again. */
const known = new WeakMap<Entry, string[]>();

function namesInEntry(entry: Entry): string[] {
  const names = known.get(entry) ?? [entry.label, ...textsAmong(entry.settings, modelOf(entry))];
  known.set(entry, names);
  return names;
}

function namesInProject({ ports, modules, maps, extra }: Project): (string | undefined)[] {
  const saved = [extra.registerViews, extra.trends].flatMap((list) => (Array.isArray(list) ? list : []));
  return [
    ...ports.flatMap(({ name, path }) => [name, path]),
    ...modules.flatMap(namesInEntry),
    ...maps.flatMap(namesInMap),
    ...saved.flatMap((item) => [item?.name, item?.alias]),
  ];
}

export function keepProjectNames(): void {
  keepNames(() => useProject.getState().project, namesInProject);
  keepNames(
    () => useProject.getState().file,
    (file) => (file ? [file.name, file.path, projectName()] : []),
  );
  keepNames(
    () => useWork.getState().compared,
    (compared) =>
      Object.values(compared).flatMap((one) => (one ? textsAmong(one.comparison.actual, modelOf(one.entry)) : [])),
  );
}
