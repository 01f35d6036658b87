import { basename } from "node:path";
import { z } from "zod";
import { readTextFile } from "../electron/host/project/read-file.ts";
import { invalidFile } from "../shared/files/faults.ts";
import { modelOf } from "../shared/project/entry-model.ts";
import { parseProject } from "../shared/project/parse.ts";
import { connectionOf } from "../shared/project/places.ts";
import { sortedModules } from "../shared/project/project.ts";
import { checked } from "./checked.ts";
import type * as Public from "./multidrop.d.ts";

export const loadProject: typeof Public.loadProject = async (path) => {
  const name = basename(checked("The path", z.string().min(1), path));
  const { project, faults } = parseProject((await readTextFile(path)).text, name);
  if (faults.length > 0) throw invalidFile(name, faults);
  const modules = sortedModules(project).map((entry): Public.ProjectModule => {
    const { label, model: modelName, settings, map } = entry;
    const model = modelOf(entry);
    const port = project.ports.find((other) => other.name === entry.port)?.path;
    const place = model?.addressCount && { ...connectionOf(model, settings), model: model.name, ...(map && { map }) };
    return { label, model: modelName, ...(port && { port }), ...(place && { place }), settings };
  });
  return { notes: project.notes, modules };
};
