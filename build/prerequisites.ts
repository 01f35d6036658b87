import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { findElectron } from "../cli/serve/launch.ts";
import { findChromium } from "../e2e/support/browser.ts";
import { attempt, findOnPath, ROOT, runScript, toolScript } from "./tools.ts";

function hasPymodbus(): boolean {
  return spawnSync("/usr/bin/python3", ["-c", "import pymodbus.server, serial, serial_asyncio"]).status === 0;
}

function missingDebianPackages(): string[] {
  const programs = { socat: "socat", mbpoll: "mbpoll", ip: "iproute2", zip: "zip", fakeroot: "fakeroot" };
  return [
    ...Object.entries(programs).flatMap(([program, name]) => (findOnPath(program) ? [] : [name])),
    ...(hasPymodbus() ? [] : ["python3-pymodbus", "python3-serial", "python3-serial-asyncio"]),
    ...(findChromium() || findElectron() ? [] : ["chromium"]),
  ];
}

/** Installs the programs that the tests check us against. Only root can; anyone else is told the command. */
export function installTestTools(): void {
  const missing = process.platform === "linux" ? missingDebianPackages() : [];
  if (missing.length > 0 && process.getuid?.() === 0 && findOnPath("apt-get")) {
    const environment = { DEBIAN_FRONTEND: "noninteractive" };
    attempt("apt-get", ["update", "-qq"], environment);
    if (!attempt("apt-get", ["install", "-qq", "-y", "--no-install-recommends", ...missing], environment))
      process.exit(1);
  } else if (missing.length > 0) {
    console.error(`Some tests will be skipped. To run them all: sudo apt-get install ${missing.join(" ")}`);
  }
  // Windows has Edge.
  if (process.platform !== "win32" && !findChromium() && !findElectron()) {
    runScript(toolScript("@playwright/test", "playwright"), ["install", "chromium"]);
  }
}

/** npm on Node 20 skips this optional package for asking for a newer Node, so npm runs once more on ours. */
export function installDebianMaker(): void {
  const npm = process.env.npm_execpath;
  if (process.platform !== "linux" || !npm || existsSync(join(ROOT, "node_modules/electron-installer-debian"))) return;
  runScript(npm, ["install", "--no-save", "--ignore-scripts", "--include=dev"]);
}
