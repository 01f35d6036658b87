import type { Feature } from "../../app/feature.ts";
import { hasIoTab } from "../io/io-tab.ts";
import { AiTab } from "./ai-tab.tsx";

export const feature: Feature = {
  moduleTabs: [
    { id: "ai", title: "AI", order: 60, shows: (subject) => hasIoTab(subject, "ai", ["ai"]), component: AiTab },
  ],
};
