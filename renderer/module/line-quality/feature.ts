import type { Feature } from "../../app/feature.ts";
import { LineQualityButton } from "./line-quality.tsx";

export const feature: Feature = { moduleActions: LineQualityButton };
