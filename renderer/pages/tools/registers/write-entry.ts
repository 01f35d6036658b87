import { isLostReply, MultidropError } from "../../../../shared/errors.ts";
import { referenceOf } from "../../../../shared/protocols/register-tables.ts";
import { formatWords, parseEntry, widthOf } from "../../../../shared/tools/registers.ts";
import { api } from "../../../app/api.ts";
import { readShown, requireTarget, useRegisters } from "./registers-store.ts";

/** Writes what the user typed, and reads it back, which also settles a write whose reply was lost. Says what was done. */
export async function writeEntry(offset: number, text: string): Promise<string> {
  const { view, multiple } = useRegisters.getState();
  const { table, format } = view;
  const values = parseEntry(text, table, format);
  const target = requireTarget();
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
  await readShown();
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
