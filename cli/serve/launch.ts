import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The Electron binary, if it is installed. Requiring the package instead would start a download. */
export function findElectron(): string | undefined {
  if (process.env.MULTIDROP_SHELL === "browser") return undefined;
  try {
    const folder = dirname(createRequire(import.meta.filename).resolve("electron/package.json"));
    const binary = join(folder, "dist", readFileSync(join(folder, "path.txt"), "utf8").trim());
    return existsSync(binary) ? binary : undefined;
  } catch {
    return undefined;
  }
}

/** `BROWSER` names another program, or `none`. A failure is reported, not thrown: the address is printed anyway. */
export function openInBrowser(url: string, onFailure: () => void): void {
  const { BROWSER } = process.env;
  if (BROWSER === "none") return;
  const system = process.platform === "win32" ? ["rundll32", "url.dll,FileProtocolHandler"] : ["xdg-open"];
  const [program = "", ...leading] = BROWSER ? [BROWSER] : system;
  spawn(program, [...leading, url], { stdio: "ignore", detached: true })
    .on("error", onFailure)
    .on("exit", (status) => status && onFailure())
    .unref();
}
