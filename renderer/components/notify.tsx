import { notifications } from "@mantine/notifications";
import { IconAlertCircle, IconCheck } from "@tabler/icons-react";
import { asReport } from "./notice.tsx";

const closeButtonProps = { "aria-label": "Dismiss" };

/** For a failure that has no place of its own on the page. It stays until dismissed. Stop is no failure. */
export function notifyError(error: unknown): void {
  const { code, message, hint } = asReport(error);
  if (code === "stopped") return;
  const icon = <IconAlertCircle size={18} />;
  notifications.show({
    id: message,
    title: message,
    message: hint,
    color: "red",
    icon,
    autoClose: false,
    closeButtonProps,
  });
}

export function notifyDone(message: string): void {
  notifications.show({ message, color: "green", icon: <IconCheck size={18} />, role: "status", closeButtonProps });
}
