import { Button, type ButtonProps, type ElementProps } from "@mantine/core";
import { type ReactNode, useRef, useState } from "react";
import { type ErrorReport, toReport } from "../../shared/errors.ts";
import { clearErrors, notifyError } from "./notify.tsx";

export interface Action<Arguments extends unknown[]> {
  /** Never rejects, and does nothing while an earlier run is under way. */
  run(...values: Arguments): Promise<void>;
  busy: boolean;
  /** Of the last run, for an `ErrorNotice`. */
  error: ErrorReport | undefined;
  clearError(): void;
}

export function useAction<Arguments extends unknown[]>(work: (...values: Arguments) => unknown): Action<Arguments> {
  const running = useRef(false);
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<ErrorReport>();

  async function run(...values: Arguments): Promise<void> {
    if (running.current) return;
    running.current = true;
    setBusy(true);
    setError(undefined);
    clearErrors();
    try {
      await work(...values);
    } catch (thrown) {
      const report = toReport(thrown);
      if (report.code !== "stopped") setError(report);
    } finally {
      running.current = false;
      setBusy(false);
    }
  }
  return { run, busy, error, clearError: () => setError(undefined) };
}

/** Runs what the user asked for. A failure shows as a notification, in place of those of earlier tries. */
export async function runReported(action: () => unknown): Promise<void> {
  clearErrors();
  await Promise.resolve().then(action).catch(notifyError);
}

interface ActionButtonProps extends ButtonProps, ElementProps<"button", keyof ButtonProps | "onClick"> {
  action(): unknown;
}

/** Busy while its action runs. A failure shows as a notification. */
export function ActionButton({ action, ...props }: ActionButtonProps): ReactNode {
  const { run, busy } = useAction(() => runReported(action));
  // Not `loading`, which disables the button and so drops the keyboard focus.
  return <Button variant="default" aria-busy={busy} {...props} onClick={() => run()} />;
}
