import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");
/** The built command. `npm run build` makes it. */
export const COMMAND = join(ROOT, "dist/cli/multidrop.cjs");

export function temporaryFolder(): string {
  return mkdtempSync(join(process.env.MULTIDROP_TEST_FOLDER ?? tmpdir(), "multidrop-"));
}

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string>;
}

/** No test may reach this computer's own network or its user's settings. */
export function testEnvironment(extra: Record<string, string> = {}): Record<string, string> {
  return {
    ...(process.env as Record<string, string>),
    MULTIDROP_NETWORK: "off",
    MULTIDROP_DATA: extra.MULTIDROP_DATA ?? temporaryFolder(),
    BROWSER: "none",
    ...extra,
  };
}

export interface CommandResult {
  status: number | null;
  stdout: string;
  stderr: string;
  /** Standard output, parsed. Reading it fails unless that is exactly one JSON document. */
  // biome-ignore lint/suspicious/noExplicitAny: tests reach into results of many shapes
  readonly json: any;
}

export interface RunningCommand {
  child: ChildProcessWithoutNullStreams;
  finished: Promise<CommandResult>;
  /** Resolves when the pattern shows on either output. Rejects if the command ends first. */
  waitFor(pattern: RegExp): Promise<RegExpMatchArray>;
  /** As Ctrl+C does. */
  stop(): Promise<CommandResult>;
}

export function watchProcess(child: ChildProcessWithoutNullStreams): RunningCommand {
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  }
  const finished = once(child, "close").then(([status]) => ({
    status,
    ...output,
    get json() {
      return JSON.parse(output.stdout);
    },
  }));

  return {
    child,
    finished,
    waitFor: (pattern) =>
      new Promise((resolve, reject) => {
        const look = (): void => {
          const match = output.stdout.match(pattern) ?? output.stderr.match(pattern);
          if (match) resolve(match);
        };
        child.stdout.on("data", look);
        child.stderr.on("data", look);
        look();
        finished.then(() => reject(new Error(`Ended without ${pattern}:\n${output.stdout}${output.stderr}`)), reject);
      }),
    stop() {
      child.kill("SIGINT");
      return finished;
    },
  };
}

/** A string is split at spaces. */
export function startCommand(words: string | string[], options: CommandOptions = {}): RunningCommand {
  const list = typeof words === "string" ? words.split(" ").filter(Boolean) : words;
  return watchProcess(
    spawn(process.execPath, [COMMAND, ...list], { cwd: options.cwd, env: testEnvironment(options.env) }),
  );
}

export function multidrop(words: string | string[], options?: CommandOptions): Promise<CommandResult> {
  return startCommand(words, options).finished;
}
