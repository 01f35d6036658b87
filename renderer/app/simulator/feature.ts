import type { Feature } from "../feature.ts";
import { SimulatorButton, SimulatorStatus } from "./openers.tsx";
import { SimulatorPanel } from "./simulator-panel.tsx";

export const feature: Feature = {
  moduleActions: SimulatorButton,
  statusItem: SimulatorStatus,
  resident: SimulatorPanel,
};
