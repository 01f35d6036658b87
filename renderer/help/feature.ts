import type { Feature } from "../app/feature.ts";
import { Help } from "./help.tsx";

export const feature: Feature = { resident: Help };
