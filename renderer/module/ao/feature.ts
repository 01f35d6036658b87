import type { Feature } from "../../app/feature.ts";
import { hasIoTab } from "../io/io-tab.ts";
import { AoTab } from "./ao-tab.tsx";

export const feature: Feature = {
  moduleTabs: [
    { id: "ao", title: "AO", order: 70, shows: (subject) => hasIoTab(subject, "ao", ["ao"]), component: AoTab },
  ],
};
