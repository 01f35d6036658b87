import { create } from "zustand";
import { type ErrorReport, isLostReply, MultidropError, toReport } from "../../../../shared/errors.ts";
import { referenceOf } from "../../../../shared/protocols/register-tables.ts";
import { formatWords, parseEntry, type RegisterView, widthOf } from "../../../../shared/tools/registers.ts";
import { api } from "../../../app/api.ts";
import { requirePort } from "../../../components/line-fields.tsx";
import { FIRST_LINE } from "../terminal/terminal-store.ts";

interface RegistersState {
  view: RegisterView;
  /** Function 15 or 16 for single values too. */
  multiple: boolean;
  /** Of the place that the view names now. A failed read takes it away, so that no stale value is on show. */
  reading?: { values: number[]; time: number };
  error?: ErrorReport;
}

export const useRegisters = create<RegistersState>(() => ({
  view: {
    name: "",
    target: { ...FIRST_LINE, kind: "bus", protocol: "rtu", address: 1 },
    table: "holding",
    offset: 0,
    count: 10,
    format: "unsigned",
    intervalMs: 1000,
  },
  multiple: false,
}));

export function placeOf({ target, table, offset, count }: RegisterView): string {
  return JSON.stringify([target, table, offset, count]);
}

export function showView(view: RegisterView): void {
  const moved = placeOf(view) !== placeOf(useRegisters.getState().view);
  useRegisters.setState({ view, ...(moved && { reading: undefined, error: undefined }) });
}

export function editView(change: Partial<RegisterView>): void {
  showView({ ...useRegisters.getState().view, ...change });
}

/** Never rejects. */
export async function readView(polling = false): Promise<void> {
  const { view } = useRegisters.getState();
  const { target, table, offset, count } = view;
  let outcome: Partial<RegistersState>;
  try {
    requirePort(target);
    const values = await api.call("registers.read", { target, table, offset, count, polling });
    outcome = { reading: { values, time: Date.now() }, error: undefined };
  } catch (error) {
    outcome = { reading: undefined, error: toReport(error) };
  }
  if (placeOf(view) === placeOf(useRegisters.getState().view)) useRegisters.setState(outcome);
}

/** Writes what the user typed, and reads it back, which also settles a write whose reply was lost. Says what was done. */
export async function writeEntry(offset: number, text: string): Promise<string> {
  const { view, multiple } = useRegisters.getState();
  const { target, table, format } = view;
  const values = parseEntry(text, table, format);
  requirePort(target);
  if (offset + values.length > view.offset + view.count) {
    throw new MultidropError("invalid-value", "The values reach past the end of the view.", "Nothing was written.");
  }
  const lost = await api.call("registers.write", { target, table, offset, values, multiple }).then(
    () => undefined,
    (error) => (isLostReply(error) ? error : Promise.reject(error)),
  );
  const found = await api
    .call("registers.read", { target, table, offset, count: values.length })
    .catch(() => undefined);
  await readView();
  const place = referenceOf(table, offset);
  const differs = values.findIndex((value, index) => found?.[index] !== value);
  if (differs < 0) return `Wrote ${text.trim()} to ${place}, and read it back.`;
  if (lost) throw lost;
  if (!found) return `The device accepted ${text.trim()} at ${place}, but does not read it back.`;
  const start = differs - (differs % widthOf(table, format));
  const now = formatWords(found.slice(start), format === "bits" ? "unsigned" : format);
  throw new MultidropError(
    "check-failed",
    `The device accepted the write, but ${referenceOf(table, offset + start)} now reads ${now}.`,
    "It may limit the value, or take the write as a command.",
  );
}
