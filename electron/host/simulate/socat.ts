import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { MultidropError } from "../../../shared/errors.ts";

export interface Socat {
  child: ChildProcessWithoutNullStreams;
  /** The ptys that it made, in order. */
  paths: string[];
  ended: Promise<void>;
  stop(): Promise<void>;
}

export const PTY = "pty,raw,echo=0";

/** Node cannot make a pty by itself. Takes socat's two addresses, each `PTY` or `stdio`. */
export function startSocat(first: string, second: string): Promise<Socat> {
  const wanted = [first, second].filter((address) => address === PTY).length;
  // In a process group of its own, so that Ctrl+C reaches us first. It ends when our end of its input closes.
  const child = spawn("socat", ["-d", "-d", first, second], { detached: second === "stdio" });
  const ended = new Promise<void>((resolve) => child.on("close", () => resolve()));
  child.stdin.on("error", () => {});
  const stop = (): Promise<void> => {
    child.kill();
    return ended;
  };

  return new Promise((resolve, reject) => {
    let log = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      if (log.includes("starting data transfer")) return;
      log += text;
      const paths = Array.from(log.matchAll(/PTY is (\S+)\n/g), ([, path = ""]) => path);
      if (paths.length === wanted && log.includes("starting data transfer")) resolve({ child, paths, ended, stop });
    });
    child.on("error", () => {
      const hint = "Install socat (apt install socat), or serve an existing serial port with --port.";
      reject(new MultidropError("port-failed", "Making a pty needs the program socat, which was not found.", hint));
    });
    child.on("exit", () => {
      reject(new MultidropError("port-failed", `socat could not make a pty: ${log.trim().split("\n").at(-1)}`));
    });
  });
}
