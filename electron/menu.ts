import { Menu, type MenuItemConstructorOptions } from "electron";
import type { MenuCommand } from "../shared/api/app.ts";

const SEPARATOR: MenuItemConstructorOptions = { type: "separator" };

export function installMenu(send: (command: MenuCommand) => void): void {
  const item = (label: string, command: MenuCommand, accelerator?: string): MenuItemConstructorOptions => ({
    id: command,
    label,
    accelerator,
    // The page handles the keys itself, as it must in a browser, and knows when a text field should have them.
    registerAccelerator: false,
    click: () => send(command),
  });

  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      {
        label: "&File",
        submenu: [
          item("&New project", "project.new"),
          item("&Open project…", "project.open", "CmdOrCtrl+O"),
          item("&Save project", "project.save", "CmdOrCtrl+S"),
          item("Save project &as…", "project.saveAs", "CmdOrCtrl+Shift+S"),
          SEPARATOR,
          { role: "quit" },
        ],
      },
      {
        label: "&Edit",
        submenu: [
          item("&Undo", "edit.undo", "CmdOrCtrl+Z"),
          item("&Redo", "edit.redo", "CmdOrCtrl+Y"),
          SEPARATOR,
          { role: "cut" },
          { role: "copy" },
          { role: "paste" },
          { role: "selectAll" },
        ],
      },
      { label: "&Search", submenu: [item("&Start search", "search.start"), item("S&top search", "search.stop")] },
      {
        label: "&View",
        submenu: [
          item("&Traffic log", "view.traffic"),
          item("Switch &light and dark", "view.theme"),
          SEPARATOR,
          { role: "zoomIn" },
          { role: "zoomOut" },
          { role: "resetZoom" },
          { role: "togglefullscreen" },
        ],
      },
      {
        label: "&Help",
        submenu: [
          item("&Wiring", "help.wiring", "F1"),
          item("&INIT mode", "help.init"),
          SEPARATOR,
          item("Copy &diagnostics", "help.diagnostics"),
          item("&About Multidrop", "help.about"),
        ],
      },
    ]),
  );
}
