import type { Feature } from "../../../app/feature.ts";
import { repeatDiscovery } from "./discovery-store.ts";
import { EthernetPanel } from "./ethernet-panel.tsx";

export const feature: Feature = {
  searchPanel: { title: "Ethernet", component: EthernetPanel, start: repeatDiscovery },
};
