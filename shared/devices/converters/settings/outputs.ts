import { hex } from "../../../bytes.ts";
import { WATCHDOG_ENABLED, WATCHDOG_TIMEOUT } from "../../common/watchdog.ts";
import { borrowOutputs } from "../../output-guard.ts";
import type { Setting, SettingValue, Values } from "../../setting.ts";
import { HEX_BYTE } from "../codecs.ts";
import { driveOutputs, readLevels, readWatchdog } from "../io.ts";
import type { Session } from "../session.ts";
import type { Spec } from "../specs.ts";
import type { ConverterSetting } from "./fields.ts";

/** A converter can only store what its outputs are at. */
async function storeOutputs(session: Session, letter: string, mask: number): Promise<void> {
  const { outputs } = await readLevels(session);
  if (outputs === mask) return session.write(`~AA5${letter}`);
  const work = async (): Promise<void> => {
    await driveOutputs(session, mask);
    await session.write(`~AA5${letter}`);
  };
  await borrowOutputs(session.client, work, [(steady) => driveOutputs(session, outputs, steady)]);
}

function storedOutputs(spec: Spec, letter: string, naming: Pick<Setting, "key" | "label" | "help">): ConverterSetting {
  const bits = spec.outputs.length;
  return {
    ...naming,
    help: spec.outputs[0] === "DO1" ? `${naming.help} Bit 0 is DO1.` : naming.help,
    tab: "di-do",
    group: "Outputs",
    domain: { kind: "mask", bits },
    factory: 0,
    effect: "now",
    read: async (session) => (await session.read(`~AA4${letter}`, HEX_BYTE)) % 2 ** bits,
    write: (session, value) => storeOutputs(session, letter, Number(value)),
    movesOutputs: true,
  };
}

function writeWatchdog(session: Session, _value: SettingValue, values: Values): Promise<void> {
  const tenths = Math.round(Number(values[WATCHDOG_TIMEOUT.key] ?? 0) * 10);
  return session.write(`~AA3${values[WATCHDOG_ENABLED.key] ? 1 : 0}${hex(tenths)}`);
}

/** The same two settings as on the tM I/O modules. */
function watchdogSetting(setting: Setting, part: "timeoutS" | "enabled"): ConverterSetting {
  const { key, label, help, tab, group, domain, factory, effect } = setting;
  const read = async (session: Session): Promise<SettingValue> => (await readWatchdog(session))[part];
  return { key, label, help, tab, group, domain, factory, effect, read, write: writeWatchdog, batch: "watchdog" };
}

export function outputSettings(spec: Spec): ConverterSetting[] {
  if (spec.series !== "i-752n") return [];
  const stored = [
    storedOutputs(spec, "P", {
      key: "do.powerOn",
      label: "Power-on value",
      help: "The outputs that are on after a restart.",
    }),
    storedOutputs(spec, "S", {
      key: "do.safe",
      label: "Safe value",
      help: "The outputs that are on after a watchdog timeout.",
    }),
  ];
  return [
    ...(spec.outputs.length > 0 ? stored : []),
    watchdogSetting(WATCHDOG_TIMEOUT, "timeoutS"),
    watchdogSetting(WATCHDOG_ENABLED, "enabled"),
  ];
}
