import type { Scaling } from "../../common/analog.ts";
import { configurationByte } from "../../common/configuration.ts";
import {
  coil,
  dconHex,
  FLAG,
  field,
  fullMask,
  hexCode,
  mayUseModbus,
  part,
  register,
  TENTHS,
  WHOLE,
} from "../../common/fields.ts";
import { rangeChoices } from "../../common/ranges.ts";
import { channelsUpTo } from "../../io.ts";
import { COIL, REGISTER } from "../registers.ts";
import { hasTypePerInput, type Session, type Spec, type TmSetting } from "../specs.ts";
import { readScaling } from "./analog-format.ts";

/** The setting that holds this input's type, whether its own or the whole module's. */
export function inputType(spec: Spec, channel: number): TmSetting {
  const own = hasTypePerInput(spec);
  return {
    key: own ? `ai.${channel}.type` : "ai.type",
    label: own ? `AI${channel} type` : "Input type",
    help: spec.thermistor ? "The thermistor that is connected." : "The signal and the span that is measured.",
    tab: "ai",
    group: "Input types",
    domain: rangeChoices(spec.inputRanges),
    factory: spec.factoryTypes[own ? channel : 0] ?? "",
    effect: "now",
    dcon: field(own ? dconHex(`$AA8C${channel}`, `$AA7C${channel}R`) : configurationByte("type"), hexCode(2)),
    modbus: field(own ? register(REGISTER.inputTypes, channel, spec.ai) : register(REGISTER.moduleType), hexCode(2)),
  };
}

export function inputScaling(session: Session, channel: number): Promise<Scaling> {
  return readScaling(session, inputType(session.spec, channel), session.spec.inputRanges);
}

export function enabledInputs(spec: Spec): TmSetting {
  return {
    key: "ai.enabled",
    label: "Enabled inputs",
    help: "The inputs share one converter, so disabling the unused ones updates the others more often.",
    tab: "ai",
    group: "Data",
    domain: { kind: "mask", bits: spec.ai },
    factory: fullMask(spec.ai),
    effect: "now",
    dcon: field(part(dconHex("$AA6", "$AA5"), 0, spec.ai), WHOLE),
    modbus: field(part(register(REGISTER.enabledInputs), 0, spec.ai), WHOLE),
  };
}

const FAST_MODE: TmSetting = {
  key: "ai.fastMode",
  label: "Fast mode",
  help: "200 samples a second at 12 bits, instead of 10 at 14 bits. The rate is shared by the enabled inputs.",
  tab: "ai",
  group: "Data",
  domain: { kind: "boolean" },
  factory: false,
  effect: "now",
  dcon: field(part(configurationByte("flags"), 5), FLAG),
  modbus: field(coil(COIL.fastMode), FLAG),
};

const UNDER_RANGE_THRESHOLD: TmSetting = {
  key: "ai.underRangeMa",
  label: "4 to 20 mA threshold",
  help: "In the 4 to 20 mA type, a smaller current is reported as under-range: a broken loop.",
  tab: "ai",
  group: "Data",
  domain: { kind: "number", min: 0, max: 4, step: 0.1, unit: "mA" },
  factory: 3,
  effect: "now",
  available: mayUseModbus,
  modbus: field(register(REGISTER.underRangeThreshold), TENTHS),
};

export function analogInputSettings(spec: Spec): TmSetting[] {
  if (spec.ai === 0) return [];
  return [
    enabledInputs(spec),
    ...(spec.thermistor ? [] : [FAST_MODE]),
    ...(spec.underRangeThreshold ? [UNDER_RANGE_THRESHOLD] : []),
    ...channelsUpTo(spec.factoryTypes.length).map((channel) => inputType(spec, channel)),
  ];
}
