import { END_BY_SILENCE_MS } from "../../bus/timing.ts";
import type { Problem, SettingContext, Values } from "../setting.ts";
import { END_MODE_LABELS, type EndMode, isModbus } from "./end-chars.ts";
import { commandDelayMs } from "./session.ts";
import { hasFeature, portKey, type Spec, sharedPrefixKeys } from "./specs.ts";

/** Beyond this, reading the settings alone would take many minutes. */
const LONGEST_COMMAND_DELAY_MS = 10_000;
/** A search with an end character waits about this long for an answer. */
const QUICK_ANSWER_MS = 20;

export function checkValues(spec: Spec, { values }: SettingContext): Problem[] {
  const problems: Problem[] = [];
  for (const port of spec.ports) {
    const key = portKey(port, "responseTimeoutMs");
    const [response, character] = [Number(values[key]), Number(values[portKey(port, "characterTimeoutMs")])];
    // The tM-752N reads 0 as off.
    if (response <= character && !(spec.series === "tm-752n" && response === 0)) {
      const message = `The response timeout of ${port.name}, ${response} ms, must be longer than its character timeout, ${character} ms.`;
      problems.push({ key, message });
    }
  }
  if (commandDelayMs(values) > LONGEST_COMMAND_DELAY_MS) {
    const message = `With no end character, every command waits this long. Use at most ${LONGEST_COMMAND_DELAY_MS} ms.`;
    problems.push({ key: "commandTimeoutMs", message });
  }
  if (values["watchdog.enabled"] === true && values["watchdog.timeoutS"] === 0) {
    problems.push({ key: "watchdog.timeoutS", message: "An enabled watchdog needs a timeout of at least 0.1 s." });
  }
  return problems;
}

/** Older files may give the ports of a tM-7522 different prefixes. Neither is written, as each would undo the other. */
export function prefixConflict(spec: Spec, key: string, requested: Values): string | undefined {
  const keys = sharedPrefixKeys(spec);
  if (!keys.includes(key) || !keys.some((other) => requested[other] === !requested[key])) return undefined;
  return `The ${spec.name} has one address prefix switch for all its ports. Give them the same value.`;
}

function modeWarnings(spec: Spec, { values, firmware }: SettingContext, changes: Values): string[] {
  const warnings: string[] = [];
  const host = values.endChar as EndMode;
  const followers = spec.ports.filter((port) => isModbus(values[portKey(port, "endChar")]) !== isModbus(host));
  if ("endChar" in changes && followers.length > 0) {
    const names = followers.map((port) => port.name).join(", ");
    warnings.push(`${names} will change to ${END_MODE_LABELS[host]} too: Modbus is passed on all ports, or on none.`);
  }
  const delayMs = commandDelayMs(values);
  const takesAny = hasFeature(spec, firmware, "anyEndChar");
  if (
    ("endChar" in changes || "commandTimeoutMs" in changes) &&
    delayMs > (takesAny ? QUICK_ANSWER_MS : END_BY_SILENCE_MS)
  ) {
    warnings.push(`Every command will take ${delayMs} ms. A search will need a longer timeout than that to find it.`);
  }
  if ("endChar" in changes && host !== "cr" && !takesAny) {
    warnings.push("It will no longer answer commands that end with CR. Include its end character when you search.");
  }
  return warnings;
}

export function warnOfChanges(spec: Spec, context: SettingContext, changes: Values): string[] {
  const warnings = modeWarnings(spec, context, changes);
  if (spec.ports.some((port) => changes[portKey(port, "bypassToHost")] === true)) {
    warnings.push("With bypass to host, the converter sends unasked, and collides with any other traffic on the bus.");
  }
  const prefixKeys = sharedPrefixKeys(spec);
  if (prefixKeys.some((key) => key in changes) && !prefixKeys.every((key) => key in changes)) {
    warnings.push(`The ${spec.name} has one address prefix switch for all its ports, so the other port changes too.`);
  }
  if (changes["watchdog.enabled"] === true) {
    warnings.push("With the watchdog on, a host must keep sending host-OK, or the outputs go to their safe values.");
  }
  return warnings;
}
