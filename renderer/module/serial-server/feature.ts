import type { Feature } from "../../app/feature.ts";
import { ServerActions, ServerFooter, ServerHeader } from "./server-parts.tsx";

export const feature: Feature = {
  moduleActions: ServerActions,
  configurationHeader: ServerHeader,
  configurationFooter: ServerFooter,
};
