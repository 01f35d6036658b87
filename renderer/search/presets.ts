import { PROTOCOLS, STANDARD_BAUDS, STANDARD_FORMATS } from "../../shared/bus/connection.ts";
import { DEFAULT_SEARCH } from "../app/search-form.ts";
import { runSearch, startSearch, useSearch } from "../app/search-store.ts";

export const BAUDS = [300, 600, ...STANDARD_BAUDS];
/** Only converters can be set to these. */
export const RARE_FORMATS = ["E82", "O82", "N71", "N72", "E71", "E72", "O71", "O72"];

/** Tries every usual setting, and any rare one that is ticked, until one module answers. */
export async function findMyModule(): Promise<void> {
  const { form } = useSearch.getState();
  const both = <Value>(usual: readonly Value[], chosen: Value[]): Value[] => [...new Set([...usual, ...chosen])];
  const everywhere = {
    ...form,
    bauds: both<number>(STANDARD_BAUDS, form.bauds),
    formats: both<string>(STANDARD_FORMATS, form.formats),
    protocols: [...PROTOCOLS],
    checksums: [false, true],
    endChars: both(DEFAULT_SEARCH.endChars, form.endChars),
    addresses: DEFAULT_SEARCH.addresses,
  };
  await runSearch(everywhere, 1);
}

export async function searchDemoBus(): Promise<void> {
  await startSearch({ ...DEFAULT_SEARCH, ports: ["demo"], addresses: "0-31" });
}
