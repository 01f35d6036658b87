import { MultidropError } from "../../../errors.ts";
import { ANALOG_FORMATS, type AnalogFormat, type Scaling } from "../../common/analog.ts";
import { configurationByte } from "../../common/configuration.ts";
import { coil, field, labelled, listed, part, readSetting, usesModbus } from "../../common/fields.ts";
import { findRange, type Range } from "../../common/ranges.ts";
import { COIL } from "../registers.ts";
import type { Session, Spec, TmSetting } from "../specs.ts";

const MODBUS_FORMATS: readonly string[] = ["hex", "engineering"];

export function analogFormat(spec: Spec): TmSetting {
  const everywhere = { engineering: "Engineering units", hex: "Two's complement hex" };
  const overDcon = { ...everywhere, percent: "Percent of full scale", ...(spec.thermistor && { ohms: "Ohms" }) };
  return {
    key: "analogFormat",
    label: "Data format",
    help: "How values travel on the line, which matters to your PLC or program. Multidrop decodes them all.",
    tab: spec.ai > 0 ? "ai" : "ao",
    group: "Data",
    domain: (context) => labelled(usesModbus(context) ? everywhere : overDcon),
    factory: "engineering",
    effect: "now",
    dcon: field(part(configurationByte("flags"), 0, 2), listed(ANALOG_FORMATS)),
    modbus: {
      ...field(coil(COIL.engineeringFormat), listed(MODBUS_FORMATS)),
      objection: (value) =>
        MODBUS_FORMATS.includes(String(value)) ? undefined : `The ${value} format can only be set over DCON.`,
    },
  };
}

/** How a channel's values are written at present, given the setting that holds its type code. */
export async function readScaling(session: Session, type: TmSetting, ranges: readonly Range[]): Promise<Scaling> {
  const code = await readSetting(session, type);
  const range = findRange(ranges, code);
  if (!range) {
    throw new MultidropError(
      "unsupported",
      `${type.label} is ${code}, which a ${session.spec.name} does not have.`,
      "Check that the model is the right one, or set another type.",
    );
  }
  return { range, format: (await readSetting(session, analogFormat(session.spec))) as AnalogFormat };
}
