import { Menu, type MenuItemConstructorOptions } from "electron";
import type { MenuCommand } from "../shared/api/app.ts";
import { MENUS } from "../shared/api/menu.ts";

/** What a browser offers by itself. */
const NATIVE_ROLES: Record<string, MenuItemConstructorOptions["role"][]> = {
  File: ["quit"],
  Edit: ["cut", "copy", "paste", "selectAll"],
  View: ["zoomIn", "zoomOut", "resetZoom", "togglefullscreen"],
};

export function installMenu(send: (command: MenuCommand) => void): void {
  const template = MENUS.map(({ label, items }) => {
    const submenu: MenuItemConstructorOptions[] = items.map((item) => ({
      id: item.command,
      label: item.label,
      accelerator: item.shortcut,
      // The page handles the keys itself, as it must in a browser, and knows when a text field should have them.
      registerAccelerator: false,
      click: () => send(item.command),
    }));
    const roles = NATIVE_ROLES[label];
    if (roles) submenu.push({ type: "separator" }, ...roles.map((role) => ({ role })));
    return { label: `&${label}`, submenu };
  });
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
