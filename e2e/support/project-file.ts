import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "./command.ts";

/** `ports` gives each name its path. */
export function writeProject(ports: Record<string, string | undefined>, modules: object[], more: object = {}): string {
  const path = join(temporaryFolder(), "plant.json");
  const listed = Object.entries(ports).map(([name, path]) => ({ name, path }));
  writeFileSync(path, JSON.stringify({ format: "multidrop-project", version: 1, ports: listed, modules, ...more }));
  return path;
}
