import type { Feature } from "../../../app/feature.ts";
import { RegistersTab } from "./registers-tab.tsx";
import "./registers.css";

export const feature: Feature = {
  tabs: [{ id: "registers", title: "Registers", order: 120, component: RegistersTab, followsSelection: true }],
};
