import type { Feature } from "../../../app/feature.ts";
import { TerminalTab } from "./terminal-tab.tsx";
import "./terminal.css";

export const feature: Feature = {
  tabs: [{ id: "terminal", title: "Terminal", order: 110, component: TerminalTab, followsSelection: true }],
};
