import { FIND_MY_MODULE } from "../../../shared/search/plan.ts";
import { DEFAULT_SEARCH } from "../../app/search-form.ts";
import { editSearch, runSearch, useSearch } from "../../app/search-store.ts";

/** Only converters can be set to these. Mark and space parity are for the tM-752N, and few adapters speak them. */
export const RARE_FORMATS = "N71 E71 O71 N72 E72 O72 E82 O82 M81 S81 M82 S82 M71 S71 M72 S72".split(" ");

/** Tries every usual setting, and any rare one that is ticked, until one module answers. */
export async function findMyModule(): Promise<void> {
  const { form } = useSearch.getState();
  const both = <Value>(usual: readonly Value[], chosen: Value[]): Value[] => [...new Set([...usual, ...chosen])];
  const { bauds, formats, protocols, checksums, endChars, first } = FIND_MY_MODULE;
  const widened = {
    bauds: both(bauds, form.bauds),
    formats: both(formats, form.formats),
    endChars: both(endChars, form.endChars),
  };
  await runSearch({ ...form, ...widened, protocols, checksums, addresses: "all" }, first);
}

/** The demo's short address range stays out of the form: remembered, it would hide modules on a real bus. */
export async function searchDemoBus(): Promise<void> {
  editSearch({ ...DEFAULT_SEARCH, ports: ["demo"] });
  await runSearch({ ...useSearch.getState().form, addresses: "0-31" });
}
