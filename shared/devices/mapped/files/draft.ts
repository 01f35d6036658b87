import type { FileFault } from "../../../files/faults.ts";
import type { TableName } from "../../../protocols/register-tables.ts";
import type { Cells, Reading } from "./cells.ts";

export interface DraftRow {
  line: number;
  cells: Cells;
  /** Which device it belongs to, in a file that can describe several. */
  device?: string;
  /** What the user must know if the row loads. */
  notice?: string;
}

/** A file that has been read, before anyone has said what its addresses mean. Plain data. */
export interface MapDraft {
  fileName: string;
  kind: "table" | "iobroker" | "home-assistant";
  rows: DraftRow[];
  skipped: FileFault[];
  notices: FileFault[];
  /** From the file's name. */
  table?: TableName;
  decimalMark?: Reading["decimalMark"];
}
