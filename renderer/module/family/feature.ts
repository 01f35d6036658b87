import type { Feature } from "../../app/feature.ts";
import { FamilyStanding } from "./family-standing.tsx";

export const feature: Feature = { configurationFooter: FamilyStanding };
