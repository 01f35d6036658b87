import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, closeSync, copyFileSync, mkdirSync, openSync, readFileSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { CACHE_FOLDER, fillCache, findRuntime } from "../../build/runtimes.ts";
import { findOnPath } from "../../build/tools.ts";
import { COMMAND, type CommandResult, temporaryFolder, testEnvironment, watchProcess } from "./command.ts";

/** Wine gets a network of its own, with nothing in it but loopback. */
const UNSHARE = ["--map-current-user", "--keep-caps", "--net"];

export interface WindowsProcess {
  finished: Promise<CommandResult>;
  /** Standard output so far. */
  output(): string;
}

export interface Wine {
  /** Runs Node for Windows. */
  node(words: string[]): WindowsProcess;
  /** Runs the built command on it. A string is split at spaces. */
  multidrop(words: string | string[]): WindowsProcess;
  /** What this COM port leads to, once a link to a pty is put there. */
  portLink(port: string): string;
  /** A loopback port that leads to the same port in Wine's network. */
  forwardPort(): Promise<number>;
  close(): Promise<void>;
}

/** The reason to skip, or undefined. */
export function missingWine(): string | undefined {
  if (process.platform !== "linux" || process.arch !== "x64") return "Wine needs Linux on x64.";
  if (!["wine", "wineserver", "socat", "ip"].every((program) => findOnPath(program))) {
    return "Needs Wine: sudo apt-get install wine wine64 socat iproute2";
  }
  if (!findRuntime("windows")) return "Needs Node for Windows: node build/runtimes.ts";
  if (spawnSync("unshare", [...UNSHARE, "true"]).status !== 0) return "Needs leave to make a network namespace.";
  return undefined;
}

export function windowsPath(path: string): string {
  return `Z:${path.replaceAll("/", "\\")}`;
}

function environment(prefix: string): Record<string, string> {
  const { DISPLAY: _x11, WAYLAND_DISPLAY: _wayland, ...inherited } = testEnvironment();
  return {
    ...inherited,
    MULTIDROP_DATA: windowsPath(join(temporaryFolder(), "應用 資料")),
    LC_ALL: "C.UTF-8",
    WINEPREFIX: prefix,
    WINEDEBUG: "-all",
    // No offers to download .NET and a browser, and no entries in the user's menus.
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
  };
}

/** Installing Windows' files takes long, so that is done once. A run has only the registry and the ports to itself. */
function makePrefix(): string {
  const version = spawnSync("wine", ["--version"], { encoding: "utf8" }).stdout.split(/\s/)[0];
  const installed = join(CACHE_FOLDER, `prefix-${version}`);
  fillCache(installed, (draft) => {
    const words = [...UNSHARE, "sh", "-c", "wine winecfg -v win10 && wineserver -w"];
    return spawnSync("unshare", words, { env: environment(draft), stdio: "ignore" }).status === 0;
  });
  const prefix = temporaryFolder();
  for (const name of ["system.reg", "user.reg", "userdef.reg", ".update-timestamp"]) {
    copyFileSync(join(installed, name), join(prefix, name));
  }
  mkdirSync(join(prefix, "dosdevices"));
  symlinkSync(join(installed, "drive_c"), join(prefix, "drive_c"));
  symlinkSync("../drive_c", join(prefix, "dosdevices/c:"));
  symlinkSync("/", join(prefix, "dosdevices/z:"));
  return prefix;
}

export async function startWine(ports: string[]): Promise<Wine> {
  const prefix = makePrefix();
  const env = environment(prefix);
  const portLink = (port: string): string => join(prefix, port);
  const entries = ports.map((port) => `"${port}"="${portLink(port)}"\n`);
  appendFileSync(join(prefix, "system.reg"), `\n[Software\\\\Wine\\\\Ports]\n${entries.join("")}`);

  // It holds the namespace until its input ends, which it also does when the tests are killed.
  const script =
    "ip link set lo up && wineserver -p && wine wineboot >/dev/null 2>&1 </dev/null; echo ready; read _; wineserver -k";
  const holder = watchProcess(spawn("unshare", [...UNSHARE, "sh", "-c", `exec 2>/dev/null; ${script}`], { env }));
  await holder.waitFor(/ready/);
  const inside = ["--target", String(holder.child.pid), "--user", "--net", "--preserve-credentials"];
  const forwarder = createServer((socket) => {
    const relay = spawn("nsenter", [...inside, "socat", "-", `TCP:127.0.0.1:${socket.localPort}`]);
    socket.on("error", () => relay.kill()).pipe(relay.stdin.on("error", () => undefined));
    relay.stdout.pipe(socket);
  });

  function node(words: string[]): WindowsProcess {
    // Under Wine, Node cannot write to a pipe of the host's.
    const folder = temporaryFolder();
    const outputs = ["stdout", "stderr"].map((name) => openSync(join(folder, name), "w"));
    const read = (name: string): string => readFileSync(join(folder, name), "utf8");
    const program = [...inside, "wine", findRuntime("windows") ?? "", ...words];
    const child = spawn("nsenter", program, { env, stdio: ["ignore", ...outputs] });
    for (const descriptor of outputs) closeSync(descriptor);
    return {
      output: () => read("stdout"),
      finished: once(child, "exit").then(([status]) => ({
        status,
        stdout: read("stdout"),
        stderr: read("stderr"),
        get json() {
          return JSON.parse(read("stdout"));
        },
      })),
    };
  }

  return {
    node,
    multidrop: (words) => node([windowsPath(COMMAND), ...(typeof words === "string" ? words.split(" ") : words)]),
    portLink,
    async forwardPort() {
      await once(forwarder.listen(0, "127.0.0.1"), "listening");
      return (forwarder.address() as AddressInfo).port;
    },
    async close() {
      forwarder.close();
      holder.child.stdin.end();
      await holder.finished;
    },
  };
}
