import { create } from "zustand";
import type { SearchProgress, SearchResult, SearchWarning } from "../../shared/api/bus.ts";
import { targetKey } from "../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../shared/errors.ts";
import { invalidateSettings } from "../components/settings/settings-store.ts";
import { api } from "./api.ts";
import { useApp } from "./app-store.ts";
import { openTab, setOffline, useModules } from "./modules-store.ts";
import { readPreference, writePreference } from "./preferences.ts";
import { checkSearchForm, DEFAULT_SEARCH, type SearchForm, searchFormSchema } from "./search-form.ts";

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
  const offered = ports.filter(({ kind }) => kind === (info.demo ? "demo" : "serial"));
  // A USB adapter is likelier than a port on the motherboard.
  const likeliest = offered.find((port) => port.vendorId) ?? offered[0];
  return likeliest ? [likeliest.path] : [];
}

/** Restores the last search, and listens to the host. */
export function followSearches(): void {
  useSearch.setState({
    form: readPreference("search", searchFormSchema) ?? { ...DEFAULT_SEARCH, ports: firstPorts() },
  });
  api.on("search.progress", (progress) => useSearch.getState().running && useSearch.setState({ progress }));
  api.on("search.warning", (warning) => useSearch.setState(({ warnings }) => ({ warnings: [...warnings, warning] })));
  api.on("search.found", ({ target }) => {
    const known = useModules.getState().modules.find((module) => targetKey(module.target) === targetKey(target));
    if (!known) return;
    setOffline(known.id, undefined);
    invalidateSettings(known.id);
  });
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
  useSearch.setState({ attempted: true });
  if (!options) return undefined;
  writePreference("search", useSearch.getState().form);
  useSearch.setState({ running: true, progress: undefined, warnings: [], result: undefined, error: undefined });
  try {
    const result = await api.call("search.run", { ...options, first });
    useSearch.setState({ running: false, result, warnings: result.warnings });
    return result;
  } catch (error) {
    useSearch.setState({ running: false, error: toReport(error) });
    return undefined;
  }
}

/** Shows the Search tab, fills in the changes and starts: `startSearch({ ports: ["tcp://…"], bauds: [9600] })`. */
export async function startSearch(changes: Partial<SearchForm> = {}): Promise<SearchResult | undefined> {
  openSearchPanel(BUS_PANEL);
  if (useSearch.getState().running) return undefined;
  editSearch(changes);
  return runSearch(useSearch.getState().form);
}

export async function stopSearch(): Promise<void> {
  await api.call("search.stop", {});
}
