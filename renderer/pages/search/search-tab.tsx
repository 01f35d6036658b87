import { SegmentedControl } from "@mantine/core";
import type { ReactNode } from "react";
import { useCommand } from "../../app/commands.ts";
import { useFeatureParts } from "../../app/features.ts";
import { useModules } from "../../app/modules-store.ts";
import { BUS_PANEL, openSearchPanel, startSearch, stopSearch, useSearch } from "../../app/search-store.ts";
import { SearchFields } from "./search-fields.tsx";
import { SearchResults } from "./search-results.tsx";
import "./search.css";

function BusSearch(): ReactNode {
  return (
    <div className="bus-search">
      <SearchFields />
      <SearchResults />
    </div>
  );
}

export function SearchTab(): ReactNode {
  const chosen = useSearch((state) => state.panel);
  const bus = { value: BUS_PANEL, title: "RS-485 bus", component: BusSearch };
  const panels = [bus, ...useFeatureParts("searchPanel").map(([value, panel]) => ({ value, ...panel }))];
  const panel = panels.find(({ value }) => value === chosen) ?? bus;
  return (
    <div className="search-tab">
      {panels.length > 1 && (
        <SegmentedControl
          aria-label="Where to search"
          data={panels.map(({ value, title }) => ({ value, label: title }))}
          value={panel.value}
          onChange={openSearchPanel}
          bg="var(--surface-hover)"
          mt="sm"
          mx="sm"
          style={{ alignSelf: "flex-start", flex: "none" }}
        />
      )}
      <div className="search-panel">
        <panel.component />
      </div>
    </div>
  );
}

export function SearchCommands(): ReactNode {
  const panels = useFeatureParts("searchPanel");
  useCommand("search.start", () => {
    const onShow = useModules.getState().tab === "search" && useSearch.getState().panel;
    return (panels.find(([folder]) => folder === onShow)?.[1].start ?? startSearch)();
  });
  useCommand("search.stop", stopSearch);
  return null;
}
