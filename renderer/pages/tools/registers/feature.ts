import type { Feature } from "../../../app/feature.ts";
import { PollingStatus } from "./polling.tsx";
import { RegistersTab } from "./registers-tab.tsx";
import { RegistersResident } from "./resident.tsx";
import "./registers.css";

export const feature: Feature = {
  tabs: [{ id: "registers", title: "Registers", order: 120, component: RegistersTab, followsSelection: true }],
  resident: RegistersResident,
  statusItem: PollingStatus,
};
