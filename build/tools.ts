import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";

export const ROOT = join(import.meta.dirname, "..");

export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Whether the program ended well. No shell is involved, so this works the same on Windows. */
export function attempt(program: string, words: readonly string[], environment?: Record<string, string>): boolean {
  const PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  const env = { ...process.env, ...(process.platform === "win32" ? {} : { PATH }), ...environment };
  return spawnSync(program, words, { cwd: ROOT, stdio: "inherit", env }).status === 0;
}

/** Runs a script on this Node, and ends the process if it fails. */
export function runScript(script: string, words: readonly string[] = [], environment?: Record<string, string>): void {
  if (!attempt(process.execPath, [script, ...words], environment)) process.exit(1);
}

/** The script behind a package's command. The wrappers in node_modules/.bin would need a shell on Windows. */
export function toolScript(packageName: string, command: string): string {
  const folder = join(ROOT, "node_modules", packageName);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return join(folder, typeof bin === "string" ? bin : bin[command]);
}
