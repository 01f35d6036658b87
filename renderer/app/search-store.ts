import { create } from "zustand";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import { targetKey } from "../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../shared/errors.ts";
import type { SearchOptions, SearchProgress, SearchResult, SearchWarning } from "../../shared/search/options.ts";
import { invalidateSettings } from "../components/settings/settings-store.ts";
import { api } from "./api.ts";
import { useApp } from "./app-store.ts";
import { openTab, setOffline, useModules } from "./modules-store.ts";
import { readPreference, writePreference } from "./preferences.ts";
import { checkSearchForm, covers, DEFAULT_SEARCH, type SearchForm, searchFormSchema } from "./search-form.ts";

/** The RS-485 search, among the panels of the Search tab. The others go by the folder of their feature. */
export const BUS_PANEL = "bus";

interface SearchState {
  panel: string;
  form: SearchForm;
  /** Start was pressed, so a missing choice is now an error to show. */
  attempted: boolean;
  running: boolean;
  progress?: SearchProgress;
  warnings: SearchWarning[];
  /** The ids of the modules that answered this search. Undefined until there has been one. */
  found?: string[];
  /** What the last search ran with. A preset's choices are not the form's. */
  lastForm?: SearchForm;
  /** Of the last search. */
  result?: SearchResult;
  error?: ErrorReport;
}

export const useSearch = create<SearchState>(() => ({
  panel: BUS_PANEL,
  form: DEFAULT_SEARCH,
  attempted: false,
  running: false,
  warnings: [],
}));

function firstPorts(): string[] {
  const { ports, info } = useApp.getState();
  // Never a port on the motherboard, which is more often a console than a bus.
  const likeliest = ports.find((port) => (info.demo ? port.kind === "demo" : port.vendorId));
  return likeliest ? [likeliest.path] : [];
}

/** Restores the last search, and listens to the host. */
export function followSearches(): void {
  useSearch.setState({
    form: readPreference("search", searchFormSchema) ?? { ...DEFAULT_SEARCH, ports: firstPorts() },
  });
  api.on("ports.changed", () => useSearch.getState().form.ports.length === 0 && editSearch({ ports: firstPorts() }));
  api.on("search.progress", (progress) => useSearch.getState().running && useSearch.setState({ progress }));
  api.on("search.warning", (warning) => useSearch.setState(({ warnings }) => ({ warnings: [...warnings, warning] })));
  api.on("search.found", noteFound);
}

function noteFound({ target }: FoundModule): void {
  const listed = useModules.getState().modules.find((module) => targetKey(module.target) === targetKey(target));
  const { found = [] } = useSearch.getState();
  if (!listed || found.includes(listed.id)) return;
  useSearch.setState({ found: [...found, listed.id] });
  setOffline(listed.id, undefined);
  invalidateSettings(listed.id);
}

/** A listed module that a whole search should have heard, and did not, has gone. */
function noteMissing(options: SearchOptions, result: SearchResult): void {
  if (result.stopped) return;
  const { found = [] } = useSearch.getState();
  for (const { id, target } of useModules.getState().modules) {
    if (found.includes(id) || !covers(options, target)) continue;
    if (result.warnings.some(({ code, port }) => code === "other-master" && "port" in target && port === target.port))
      continue;
    const failure = result.failures.find(({ port }) => target.kind === "bus" && port === target.port);
    setOffline(id, failure?.error ?? { code: "no-reply", message: "It did not answer the last search." });
  }
}

export function editSearch(changes: Partial<SearchForm>): void {
  useSearch.setState(({ form }) => ({ form: { ...form, ...changes } }));
}

export function openSearchPanel(panel: string): void {
  useSearch.setState({ panel });
  openTab("search");
}

/** Runs one search and leaves the form as it is. Never rejects: the Search tab shows what went wrong. */
export async function runSearch(form: SearchForm, first?: number): Promise<SearchResult | undefined> {
  if (useSearch.getState().running) return undefined;
  const { options } = checkSearchForm(form);
  if (form === useSearch.getState().form || !options) useSearch.setState({ attempted: true });
  if (!options) return undefined;
  // Talking over another master is decided for one sitting, never for the next bus.
  writePreference("search", { ...useSearch.getState().form, force: false });
  useSearch.setState({
    running: true,
    lastForm: form,
    progress: undefined,
    found: [],
    warnings: [],
    result: undefined,
    error: undefined,
  });
  try {
    const result = await api.call("search.run", { ...options, first });
    result.modules.forEach(noteFound);
    if (first === undefined) noteMissing(options, result);
    useSearch.setState({ running: false, result, warnings: result.warnings });
    return result;
  } catch (error) {
    useSearch.setState({ running: false, error: toReport(error) });
    return undefined;
  }
}

/**
 * Shows the Search tab and starts the user's search. With `own`, like `{ ports: ["tcp://…"], bauds: [9600] }`, it starts
 * the usual search with those choices instead, and the user's form stays as it is.
 */
export async function startSearch(own?: Partial<SearchForm>): Promise<SearchResult | undefined> {
  openSearchPanel(BUS_PANEL);
  return runSearch(own ? { ...DEFAULT_SEARCH, ...own } : useSearch.getState().form);
}

/** Runs the last search again with these changes. The form takes them too, if that search was the form's. */
export async function repeatSearch(changes: Partial<SearchForm>): Promise<void> {
  const { form, lastForm = form } = useSearch.getState();
  if (lastForm === form) editSearch(changes);
  await runSearch(lastForm === form ? useSearch.getState().form : { ...lastForm, ...changes });
}

export async function stopSearch(): Promise<void> {
  await api.call("search.stop", {});
}
