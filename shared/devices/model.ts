import type { TableName } from "../protocols/register-tables.ts";
import type { IoLayout } from "./io.ts";
import type { RegisterMap } from "./mapped/register-map.ts";
import type { DconCommand } from "./meaning/dcon-command.ts";
import type { RegisterBlock } from "./meaning/register-names.ts";
import type { Problem, Setting, SettingContext, Values } from "./setting.ts";

/** The same for every model of a family. The window and docs/modules.md show it. */
export interface FamilyNotes {
  title: string;
  /** What the driver rests on, and what it has been tried with. */
  confirmed: string;
  /** Features of the modules that are not offered, each with the reason. */
  leftOut?: readonly string[];
}

/** What a model's frames mean, for the terminal and the traffic log. */
export interface FrameWords {
  commands?: readonly DconCommand[];
  registers?: readonly RegisterBlock[];
}

/** What is known of a model with no hardware attached. */
export interface Model {
  /** As printed on the case: `tM-C8`. */
  name: string;
  /** Other names that users may type for it, such as a converter's display version. */
  aliases?: readonly string[];
  family: string;
  familyNotes?: FamilyNotes;
  /** Its answers may not name it, so an unidentified module at its place is taken for it. */
  namedByUser?: boolean;
  summary: string;
  /** In the order in which they are shown and written: a range before its value, line settings last. */
  settings: readonly Setting[];
  /** How many consecutive RS-485 addresses it answers at; 0 for a device that is on no bus. */
  addressCount: number;
  io?: IoLayout;
  /** The register map that some of `settings` and `io` come from. No model of the catalogue has one. */
  map?: RegisterMap;
  /** A function, because most runs never ask and the patterns take time to build. */
  words?(): FrameWords;
  /** Whether a Modbus write to this place changes one of its settings, as opposed to an output. */
  holdsSetting?(table: TableName, offset: number): boolean;
  /** Rules that span settings. The plan refuses a change that brings a new problem. */
  check?(context: SettingContext): Problem[];
  /** Allowed, but worth reading before it is written. */
  warn?(context: SettingContext, changes: Values): string[];
}
