import { spawnSync } from "node:child_process";
import { findElectron } from "../cli/serve/launch.ts";
import { runScript, toolScript } from "./tools.ts";

const DOWNLOAD_LIMIT_MS = 5 * 60_000;

runScript("build/build.ts");

if (!findElectron() && process.env.MULTIDROP_SHELL !== "browser" && !process.env.ELECTRON_SKIP_BINARY_DOWNLOAD) {
  console.error("Fetching the Electron binary. Set MULTIDROP_SHELL=browser to do without it.");
  // A failure is no reason to stop: `open` falls back to the browser, and says so.
  spawnSync(process.execPath, [toolScript("electron", "install-electron")], { timeout: DOWNLOAD_LIMIT_MS });
}

// Ctrl+C reaches the app too, which closes its ports before it ends.
process.on("SIGINT", () => undefined);
runScript("dist/cli/multidrop.cjs", ["open", ...process.argv.slice(2)]);
