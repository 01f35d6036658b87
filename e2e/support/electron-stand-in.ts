// biome-ignore-all lint/suspicious/noExplicitAny: it stands in for an API of many shapes
import { EventEmitter, once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { compileFunction } from "node:vm";
import { temporaryFolder } from "./command.ts";

const DISPLAY = { workArea: { x: 0, y: 0, width: 1920, height: 1080 } };

function loadBundle(path: string, require: (name: string) => unknown, processView: unknown): void {
  const names = ["require", "module", "exports", "__filename", "__dirname", "process"];
  const module = { exports: {} };
  compileFunction(readFileSync(path, "utf8"), names, { filename: path })(
    require,
    module,
    module.exports,
    path,
    dirname(path),
    processView,
  );
}

function createPartition(): any {
  const partition: any = {
    protocol: {
      handle: (_scheme: string, fetch: unknown) => Object.assign(partition, { fetch }),
      unhandle: () => Object.assign(partition, { fetch: undefined }),
    },
  };
  return partition;
}

/** Its PDF is the page that it was served. */
function createHiddenWindow(seen: any, options: any): any {
  const hidden: any = {
    options,
    async loadURL() {
      hidden.page = await options.webPreferences.session.fetch();
    },
    destroy: () => Object.assign(hidden, { destroyed: true }),
    webContents: Object.assign(new EventEmitter(), {
      printToPDF: async () => Buffer.from(`%PDF ${await hidden.page.text()}`),
      print: (_options: unknown, done: any) => done(!seen.printFailure, seen.printFailure),
    }),
  };
  seen.hiddenWindows.push(hidden);
  return hidden;
}

function createWindowClass(seen: any): any {
  return class extends EventEmitter {
    webContents = Object.assign(new EventEmitter(), {
      mainFrame: { parent: null, url: "" },
      isDestroyed: () => false,
      executeJavaScript: async (_code: string, userGesture: boolean) => Object.assign(seen, { userGesture }),
      send: (channel: string, ...rest: unknown[]) => seen.toPage.emit(channel, {}, ...structuredClone(rest)),
      setWindowOpenHandler: (handler: unknown) => Object.assign(seen, { windowOpenHandler: handler }),
    });
    isDestroyed = () => seen.destroyed === true;
    destroy = () => Object.assign(seen, { destroyed: true }) && this.emit("closed");
    isMinimized = () => false;
    isMaximized = () => false;
    focus = () => Object.assign(seen, { focused: true });
    getNormalBounds = () => ({ x: 40, y: 50, width: 1111, height: 777 });

    constructor(options: any) {
      super();
      // biome-ignore lint/correctness/noConstructorReturn: one class of Electron's has two stand-ins
      if (options.show === false) return createHiddenWindow(seen, options);
      Object.assign(seen, { window: this, windowOptions: options });
    }

    async loadURL(url: string): Promise<void> {
      this.webContents.mainFrame.url = url;
      this.webContents.emit("did-navigate");
      seen.app.emit("stand-in-loaded");
    }
  };
}

export interface StandInOptions {
  words?: string[];
  dataFolder?: string;
  /** False: another instance holds the lock. */
  first?: boolean;
}

/**
 * Runs the built main and preload bundles against a stand-in `electron` module, with IPC that clones its data as the
 * real one does. It shows that our side of the contract holds, not that Electron accepts it.
 */
export async function launchStandIn(appFolder: string, options: StandInOptions = {}): Promise<any> {
  const { words = [], dataFolder = temporaryFolder(), first = true } = options;
  const handlers = new Map<string, any>();
  const seen: any = { toPage: new EventEmitter(), opened: [], questions: [], dialogPath: "", dataFolder };
  Object.assign(seen, { switches: {}, dialogs: [], hiddenWindows: [], powerMonitor: new EventEmitter() });
  const record = (name: string) => (value: unknown) => Object.assign(seen, { [name]: value });
  seen.app = Object.assign(new EventEmitter(), {
    whenReady: async () => undefined,
    setPath(_name: string, path: string) {
      if (!existsSync(path)) throw new Error("Failed to set path");
    },
    commandLine: { appendSwitch: (name: string, value = "") => Object.assign(seen.switches, { [name]: value }) },
    requestSingleInstanceLock: () => first,
    releaseSingleInstanceLock: () => record("lockReleased")(true),
    quit: () => seen.app.emit("will-quit", { preventDefault: () => undefined }) || Object.assign(seen, { quit: true }),
    exit: () => record("exited")(true) && seen.app.emit("stand-in-exited"),
  });
  const ipcMain = Object.assign(new EventEmitter(), { handle: handlers.set.bind(handlers) });
  const electron = {
    app: seen.app,
    ipcMain,
    BrowserWindow: createWindowClass(seen),
    Menu: { buildFromTemplate: (template: unknown) => template, setApplicationMenu: record("menu") },
    nativeTheme: {},
    powerMonitor: seen.powerMonitor,
    powerSaveBlocker: { start: () => record("awake")(true) && 1, stop: () => record("awake")(false) },
    screen: { getAllDisplays: () => [DISPLAY], getPrimaryDisplay: () => DISPLAY },
    shell: { openExternal: async (url: string) => void seen.opened.push(url) },
    session: {
      defaultSession: { setPermissionRequestHandler: () => 0, setPermissionCheckHandler: record("permits") },
      fromPartition: createPartition,
    },
    protocol: {
      registerSchemesAsPrivileged: record("schemes"),
      handle: (_scheme: string, handler: any) => record("fetch")((url: string) => handler({ url })),
    },
    dialog: {
      async showOpenDialog(_window: unknown, asked: object) {
        seen.dialogs.push(asked);
        return { filePaths: seen.dialogPath ? [seen.dialogPath] : [] };
      },
      async showSaveDialog(_window: unknown, asked: object) {
        seen.dialogs.push(asked);
        return { filePath: seen.dialogPath };
      },
      // There are no synchronous dialogs here, because they would halt the host.
      showMessageBox: (_window: unknown, question: object) =>
        new Promise((resolve) =>
          seen.questions.push({ ...question, answer: (response: number) => resolve({ response }) }),
        ),
    },
  };

  const main = join(appFolder, JSON.parse(readFileSync(join(appFolder, "package.json"), "utf8")).main);
  const requireBeside = createRequire(main);
  seen.process = new EventEmitter();
  const processView = Object.create(process, {
    on: { value: seen.process.on.bind(seen.process) },
    argv: { value: ["multidrop", ...words] },
    env: { value: { ...process.env, MULTIDROP_DATA: dataFolder, MULTIDROP_NETWORK: "off" } },
  });
  const loaded = once(seen.app, "stand-in-loaded");
  loadBundle(main, (name) => (name === "electron" ? electron : requireBeside(name)), processView);
  if (seen.quit) return seen;
  await loaded;

  const { webContents } = seen.window;
  const fromPage = { sender: webContents, senderFrame: webContents.mainFrame };
  seen.invokeAs = async (event: unknown, channel: string, ...rest: unknown[]) =>
    structuredClone(await handlers.get(channel)(event, ...structuredClone(rest)));
  const sandboxed = {
    contextBridge: { exposeInMainWorld: (name: string, value: unknown) => record("exposed")({ [name]: value }) },
    webUtils: { getPathForFile: (file: any) => file.droppedFrom ?? "" },
    ipcRenderer: {
      on: seen.toPage.on.bind(seen.toPage),
      invoke: (channel: string, ...rest: unknown[]) => seen.invokeAs(fromPage, channel, ...rest),
      send: (channel: string, ...rest: unknown[]) => ipcMain.emit(channel, fromPage, ...rest),
    },
  };
  loadBundle(
    seen.windowOptions.webPreferences.preload,
    (name) => {
      if (name !== "electron") throw new Error(`A sandboxed preload script cannot require ${name}.`);
      return sandboxed;
    },
    undefined,
  );
  seen.close = async () => {
    if (seen.exited) return;
    const exited = once(seen.app, "stand-in-exited");
    seen.app.quit();
    await exited;
  };
  return seen;
}
