import type { Feature, Subject } from "../../app/feature.ts";
import { ValuesTab } from "./values-tab.tsx";

/** A Modbus module that has a map, or that gives no readings without one. */
function hasValues(subject: Subject): boolean {
  if (subject.kind !== "live") return false;
  const { module, model } = subject;
  if (module.target.kind !== "bus" || module.target.protocol === "dcon") return false;
  return !model?.io || model.map !== undefined;
}

export const feature: Feature = {
  moduleTabs: [{ id: "values", title: "Values", order: 45, shows: hasValues, component: ValuesTab }],
};
