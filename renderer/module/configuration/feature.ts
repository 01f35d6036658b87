import type { Feature } from "../../app/feature.ts";
import { ConfigurationTab } from "./configuration-tab.tsx";

export const feature: Feature = {
  moduleTabs: [
    { id: "configuration", title: "Configuration", order: 20, shows: () => true, component: ConfigurationTab },
  ],
};
