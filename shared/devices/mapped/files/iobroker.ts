import { quote } from "../../../files/faults.ts";
import { CellFault, type Cells } from "./cells.ts";
import type { DraftRow } from "./draft.ts";

const ORDERS: Record<string, string> = { be: "ABCD", le: "DCBA", sw: "CDAB", sb: "BADC" };
const FLOATS: Record<string, string> = { float: "float32", double: "float64" };

function typeCells(type: string, length: string): Cells {
  if (type === "") return {};
  const [, base = "", ending = "be"] =
    /^(u?int(?:8|16|32|64)|float|double|string)(be|le|sw|sb)?$/.exec(type.toLowerCase()) ?? [];
  if (!base) throw new CellFault("type", `The type ${quote(type)} is not supported.`);
  if (base.endsWith("int8")) return { type: base.replace("8", "16"), byte: ending === "le" ? "high" : "low" };
  return { type: FLOATS[base] ?? base, order: ORDERS[ending], ...(base === "string" && { length }) };
}

/** `cell` gives the text under a heading. Throws a `CellFault`. */
export function ioBrokerRow(line: number, cell: (heading: string) => string): DraftRow {
  const [formula, factor] = [cell("formula"), cell("factor")];
  const typed = typeCells(cell("type"), cell("len"));
  const isNumber = typed.type !== undefined && typed.type !== "string";
  const name = cell("name") || cell("description");
  const cells: Cells = {
    ...typed,
    name,
    address: cell("address"),
    unit: cell("unit"),
    note: cell("description") === name ? "" : cell("description"),
    // A factor of 0 stands for none.
    ...(isNumber && { scale: /^0*[.,]?0*$/.test(factor) ? "" : factor, offset: cell("offset") }),
  };
  const row = { line, cells, device: cell("deviceid") || undefined };
  if (!formula) return row;
  // A formula is a program, so it is never run. What would be written is then in doubt too.
  const note = `Shown without its formula: ${formula}`;
  const notice = `${quote(name)} is shown without its formula, ${quote(formula)}.`;
  return { ...row, cells: { ...cells, note, access: "r" }, notice };
}
