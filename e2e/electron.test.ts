import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { CHANNELS } from "../electron/channels.ts";
import { MENU_COMMANDS } from "../shared/api/app.ts";
import { connect } from "../shared/api/connect.ts";
import { ROOT, temporaryFolder } from "./support/command.ts";
import { launchStandIn } from "./support/electron-stand-in.ts";

const factoryNew = {
  kind: "bus",
  port: "demo",
  address: 1,
  baud: 9600,
  format: "N81",
  protocol: "rtu",
  checksum: false,
};
const running = [];
afterEach(() => Promise.all(running.splice(0).map((electron) => electron.close())));

async function launch(options) {
  const electron = await launchStandIn(ROOT, options);
  running.push(electron);
  return { electron, api: connect(electron.exposed.multidrop) };
}

describe("the built main and preload bundles, against a stand-in for Electron", () => {
  it("isolate and sandbox the page, and let it go nowhere", async () => {
    const { electron } = await launch();
    expect(electron.windowOptions.webPreferences).toMatchObject({
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
    });
    expect(Object.keys(electron.exposed.multidrop)).toEqual(["call", "subscribe", "offerFile"]);
    expect(electron.windowOpenHandler()).toEqual({ action: "deny" });
    expect(electron.permits(null, "media")).toBe(false);
    const preventDefault = vi.fn();
    electron.window.webContents.emit("will-navigate", { preventDefault });
    expect(preventDefault).toHaveBeenCalled();
  });

  it("serve the renderer with a policy that allows no connections, and nothing else", async () => {
    const { electron } = await launch();
    const page = await electron.fetch("app://multidrop/");
    expect(page.headers.get("content-security-policy")).toContain("connect-src 'none'");
    const [, script] = /src="\.\/([^"]+)"/.exec(await page.text());
    expect((await electron.fetch(`app://multidrop/${script}`)).status).toBe(200);
    expect((await electron.fetch("app://multidrop/..%2Felectron/icon.png")).status).toBe(404);
  });

  it("carry calls, errors and events over IPC", async () => {
    const { api } = await launch();
    const changed = vi.fn();
    api.on("modules.changed", changed);
    await api.call("modules.locate", { target: factoryNew });
    const result = await api.call("settings.apply", { target: factoryNew, changes: { responseDelayMs: 5 } });
    expect(result.changes).toMatchObject([{ key: "responseDelayMs", status: "verified" }]);
    expect(changed).toHaveBeenCalledWith({ modules: [expect.objectContaining({ model: "tM-P4C4" })] });
    await expect(api.call("settings.read", { target: { ...factoryNew, address: 999 } })).rejects.toMatchObject({
      code: "usage",
      message: expect.stringContaining("target.address"),
    });
  });

  it("give the host exactly what a browser's socket would", async () => {
    const { api } = await launch();
    await api.call("preferences.set", { key: "form", value: { port: "demo", wait: undefined, onDone: () => 0 } });
    expect(await api.call("preferences.get", {})).toStrictEqual({ form: { port: "demo" } });
  });

  it("start for the first time, with no folder yet, and quit on Ctrl+C", async () => {
    const { electron } = await launch({ dataFolder: join(temporaryFolder(), "new") });
    electron.process.emit("SIGINT");
    expect(electron.destroyed).toBe(true);
  });

  it("report a fault once, and keep the host running", async () => {
    const { electron, api } = await launch();
    vi.spyOn(console, "error").mockImplementation(() => undefined);
    for (const message of ["First", "Second"]) electron.process.emit("uncaughtException", new Error(message));
    expect(electron.questions).toMatchObject([{ detail: expect.stringContaining("First") }]);
    expect(await api.call("app.info", {})).toMatchObject({ shell: "electron" });
  });

  it("answer only the main frame of their own page", async () => {
    const { electron } = await launch();
    const sender = electron.window.webContents;
    const strangers = [
      { sender: {}, senderFrame: sender.mainFrame },
      { sender, senderFrame: { parent: sender.mainFrame, url: "app://multidrop/" } },
      { sender, senderFrame: { parent: null, url: "https://other.example/" } },
      { sender, senderFrame: null },
    ];
    const message = JSON.stringify({ name: "app.info", argument: {} });
    const isAnswered = async (event) => JSON.parse(await electron.invokeAs(event, CHANNELS.call, message)).ok;
    for (const event of strangers) expect(await isAnswered(event)).toBe(false);
    expect(await isAnswered({ sender, senderFrame: sender.mainFrame })).toBe(true);
  });

  it("offer every command in the native menu", async () => {
    const { electron, api } = await launch();
    const commands = [];
    api.on("app.menu", ({ command }) => commands.push(command));
    for (const item of electron.menu.flatMap((menu) => menu.submenu)) await item.click?.();
    expect(electron.userGesture).toBe(true);
    expect(commands.toSorted()).toEqual(MENU_COMMANDS.toSorted());
  });

  it("take a project from the command line, a second start, a drop or a dialog", async () => {
    const folder = temporaryFolder();
    const { electron, api } = await launch({ words: ["--demo", join(folder, "one.json")] });
    const offered = async () => (await api.call("files.takeOffered", {}))?.path;
    expect(await offered()).toBe(join(folder, "one.json"));
    electron.app.emit("second-instance", {}, ["multidrop", "two.json", "--flag"], folder);
    expect([await offered(), electron.focused]).toEqual([join(folder, "two.json"), true]);
    electron.exposed.multidrop.offerFile({ droppedFrom: join(folder, "three.json") });
    expect(await offered()).toBe(join(folder, "three.json"));
    electron.exposed.multidrop.offerFile({ path: join(folder, "invented.json") });
    expect(await offered()).toBeUndefined();
    electron.dialogPath = join(folder, "four");
    expect(await api.call("files.dialog", { mode: "save", kind: "json" })).toMatchObject({ name: "four.json" });
  });

  it("start a dialog in the folder of the last choice, in the next run too", async () => {
    const [dataFolder, folder] = [temporaryFolder(), temporaryFolder()];
    const first = await launch({ dataFolder });
    first.electron.dialogPath = join(folder, "plant.json");
    await first.api.call("files.dialog", { mode: "open", kind: "json" });
    await first.electron.close();
    const { electron, api } = await launch({ dataFolder });
    await api.call("files.dialog", { mode: "save", kind: "csv", suggestedName: "run.csv" });
    await api.call("files.dialog", { mode: "open", kind: "picture" });
    expect(electron.dialogs).toMatchObject([
      { defaultPath: join(folder, "run.csv") },
      { defaultPath: folder, filters: [{ extensions: ["png", "jpg", "jpeg"] }] },
    ]);
  });

  it("save a page as PDF and print it, from a hidden window that runs and fetches nothing", async () => {
    const { electron, api } = await launch();
    electron.dialogPath = join(temporaryFolder(), "report");
    const { id: grant, path } = await api.call("files.dialog", { mode: "save", kind: "pdf" });
    await api.call("files.writePdf", { grant, html: "<h1>機櫃</h1>" });
    expect(readFileSync(path, "utf8")).toBe("%PDF <h1>機櫃</h1>");
    expect(await api.call("files.readBytes", { grant, offset: 1, length: 3 })).toEqual({
      base64: btoa("PDF"),
      size: 20,
    });
    const [hidden] = electron.hiddenWindows;
    expect(hidden).toMatchObject({ destroyed: true, options: { webPreferences: { javascript: false } } });
    expect(hidden.page.headers.get("content-security-policy")).toContain("default-src 'none'");
    electron.printFailure = "Print job canceled";
    await api.call("files.print", { html: "" });
    electron.printFailure = "Invalid printer settings";
    await expect(api.call("files.print", { html: "" })).rejects.toThrow("Invalid printer settings");
  });

  it("let no session fetch a dictionary, and Chromium resolve no name", async () => {
    const { electron } = await launch();
    const [setSpellCheckerLanguages, setSpellCheckerDictionaryDownloadURL] = [vi.fn(), vi.fn()];
    const session = { setSpellCheckerLanguages, setSpellCheckerDictionaryDownloadURL, setSpellCheckerEnabled() {} };
    electron.app.emit("session-created", session);
    expect(setSpellCheckerLanguages).toHaveBeenCalledWith([]);
    expect(setSpellCheckerDictionaryDownloadURL).toHaveBeenCalledWith("data:,");
    expect(electron.switches["host-resolver-rules"]).toContain("MAP * ~NOTFOUND");
  });

  it.each([
    ["a log-off on Windows", (electron, event) => electron.window.emit("query-session-end", event)],
    ["one that cannot be delayed", (electron) => electron.window.emit("session-end")],
    ["a shutdown on Linux", (electron, event) => electron.powerMonitor.emit("shutdown", event)],
    [
      "the request of `open`",
      (electron) => electron.app.emit("second-instance", {}, [`--quit-pid=${process.pid}`], ""),
    ],
  ])("finish a write that is under way before they quit on %s", async (_, end) => {
    const { electron, api } = await launch();
    electron.app.emit("second-instance", {}, ["multidrop", "--quit-pid=0"], "");
    const writing = new Promise((resolve) =>
      api.on("traffic", ({ entries }) => entries.some(({ bytes }) => /^01(06|10)/.test(bytes)) && resolve()),
    );
    const changes = { responseDelayMs: 30, address: 77 };
    const write = api
      .call("settings.apply", { target: factoryNew, changes })
      .then((result) => [result, electron.exited]);
    await writing;
    expect(electron.lockReleased).toBeUndefined();
    const event = { preventDefault: vi.fn() };
    end(electron, event);
    expect(event.preventDefault).toHaveBeenCalledTimes(end.length - 1);
    expect(await write).toMatchObject([{ changes: [{ status: "verified" }, { status: "verified" }] }, undefined]);
    await expect.poll(() => electron.exited, { timeout: 60_000 }).toBe(true);
    expect(electron.lockReleased).toBe(true);
  });

  it("do not start only to pass on a request to quit", async () => {
    const electron = await launchStandIn(ROOT, { words: ["--quit-pid=1"] });
    expect([electron.quit, electron.window]).toEqual([true, undefined]);
  });

  it("keep the computer awake while they send host-OK", async () => {
    const { electron, api } = await launch();
    await api.call("heartbeat.start", { target: factoryNew });
    expect(electron.awake).toBe(true);
    await api.call("heartbeat.stop", { target: factoryNew });
    expect(electron.awake).toBe(false);
  });

  it("quit at once as a second instance", async () => {
    const electron = await launchStandIn(ROOT, { first: false });
    expect([electron.quit, electron.window]).toEqual([true, undefined]);
  });

  it("ask before closing on a warning, and remember the window's size", async () => {
    const dataFolder = temporaryFolder();
    const { electron, api } = await launch({ dataFolder });
    await api.call("app.setCloseWarnings", { warnings: ["The project is not saved."] });
    const preventDefault = vi.fn();
    const close = () => electron.window.emit("close", { preventDefault });
    close();
    close();
    expect(preventDefault).toHaveBeenCalledTimes(2);
    expect(electron.questions).toMatchObject([{ detail: "The project is not saved." }]);
    electron.questions[0].answer(0);
    expect(await api.call("settings.read", { target: factoryNew })).toMatchObject({ model: "tM-P4C4" });
    expect(electron.destroyed).toBeUndefined();
    close();
    electron.questions[1].answer(1);
    await expect.poll(() => electron.destroyed).toBe(true);
    await running.pop().close();
    expect((await launch({ dataFolder })).electron.windowOptions).toMatchObject({ x: 40, width: 1111, height: 777 });
  });

  it.each([
    ["did-navigate", []],
    ["render-process-gone", [{}, { reason: "crashed" }]],
  ])("end a search on %s", async (event, details) => {
    const { electron, api } = await launch();
    const started = new Promise((resolve) => api.on("traffic", resolve));
    const addresses = Array.from({ length: 200 }, (_, index) => index + 40);
    const options = {
      ports: ["demo"],
      bauds: [1200],
      formats: ["N81"],
      protocols: ["dcon"],
      checksums: [false],
      addresses,
    };
    const search = api.call("search.run", options);
    await started;
    electron.window.webContents.emit(event, ...details);
    expect(await search).toMatchObject({ stopped: true });
  });
});
