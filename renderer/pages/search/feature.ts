import type { Feature } from "../../app/feature.ts";
import { SearchCommands, SearchTab } from "./search-tab.tsx";

export const feature: Feature = {
  tabs: [{ id: "search", title: "Search", order: 10, component: SearchTab }],
  resident: SearchCommands,
};
