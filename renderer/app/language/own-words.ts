import type { RegisterMap } from "../../../shared/devices/mapped/register-map.ts";
import type { Model } from "../../../shared/devices/model.ts";
import type { Values } from "../../../shared/devices/setting.ts";

export function namesInMap(map: RegisterMap | null | undefined): (string | undefined)[] {
  return map ? [map.name, ...map.values.flatMap(({ name, note, unit }) => [name, note, unit])] : [];
}

/** The values of the settings that take any text, such as a serial server's name. */
export function textsAmong(values: Values | undefined, model: Model | undefined): string[] {
  return (model?.settings ?? []).flatMap(({ key, domain }) => {
    const value = values?.[key];
    return typeof value === "string" && typeof domain === "object" && domain.kind === "text" ? [value] : [];
  });
}
