import { Menu, type MenuItemConstructorOptions } from "electron";
import type { MenuCommand } from "../shared/api/app.ts";
import { MENUS } from "../shared/api/menu.ts";
import { LOCALES, nameOfLocale } from "../shared/language/languages.ts";
import { translate } from "./language.ts";

/** What a browser offers by itself. Electron's own labels for these are English in every language. */
const NATIVE_ROLES: Record<string, { role: MenuItemConstructorOptions["role"]; label: string }[]> = {
  File: [{ role: "quit", label: "Quit" }],
  Edit: [
    { role: "cut", label: "Cut" },
    { role: "copy", label: "Copy" },
    { role: "paste", label: "Paste" },
    { role: "selectAll", label: "Select all" },
  ],
  View: [
    { role: "zoomIn", label: "Zoom in" },
    { role: "zoomOut", label: "Zoom out" },
    { role: "resetZoom", label: "Actual size" },
    { role: "togglefullscreen", label: "Full screen" },
  ],
};

/** Null follows the system. */
interface LanguageChoice {
  chosen: string | null;
  choose(choice: string | null): void;
}

/** The key is the same in every language. Where the title lacks its letter, it is added in brackets. */
function withAccessKey(label: string): string {
  const title = translate(label);
  const key = label.charAt(0);
  return title.startsWith(key) ? `&${title}` : `${title}(&${key})`;
}

function languageMenu({ chosen, choose }: LanguageChoice): MenuItemConstructorOptions {
  return {
    label: translate("Language"),
    submenu: [null, ...LOCALES].map((choice) => ({
      type: "radio",
      label: choice ? nameOfLocale(choice) : translate("Same as the system"),
      checked: choice === chosen,
      click: () => choose(choice),
    })),
  };
}

/** The languages are offered once the page has said which is chosen. */
export function installMenu(send: (command: MenuCommand) => void, language?: LanguageChoice): void {
  const template = MENUS.map(({ label, items }) => {
    const submenu: MenuItemConstructorOptions[] = items.map((item) => ({
      id: item.command,
      label: translate(item.label),
      accelerator: item.shortcut,
      // The page handles the keys itself, as it must in a browser, and knows when a text field should have them.
      registerAccelerator: false,
      click: () => send(item.command),
    }));
    if (language && items.some(({ command }) => command === "view.theme")) submenu.push(languageMenu(language));
    const roles = NATIVE_ROLES[label]?.map((item) => ({ ...item, label: translate(item.label) }));
    if (roles) submenu.push({ type: "separator" }, ...roles);
    return { label: withAccessKey(label), submenu };
  });
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
