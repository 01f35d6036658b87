import type { Feature } from "../../app/feature.ts";
import { TrendsResident, TrendsStatus } from "./resident.tsx";
import { TrendsTab } from "./trends-tab.tsx";
import "uplot/dist/uPlot.min.css";
import "./trends.css";

export const feature: Feature = {
  tabs: [{ id: "trends", title: "Trends", order: 130, component: TrendsTab }],
  resident: TrendsResident,
  statusItem: TrendsStatus,
};
