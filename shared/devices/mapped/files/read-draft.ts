import type { DecodedText } from "../../../files/text.ts";
import type { MapDraft } from "./draft.ts";
import { readTableFile } from "./table-file.ts";

/** Any kind of map file. The YAML library is loaded only for a file that needs it. */
export async function readDraft({ text, guess }: DecodedText, fileName: string): Promise<MapDraft> {
  const draft =
    /\.ya?ml$/i.test(fileName) || /^modbus: *(#.*)?$/m.test(text)
      ? (await import("./home-assistant.ts")).readHomeAssistant(text, fileName)
      : readTableFile(text, fileName);
  return guess ? { ...draft, notices: [guess.notice, ...draft.notices] } : draft;
}
