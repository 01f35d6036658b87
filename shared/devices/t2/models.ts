import type { Model } from "../model.ts";

export const serialServerModels: readonly Model[] = [];
