import type { Feature } from "../../app/feature.ts";
import { hasIoTab } from "../io/io-tab.ts";
import { DiDoTab } from "./di-do-tab.tsx";

export const feature: Feature = {
  moduleTabs: [
    {
      id: "di-do",
      title: "DI/DO",
      order: 50,
      shows: (subject) => hasIoTab(subject, "di-do", ["di", "do", "counters"]),
      component: DiDoTab,
    },
  ],
};
