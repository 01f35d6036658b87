import { createContext, useContext } from "react";
import type { Feature } from "./feature.ts";

/** A context rather than an import, because the features themselves show each other's parts. */
export const FeaturesContext = createContext<Record<string, Feature>>({});

/** One kind of part from every feature that has it, each with the name of its folder. */
export function useFeatureParts<Part extends keyof Feature>(part: Part): [string, NonNullable<Feature[Part]>][] {
  return Object.entries(useContext(FeaturesContext)).flatMap(([folder, feature]) => {
    const value = feature[part];
    return value ? [[folder, value]] : [];
  });
}
