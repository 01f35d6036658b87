import type { MenuCommand } from "./app.ts";

export interface MenuItem {
  command: MenuCommand;
  label: string;
  /** In the form of an Electron accelerator. */
  shortcut?: string;
}

/** The commands of the native menu, and of the menu that the window draws for itself in a browser. */
export const MENUS: readonly { label: string; items: readonly MenuItem[] }[] = [
  {
    label: "File",
    items: [
      { command: "project.new", label: "New project" },
      { command: "project.open", label: "Open project…", shortcut: "Ctrl+O" },
      { command: "project.save", label: "Save project", shortcut: "Ctrl+S" },
      { command: "project.saveAs", label: "Save project as…", shortcut: "Ctrl+Shift+S" },
    ],
  },
  {
    label: "Edit",
    items: [
      { command: "edit.undo", label: "Undo", shortcut: "Ctrl+Z" },
      { command: "edit.redo", label: "Redo", shortcut: "Ctrl+Y" },
    ],
  },
  {
    label: "Bus",
    items: [
      { command: "search.start", label: "Start search", shortcut: "F3" },
      { command: "search.stop", label: "Stop search", shortcut: "Shift+F3" },
    ],
  },
  {
    label: "View",
    items: [
      { command: "view.traffic", label: "Traffic log", shortcut: "Ctrl+J" },
      { command: "view.theme", label: "Light or dark theme" },
    ],
  },
  {
    label: "Help",
    items: [
      { command: "help.window", label: "Finding your way" },
      { command: "help.wiring", label: "Wiring an RS-485 bus", shortcut: "F1" },
      { command: "help.init", label: "INIT mode" },
      { command: "help.diagnostics", label: "Copy diagnostics" },
      { command: "help.about", label: "About Multidrop" },
    ],
  },
];
