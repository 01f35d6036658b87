import type { Feature } from "../app/feature.ts";
import { repeatDiscovery } from "./discovery-store.ts";
import { EthernetPanel } from "./ethernet-panel.tsx";
import { ServerActions, ServerFooter, ServerHeader } from "./server-parts.tsx";

export const feature: Feature = {
  searchPanel: { title: "Ethernet", component: EthernetPanel, start: repeatDiscovery },
  moduleActions: ServerActions,
  configurationHeader: ServerHeader,
  configurationFooter: ServerFooter,
};
