import type { Command } from "commander";
import { assembleHost, type Host, type HostOptions } from "../electron/host/assemble.ts";
import type { Desk } from "../electron/host/dispatch.ts";
import { endProcess } from "../electron/host/time-limit.ts";
import type { Api } from "../shared/api.ts";
import type { TrafficEntry } from "../shared/bus/traffic.ts";
import { bytesToHex, hexToBytes, printable } from "../shared/bytes.ts";
import { type ErrorReport, EXIT_STATUS, toReport } from "../shared/errors.ts";
import { integerOption } from "./parse.ts";
import { safeText } from "./table.ts";

/** What a command has to show. */
export interface Report {
  json: object;
  /** For people. Empty prints nothing. */
  text: string;
  /** A failure after some of the work was done. It joins the JSON, and sets the exit status. */
  error?: ErrorReport;
  /** For an outcome that is no error, such as differences found. */
  exitStatus?: number;
}

export interface Run {
  readonly host: Host;
  readonly api: Api;
  readonly json: boolean;
  /** Aborts on the first Ctrl+C, after which the command should report what it has. The second one ends the process. */
  readonly signal: AbortSignal;
  /** Resolves when `signal` aborts. */
  readonly interrupted: Promise<void>;
  /** A line on standard error. */
  note(message: string): void;
  warn(message: string): void;
  /** A line on standard error that the next one replaces. Shown on a terminal only. */
  progress(message: string): void;
  /** For a command that keeps running after it has reported: print now, and return nothing. */
  print(report: Report): void;
}

const CLEAR_LINE = process.stderr.isTTY ? "\r\x1b[K" : "";

function note(message: string): void {
  process.stderr.write(`${CLEAR_LINE}${safeText(message)}\n`);
}

export function printReport(report: Report, json: boolean): void {
  const { error } = report;
  process.stderr.write(CLEAR_LINE);
  if (json) {
    // Scripts tend to show the message alone, so it carries the advice too.
    const full = error && {
      error: { code: error.code, message: [error.message, error.hint].filter(Boolean).join(" ") },
    };
    process.stdout.write(`${JSON.stringify({ ...report.json, ...full }, null, 2)}\n`);
  } else {
    if (report.text) process.stdout.write(`${safeText(report.text)}\n`);
    if (error) note([`Error: ${error.message}`, error.hint].filter(Boolean).join("\n"));
  }
  process.exitCode = report.exitStatus ?? (error ? EXIT_STATUS[error.code] : 0);
}

function withWarnings(report: Report, more: ReadonlySet<string>): Report {
  if (more.size === 0) return report;
  const { warnings = [] } = report.json as { warnings?: unknown[] };
  return { ...report, json: { ...report.json, warnings: [...warnings, ...more] } };
}

function traceLine(entry: TrafficEntry): string {
  const bytes = hexToBytes(entry.bytes);
  const shown = entry.protocol === "dcon" || entry.protocol === "ascii" ? printable(bytes) : bytesToHex(bytes);
  const arrow = { sent: ">", received: "<", note: "-" }[entry.direction];
  return [new Date(entry.time).toISOString().slice(11, 23), entry.port, arrow, shown, entry.note]
    .filter(Boolean)
    .join(" ");
}

/** Loads the code of projects, Monitor, sharing and the like only when a command calls for it. */
function createLeanHost(options: HostOptions): Host {
  let desk: Promise<Desk> | undefined;
  return assembleHost(options, (parts) => () => {
    desk ??= import("../electron/host/host.ts").then(({ furtherDesk }) => furtherDesk(parts));
    return desk;
  });
}

/** Gives a command a host, prints its report or its failure, and closes the ports. */
export async function execute(
  command: Command,
  work: (run: Run) => Promise<Report | undefined>,
  hostOptions: HostOptions = {},
): Promise<void> {
  const {
    json = false,
    trace = false,
    gap,
  } = command.optsWithGlobals<{ json?: boolean; trace?: boolean; gap?: string }>();
  const host = createLeanHost(hostOptions);
  const interruption = new AbortController();
  const interrupt = (): void =>
    interruption.signal.aborted ? void endProcess(() => process.exit(130)) : interruption.abort();
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  // A closed terminal or a dropped SSH link can send this twice, and is no reason to leave half a write.
  process.on("SIGHUP", () => interruption.abort());
  if (trace) host.api.on("traffic", ({ entries }) => note(entries.map(traceLine).join("\n")));

  const lineWarnings = new Set<string>();
  host.api.on("line.warning", ({ message }) => {
    if (!lineWarnings.has(message)) note(`Warning: ${message}`);
    lineWarnings.add(message);
  });

  let report: Report | undefined;
  try {
    if (gap !== undefined) host.context.lines.setGap(integerOption("--gap", gap, 0, 5000));
    report = await work({
      host,
      api: host.api,
      json,
      signal: interruption.signal,
      interrupted: new Promise((resolve) => interruption.signal.addEventListener("abort", () => resolve())),
      note,
      warn: (message) => note(`Warning: ${message}`),
      progress(message) {
        if (CLEAR_LINE)
          process.stderr.write(CLEAR_LINE + safeText(message).slice(0, (process.stderr.columns || 80) - 1));
      },
      print: (early) => printReport(withWarnings(early, lineWarnings), json),
    });
  } catch (error) {
    report = { json: {}, text: "", error: toReport(error) };
  }
  await host.close();
  if (report) printReport(withWarnings(report, lineWarnings), json);
}

/** The closing part of a command's `--help`. Each line is given without the program's name. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  multidrop ${line}`).join("\n")}`;
}
