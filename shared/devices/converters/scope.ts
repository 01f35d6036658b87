import type { Model } from "../model.ts";

/** Settings that are judged or written together, by their keys. */
const BOUND_TOGETHER = [
  /^(address|baud|format|checksum|endChar)$/,
  /(^|\.)endChar$|^commandTimeoutMs$/,
  /\.(response|character)TimeoutMs$/,
  /\.addressPrefix$/,
  /^watchdog\./,
];

/** The settings that a plan for these keys has to read. */
export function settingsBehind(model: Model, keys: readonly string[]): string[] {
  const groups = BOUND_TOGETHER.filter((group) => keys.some((key) => group.test(key)));
  return model.settings
    .map((setting) => setting.key)
    .filter((key) => keys.includes(key) || groups.some((group) => group.test(key)));
}
