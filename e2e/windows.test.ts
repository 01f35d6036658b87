// The built command on Node for Windows, with serialport's Windows binding, under Wine. It shows that our Windows code
// runs. It shows nothing of Windows' own timers, drivers, modem lines, console or firewall, nor of Electron.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect as expectPage } from "@playwright/test";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { launchChromium } from "./support/browser.ts";
import { temporaryFolder } from "./support/command.ts";
import { type PtyBus, startPty } from "./support/pty.ts";
import { openModule, searchBus, treeItem } from "./support/window.ts";
import { missingWine, startWine, type Wine, windowsPath } from "./support/wine.ts";

const obstacle = missingWine();
const PORTS = ["COM7", "COM8", "COM9", "COM10", "COM11", "COM12"];
/** A busy computer must not turn a reply into a timeout. */
const RTU = "--protocol rtu --baud 9600 --address 1 --timeout 5000";
const eventually = <Value>(look: () => Value) => expect.poll(look, { timeout: 100_000 });

describe("on Windows, as far as Wine stands in for it", () => {
  let wine: Wine;
  const buses: PtyBus[] = [];

  beforeAll(async () => {
    if (!obstacle) wine = await startWine(PORTS);
  }, 300_000);
  beforeEach(({ skip }) => skip(obstacle !== undefined, obstacle));
  afterAll(() => Promise.all([wine?.close(), ...buses.map((bus) => bus.close())]));

  /**
   * Each reply comes in one piece. The binding reads one byte, and then asks for whatever else is there already. Windows
   * answers that at once, but Wine waits for more, and so holds back a last byte that arrives alone.
   */
  async function plugIn(port: string, ...modules: object[]): Promise<PtyBus> {
    const bus = await startPty({ modules, instant: true, latencyMs: 5 });
    buses.push(bus);
    symlinkSync(bus.path, wine.portLink(port));
    return bus;
  }

  function awkwardFolder(): string {
    const folder = join(temporaryFolder(), "My Documents", "機櫃 七");
    mkdirSync(folder, { recursive: true });
    return folder;
  }

  const run = (words: string, ...paths: string[]) =>
    wine.multidrop([...words.split(" "), ...paths.map(windowsPath), "--json"]).finished;

  test("it searches at two baud rates, reads, sets, and switches an output", async () => {
    await plugIn("COM7", { model: "tM-P4C4" }, { model: "tM-AD5", protocol: "dcon", baud: 38400 });
    const scan = await run(
      "scan --port COM7 --baud 9600,38400 --protocol dcon,rtu --checksum off --address 1 --timeout 1500",
    );
    expect(scan.json.modules).toMatchObject([
      { port: "COM7", model: "tM-P4C4", baud: 9600, protocol: "rtu" },
      { port: "COM7", model: "tM-AD5", baud: 38400, protocol: "dcon" },
    ]);
    const set = await run(`set --port com7 ${RTU} responseDelayMs=7`);
    expect(set.json.changes).toMatchObject([{ key: "responseDelayMs", status: "verified" }]);
    expect((await run(`read --port \\\\.\\COM7 ${RTU}`)).json.settings).toMatchObject({ responseDelayMs: 7 });
    expect((await run(`io --port COM7 ${RTU} do.1=on`)).json.do).toEqual([false, true, false, false]);
  });

  test("it saves and applies a project, with spaces and Chinese in its path, while a scanner holds it", async () => {
    await plugIn("COM10", { model: "tM-C8" });
    const folder = awkwardFolder();
    const file = join(folder, "泵 站.json");
    writeFileSync(file, "");
    // It lets go a moment after the new file has appeared beside the old one.
    const scanner = wine.node([
      "-e",
      `const held = fs.openSync(process.argv[1]);
      console.log("holding");
      (function look() {
        if (fs.readdirSync(path.dirname(process.argv[1])).length > 1) setTimeout(fs.closeSync, 500, held);
        else setTimeout(look, 10);
      })();`,
      windowsPath(file),
    ]);
    await eventually(scanner.output).toContain("holding");
    expect(await run(`project save --fresh --port COM10 ${RTU}`, file)).toMatchObject({ status: 0 });
    expect([(await scanner.finished).status, readdirSync(folder)]).toEqual([0, ["泵 站.json"]]);

    const project = JSON.parse(readFileSync(file, "utf8"));
    project.modules[0].settings.responseDelayMs = 9;
    writeFileSync(file, JSON.stringify(project));
    expect(await run("project apply --timeout 5000", file)).toMatchObject({ status: 0 });
    expect((await run(`read --port COM10 ${RTU}`)).json.settings).toMatchObject({ responseDelayMs: 9 });
  });

  test("it logs, and a full disk leaves whole rows", async ({ onTestFinished, skip }) => {
    await plugIn("COM8", { model: "tM-AD8" });
    const folder = awkwardFolder();
    const rowsOf = (name: string) => readFileSync(join(folder, name), "utf8").split("\r\n");
    const { json } = await run(
      `log --port COM8 ${RTU} --model tM-AD8 --interval 0 --count 3 --out`,
      join(folder, "記錄.csv"),
    );
    expect(json).toEqual({ samples: 3, failures: 0, files: [windowsPath(join(folder, "記錄.csv"))] });
    expect(rowsOf("記錄.csv")).toHaveLength(5);

    skip(spawnSync("mount", ["-t", "tmpfs", "-o", "size=4096", "tmpfs", folder]).status !== 0, "A tmpfs needs root.");
    onTestFinished(() => void spawnSync("umount", ["--lazy", folder]));
    const full = await run(`log --port COM8 ${RTU} --model tM-AD8 --interval 0 --out`, join(folder, "full.csv"));
    expect([full.status, full.json.error.message]).toEqual([1, expect.stringContaining("the disk is full")]);
    expect(rowsOf("full.csv").map((row) => row.split(",").length)).toEqual([
      ...Array(full.json.samples + 1).fill(9),
      1,
    ]);
  });

  test("it names a port that is missing", async () => {
    const { status, json } = await run(`read --port COM44 ${RTU}`);
    expect([status, json.error.code]).toEqual([3, "port-missing"]);
  });

  test("it names a port that vanishes during a search", async () => {
    const bus = await plugIn("COM9");
    const asked = new Promise((resolve) => {
      bus.bus.fault = () => void resolve(undefined);
    });
    const scan = run("scan --port COM9 --baud 9600 --protocol rtu --address 1-247 --timeout 200");
    await asked;
    await bus.close();
    const { status, json } = await scan;
    expect([status, json.error.code]).toEqual([3, "port-lost"]);
  });

  test("it ends by itself when a port takes no data", async ({ skip }) => {
    skip(!existsSync("/usr/bin/python3"), "Needs python3.");
    const { path } = await plugIn("COM11");
    const suspend =
      "import os, sys, termios; termios.tcflow(os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY), termios.TCOOFF)";
    execFileSync("/usr/bin/python3", ["-c", suspend, path]);
    const { status, json } = await run("scan --port COM11 --baud 9600");
    expect([status, json.error.message]).toEqual([3, expect.stringContaining("takes no data")]);
  });

  test("`serve` gives Chromium a window that searches and switches an output", async ({ onTestFinished }) => {
    const { bus } = await plugIn("COM12", { model: "tM-P4C4" });
    const coilWrites: number[][] = [];
    bus.fault = ({ bytes }) => void (bytes[1] === 5 && coilWrites.push([...bytes.subarray(0, 6)]));
    const port = await wine.forwardPort();
    const serve = wine.multidrop(["serve", "--listen", String(port), "--folder", windowsPath(awkwardFolder())]);
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    await eventually(serve.output).toMatch(/http:\S+\n/);
    const page = await browser.newPage({ locale: "en-US" });
    await page.goto(serve.output().trim());
    // The window has the usual short waits, which Wine on a busy computer can miss.
    await expectPage(async () => {
      await searchBus(page, { port: "COM12", addresses: "1", bauds: [9600], protocols: ["Modbus RTU"] });
      await expectPage(treeItem(page, /^tM-P4C4 /)).toBeVisible();
    }).toPass();
    await openModule(page, "tM-P4C4", "DI/DO");
    const output = page.getByRole("switch", { name: "DO2", exact: true });
    await expectPage(async () => {
      if (!(await output.isChecked())) await output.press("Space");
      await expectPage(output).toBeChecked();
    }).toPass();
    expect(coilWrites).toContainEqual([1, 5, 0, 2, 0xff, 0]);
  });
});
