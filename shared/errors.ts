/** Every error code, with the exit status that the command line gives it. */
export const EXIT_STATUS = {
  refused: 1,
  "needs-init": 1,
  "watchdog-timeout": 1,
  "wrong-password": 1,
  "wrong-model": 1,
  "check-failed": 1,
  "write-failed": 1,
  internal: 1,
  stopped: 1,
  usage: 2,
  "invalid-value": 2,
  "invalid-file": 2,
  "unknown-model": 2,
  unsupported: 2,
  "moves-outputs": 2,
  "no-reply": 3,
  "bad-reply": 3,
  "bad-checksum": 3,
  "line-noise": 3,
  "other-master": 3,
  "port-missing": 3,
  "port-busy": 3,
  "port-forbidden": 3,
  "port-lost": 3,
  "port-failed": 3,
  "network-failed": 3,
} as const;

export type ErrorCode = keyof typeof EXIT_STATUS;

/** An error as plain data, which is how it crosses IPC and appears in JSON output. */
export interface ErrorReport {
  code: ErrorCode;
  /** What happened. */
  message: string;
  /** What to try. */
  hint?: string;
}

export class MultidropError extends Error {
  readonly code: ErrorCode;
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, hint?: string) {
    super(message);
    this.name = "MultidropError";
    this.code = code;
    this.hint = hint;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is MultidropError {
  return error instanceof MultidropError && codes.includes(error.code);
}

/** The request may or may not have reached the module: nothing usable came back. */
export function isLostReply(error: unknown): error is MultidropError {
  return hasCode(error, "no-reply", "bad-reply", "bad-checksum", "line-noise");
}

export function toReport(error: unknown): ErrorReport {
  if (error instanceof MultidropError) {
    return { code: error.code, message: error.message, ...(error.hint ? { hint: error.hint } : {}) };
  }
  return { code: "internal", message: error instanceof Error ? error.message : String(error) };
}

export function fromReport(report: ErrorReport): MultidropError {
  return new MultidropError(report.code, report.message, report.hint);
}

export function stoppedError(): MultidropError {
  return new MultidropError("stopped", "Stopped.");
}

export function throwIfStopped(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw stoppedError();
}
