import { MultidropError } from "../../../errors.ts";
import type { AnalogFormat, Scaling } from "../../common/analog.ts";
import { formatChoices, formatSetting } from "../../common/analog-settings.ts";
import { coil, field, listed, readSetting, usesModbus } from "../../common/fields.ts";
import { findRange, type Range } from "../../common/ranges.ts";
import { COIL } from "../registers.ts";
import type { Session, Spec, TmSetting } from "../specs.ts";

const MODBUS_FORMATS: readonly string[] = ["hex", "engineering"];

export function analogFormat(spec: Spec): TmSetting {
  const overDcon = formatChoices(["percent", ...(spec.thermistor ? (["ohms"] as const) : [])]);
  return {
    ...formatSetting(spec.ai > 0 ? "ai" : "ao", (context) => (usesModbus(context) ? formatChoices([]) : overDcon)),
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
