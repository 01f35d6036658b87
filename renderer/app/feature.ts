import type { ComponentType } from "react";
import type { ListedModule } from "../../shared/devices/found-module.ts";
import type { Model } from "../../shared/devices/model.ts";
import type { SettingValue, Values } from "../../shared/devices/setting.ts";
import type { MenuAction } from "../components/context-menu.tsx";

/** A module that can be talked to. */
export interface LiveSubject {
  kind: "live";
  module: ListedModule;
  /** Undefined for an unknown device. */
  model: Model | undefined;
}

/** An entry of the open project. An edit goes straight into the project, and nothing is sent. */
export interface OfflineSubject {
  kind: "offline";
  id: string;
  label: string;
  model: Model;
  values: Values;
  setValues(changes: Record<string, SettingValue>): void;
}

/** What the module tabs show: the thing selected in the tree. */
export type Subject = LiveSubject | OfflineSubject;

export interface SubjectProps {
  subject: Subject;
}

interface TabBase {
  id: string;
  title: string;
  /** Its place under Module or Tools: Configuration 20, COM Port 30 … Watchdog 80; Terminal 110, Registers 120… */
  order: number;
}

/** Always there: in the top row if its id is one of `PAGES`, and otherwise under Tools. */
export interface GeneralTab extends TabBase {
  component: ComponentType;
  /** It works on the selected module, so choosing another one in the tree does not leave the tab. */
  followsSelection?: boolean;
}

/** There when the selected module has it. */
export interface ModuleTab extends TabBase {
  shows(subject: Subject): boolean;
  component: ComponentType<SubjectProps>;
}

/** What a folder of the renderer adds to the window. Each `feature.ts` under `app/`, `pages/` or `module/` exports one as `feature`. */
export interface Feature {
  tabs?: GeneralTab[];
  moduleTabs?: ModuleTab[];
  /** Shown in the Search tab, beside the RS-485 search. While it is on show, the menu's Start search runs `start`. */
  searchPanel?: { title: string; component: ComponentType; start?(): unknown };
  /** Shown in the Configuration tab, above or below the settings. They render nothing for a module that is not theirs. */
  configurationHeader?: ComponentType<SubjectProps>;
  configurationFooter?: ComponentType<SubjectProps>;
  /** Buttons in the header above the module tabs. */
  moduleActions?: ComponentType<SubjectProps>;
  /** Items for a module's menu, in the tree and in that header. */
  moduleMenu?(module: ListedModule): MenuAction[];
  /** The Module page while a port is selected. */
  portPage?: ComponentType<{ port: string }>;
  /** Shown in the tree, below the ports. */
  treeSection?: ComponentType;
  statusItem?: ComponentType;
  /** The collapsible panel at the bottom. */
  bottomPanel?: ComponentType;
  /** Mounted for the life of the window: dialogs, subscriptions. */
  resident?: ComponentType;
  /** What the user should know before these changes are written. Shown in the plan dialog. */
  planWarnings?(module: ListedModule, changes: Values): string[];
  /** A hook that turns a selected project entry into a subject. */
  useOfflineSubject?(id: string | undefined): OfflineSubject | undefined;
}
