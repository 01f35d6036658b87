import type { Feature } from "../../app/feature.ts";
import { MonitorPage } from "./monitor-page.tsx";
import { MonitorResident, MonitorStatus } from "./resident.tsx";
import "./monitor.css";

export const feature: Feature = {
  tabs: [{ id: "monitor", title: "Monitor", order: 125, component: MonitorPage }],
  resident: MonitorResident,
  statusItem: MonitorStatus,
};
