import type { Feature } from "../feature.ts";
import { FileServices } from "./file-services.tsx";

export const feature: Feature = { resident: FileServices };
