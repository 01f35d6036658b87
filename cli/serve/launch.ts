import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { quitRequest } from "../../electron/host/shell.ts";

/** A failure sooner than this is a failure to start. */
const START_MS = 10_000;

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

/**
 * Resolves to false when the binary is there but cannot run: no display, or no sandbox. The first Ctrl+C asks the app
 * to quit, which it does once a write under way has ended. The second one kills it.
 */
export async function runElectron(binary: string, appFolder: string, words: readonly string[]): Promise<boolean> {
  // Editors built on Electron leave this set in their terminals, and it would start a bare Node.
  const { ELECTRON_RUN_AS_NODE: _unset, ...inherited } = process.env;
  // Away from our console and our process group: on Windows, both Ctrl+C and our own end would kill it outright.
  const options = { detached: true, env: { ...inherited, ELECTRON_NO_ATTACH_CONSOLE: "1" } };
  const started = performance.now();
  const app = spawn(binary, [appFolder, ...words], { ...options, stdio: ["ignore", "inherit", "inherit"] });

  let isAsked = false;
  const askToQuit = (): void => {
    if (isAsked || app.pid === undefined) return;
    isAsked = true;
    process.stderr.write("Multidrop quits once any write has ended. Press Ctrl+C again to end it at once.\n");
    spawn(binary, [appFolder, quitRequest(app.pid)], { ...options, stdio: "ignore" })
      .on("error", () => undefined)
      .unref();
  };
  const interrupt = (): void => (isAsked ? void app.kill("SIGKILL") : askToQuit());
  // A closed terminal can send SIGHUP twice.
  const listeners = Object.entries({ SIGINT: interrupt, SIGBREAK: interrupt, SIGTERM: interrupt, SIGHUP: askToQuit });
  for (const [signal, listener] of listeners) process.on(signal, listener);
  const hasRun = await new Promise<boolean>((done) => {
    app.on("error", () => done(false));
    app.on("exit", (status) => done(status === 0 || isAsked || performance.now() - started > START_MS));
  });
  for (const [signal, listener] of listeners) process.off(signal, listener);
  return hasRun;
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
