import { type NotificationData, notifications } from "@mantine/notifications";
import { IconAlertCircle, IconAlertTriangle, IconCheck, IconInfoCircle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { type ErrorCode, EXIT_STATUS } from "../../shared/errors.ts";
import { useLocale } from "../app/language/language-store.ts";
import { MonitorButton } from "./monitor-button.tsx";
import { asReport } from "./notice.tsx";

/** Only one that comes while a dialog is open may be about it, and so stand in front of it. */
function show(data: NotificationData): void {
  const className = document.querySelector("[role=dialog]") ? "over-dialog" : undefined;
  notifications.show({ ...data, className, closeButtonProps: { "aria-label": "Dismiss" } });
}

/** The failures on show that the user's next step makes old news, by the id of their notification. */
const passing = new Map<string, ErrorCode>();

function showUntilHidden(data: NotificationData & { id: string }): () => void {
  notifications.hide(data.id);
  show({ ...data, autoClose: false });
  return () => void notifications.hide(data.id);
}

/** A component, so that it is made again when the language changes. */
function Advice({ code, hint }: { code: ErrorCode; hint: string | undefined }): ReactNode {
  useLocale();
  return (
    <>
      {hint}
      {code === "other-master" && <MonitorButton />}
    </>
  );
}

/** For a failure of work that goes on out of sight. It stays until it is dismissed, or the result is called. */
export function notifyLastingError(error: unknown): () => void {
  const { code, message, hint } = asReport(error);
  const advice = <Advice code={code} hint={hint} />;
  const icon = <IconAlertCircle size={14} />;
  return showUntilHidden({ id: message, title: message, message: advice, color: "red", icon });
}

/**
 * For a failure that has no place of its own on the page. It stays until the user tries again, does something else or
 * goes elsewhere. Stop is no failure.
 */
export function notifyError(error: unknown): void {
  const { code, message } = asReport(error);
  if (code === "stopped") return;
  passing.set(message, code);
  notifyLastingError(error);
}

/** `silence` takes down only those that say that a module or a port did not answer. */
export function clearErrors(kind: "all" | "silence" = "all"): void {
  for (const [id, code] of passing) {
    if (kind === "silence" && EXIT_STATUS[code] !== 3) continue;
    passing.delete(id);
    notifications.hide(id);
  }
}

/** It stays until it is dismissed, or another with its id takes its place. */
export function notifyWarning(id: string, title: string, message: ReactNode): void {
  showUntilHidden({ id, title, message, color: "yellow", icon: <IconAlertTriangle size={14} />, role: "status" });
}

/** For what is neither a success nor a failure. */
export function notifyInfo(message: string): void {
  show({ id: message, message, icon: <IconInfoCircle size={14} />, role: "status" });
}

export function notifyDone(message: string): void {
  show({ message, color: "green", icon: <IconCheck size={14} />, role: "status" });
}
