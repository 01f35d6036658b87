import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import type { CodePage } from "../../../shared/files/code-pages.ts";
import { invalidFile } from "../../../shared/files/faults.ts";
import { type DecodedText, decodeText, fileTooLarge, MAX_FILE_BYTES } from "../../../shared/files/text.ts";
import { fileError } from "../file-error.ts";

/** A file that is too large is refused by its size, before a byte of it is read. */
export async function readTextFile(path: string, codePage?: CodePage): Promise<DecodedText> {
  const name = basename(path);
  try {
    const found = await stat(path);
    if (found.size > MAX_FILE_BYTES) throw fileTooLarge(name);
    // A device or a pipe has no size, and may have no end.
    if (!found.isFile() && !found.isDirectory()) throw invalidFile(name, [{ message: "It is not a plain file." }]);
    return decodeText(await readFile(path), name, codePage);
  } catch (error) {
    throw fileError(error, path, "open");
  }
}
