import type { Feature } from "../feature.ts";
import { Help } from "./help.tsx";

export const feature: Feature = { resident: Help };
