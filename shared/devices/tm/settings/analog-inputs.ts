import type { Scaling } from "../../common/analog.ts";
import { FAST_MODE, maskSetting, typeSetting } from "../../common/analog-settings.ts";
import { configurationByte } from "../../common/configuration.ts";
import {
  coil,
  dconHex,
  FLAG,
  field,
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
    ...typeSetting(
      own ? channel : undefined,
      rangeChoices(spec.inputRanges),
      spec.factoryTypes[own ? channel : 0] ?? "",
    ),
    ...(spec.thermistor && { help: "The thermistor that is connected." }),
    dcon: field(own ? dconHex(`$AA8C${channel}`, `$AA7C${channel}R`) : configurationByte("type"), hexCode(2)),
    modbus: field(own ? register(REGISTER.inputTypes, channel, spec.ai) : register(REGISTER.moduleType), hexCode(2)),
  };
}

export function enabledInputs(spec: Spec): TmSetting {
  return { ...maskSetting(spec.ai), modbus: field(part(register(REGISTER.enabledInputs), 0, spec.ai), WHOLE) };
}

const TM_FAST_MODE: TmSetting = {
  ...FAST_MODE,
  help: "200 samples a second at 12 bits, instead of 10 at 14 bits. The rate is shared by the enabled inputs.",
  modbus: field(coil(COIL.fastMode), FLAG),
};

export function inputScaling(session: Session, channel: number): Promise<Scaling> {
  return readScaling(session, inputType(session.spec, channel), session.spec.inputRanges);
}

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
    ...(spec.thermistor ? [] : [TM_FAST_MODE]),
    ...(spec.underRangeThreshold ? [UNDER_RANGE_THRESHOLD] : []),
    ...channelsUpTo(spec.factoryTypes.length).map((channel) => inputType(spec, channel)),
  ];
}
