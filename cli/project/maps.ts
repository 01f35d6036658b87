import { readTextFile } from "../../electron/host/project/read-file.ts";
import type { RegisterMap } from "../../shared/devices/mapped/register-map.ts";
import { MultidropError } from "../../shared/errors.ts";
import { quote } from "../../shared/files/faults.ts";
import { FORMAT_NAME } from "../../shared/project/file-schema.ts";
import { loadMap, type MapOptions } from "../map-file.ts";
import type { Run } from "../run.ts";
import { readWith } from "./load.ts";

/** Each file is a register map, or a project that lends all of its own. */
export async function loadMaps(run: Run, paths: readonly string[], options: MapOptions): Promise<RegisterMap[]> {
  const maps: RegisterMap[] = [];
  for (const path of paths) {
    const isProject = /\.json$/i.test(path) && (await readTextFile(path)).text.includes(`"${FORMAT_NAME}"`);
    if (isProject) maps.push(...(await readWith(run, path, options)).project.maps);
    else maps.push(await loadMap(path, options, (text) => run.warn(text)));
  }
  const twin = maps.find(({ name }, index) => maps.findIndex((map) => map.name === name) < index);
  if (twin) throw new MultidropError("usage", `Two register maps are named ${quote(twin.name)}.`, "Rename one file.");
  return maps;
}
