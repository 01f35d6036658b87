import { useEffect, useEffectEvent } from "react";
import type { MenuCommand } from "../../shared/api/app.ts";
import { MENUS } from "../../shared/api/menu.ts";
import { clearErrors, notifyError } from "../components/notify.tsx";

type Handler = () => unknown;

const handlers = new Set<{ command: MenuCommand; handler: Handler }>();

/** The keys that a text field needs for its own undo. */
const TEXT_COMMANDS: Partial<Record<MenuCommand, string>> = { "edit.undo": "undo", "edit.redo": "redo" };

function isTyping(): boolean {
  return document.activeElement?.matches("textarea, input:not([type=checkbox], [type=radio])") ?? false;
}

/** Does what the menu item does. A failure is shown to the user. */
export function runCommand(command: MenuCommand): void {
  const textCommand = TEXT_COMMANDS[command];
  if (textCommand && isTyping() && document.execCommand(textCommand)) return;
  // Help and the traffic log are ways to look into a failure, which should stay on show meanwhile.
  if (!/^(help|view)\./.test(command)) clearErrors();
  for (const entry of handlers) {
    if (entry.command === command) Promise.resolve().then(entry.handler).catch(notifyError);
  }
}

/** Handles a menu command while the component is mounted: use it in a feature's `resident`. */
export function useCommand(command: MenuCommand, handler: Handler): void {
  const onCommand = useEffectEvent(handler);
  useEffect(() => {
    const entry = { command, handler: (): unknown => onCommand() };
    handlers.add(entry);
    return () => void handlers.delete(entry);
  }, [command]);
}

/** The page owns the shortcuts, in Electron too: the native menu only shows them. */
export function runShortcut(event: KeyboardEvent): void {
  // Autofill sends key events that have no key.
  if (!event.key || event.altKey || event.defaultPrevented) return;
  const modifiers = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.shiftKey ? "Shift+" : ""}`;
  const pressed = modifiers + event.key.toUpperCase();
  const item = MENUS.flatMap((menu) => menu.items).find(({ shortcut }) => shortcut === pressed);
  if (!item) return;
  event.preventDefault();
  runCommand(item.command);
}
