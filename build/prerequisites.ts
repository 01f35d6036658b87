import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { findElectron } from "../cli/serve/launch.ts";
import { findChromium } from "../e2e/support/browser.ts";
import { attempt, findOnPath, ROOT, runScript, toolScript } from "./tools.ts";

function hasPymodbus(): boolean {
  return spawnSync("/usr/bin/python3", ["-c", "import pymodbus.server, serial, serial_asyncio"]).status === 0;
}

/** The tour looks for clipped text in Chinese too. */
function hasChineseFont(): boolean {
  return Boolean(spawnSync("fc-list", [":lang=zh-tw"], { encoding: "utf8" }).stdout);
}

/** Takes programs, each with the packages that bring it. */
function packagesFor(programs: Record<string, string>): string[] {
  return Object.entries(programs).flatMap(([program, names]) => (findOnPath(program) ? [] : names.split(" ")));
}

function missingDebianPackages(): string[] {
  const programs = {
    socat: "socat",
    mbpoll: "mbpoll",
    ip: "iproute2",
    zip: "zip",
    fakeroot: "fakeroot",
    ser2net: "ser2net",
    tshark: "tshark",
  };
  return [
    ...packagesFor(programs),
    ...(hasPymodbus() ? [] : ["python3-pymodbus", "python3-serial", "python3-serial-asyncio"]),
    ...(findChromium() || findElectron() ? [] : ["chromium"]),
    ...(hasChineseFont() ? [] : ["fonts-noto-cjk"]),
  ];
}

/** Installs the programs that the tests check us against. Only root can; anyone else is told the command. */
export function installTestTools(): void {
  const onLinux = process.platform === "linux";
  const needed = onLinux ? missingDebianPackages() : [];
  // Not every system offers these. Without them some tests are skipped with a hint, or slower.
  const extras = { wine: "wine wine64", makensis: "nsis", "chromium-headless-shell": "chromium-headless-shell" };
  const optional = onLinux ? packagesFor(extras) : [];
  const missing = [...needed, ...optional];
  if (missing.length > 0 && process.getuid?.() === 0 && findOnPath("apt-get")) {
    const environment = { DEBIAN_FRONTEND: "noninteractive" };
    const install = (names: string[]): boolean =>
      names.length === 0 ||
      attempt("apt-get", ["install", "-qq", "-y", "--no-install-recommends", ...names], environment);
    attempt("apt-get", ["update", "-qq"], environment);
    if (!install(needed)) process.exit(1);
    for (const name of optional) install([name]);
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
