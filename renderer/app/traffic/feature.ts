import type { Feature } from "../feature.ts";
import { TrafficPanel } from "./traffic-panel.tsx";
import { TrafficCollector } from "./traffic-store.ts";
import "./traffic.css";

export const feature: Feature = { bottomPanel: TrafficPanel, resident: TrafficCollector };
