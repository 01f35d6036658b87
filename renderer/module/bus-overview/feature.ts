import type { Feature } from "../../app/feature.ts";
import { BusOverview } from "./bus-overview.tsx";
import { ProjectPortFollower } from "./project-state.ts";
import "./bus-overview.css";

export const feature: Feature = { portPage: BusOverview, resident: ProjectPortFollower };
