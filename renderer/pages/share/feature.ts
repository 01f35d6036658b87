import type { Feature } from "../../app/feature.ts";
import { ShareStatus } from "./share-status.tsx";
import { ShareResident } from "./store.ts";

export const feature: Feature = { resident: ShareResident, statusItem: ShareStatus };
