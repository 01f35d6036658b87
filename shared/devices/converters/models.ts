import { once } from "../../once.ts";
import type { Model } from "../model.ts";
import { converterCommands } from "./commands.ts";
import { ioLayout } from "./io.ts";
import { checkValues, warnOfChanges } from "./rules.ts";
import { type ConverterSetting, offeredBy } from "./settings/fields.ts";
import { lineSettings } from "./settings/line.ts";
import { outputSettings } from "./settings/outputs.ts";
import { portSettings, sharedSettings } from "./settings/ports.ts";
import { SPECS, type Spec } from "./specs.ts";

export interface ConverterModel extends Model {
  spec: Spec;
  settings: readonly ConverterSetting[];
}

const CONFIRMED =
  "Written from the vendor's manuals, and tested against their example frames and a simulator. It has not run with a real converter.";

function describeModel(spec: Spec): ConverterModel {
  const count = spec.ports.length;
  return {
    name: spec.name,
    family: spec.series,
    familyNotes: { title: spec.series === "i-752n" ? "I-752N converters" : "tM-752N converters", confirmed: CONFIRMED },
    summary: `Addressable converter with ${count} device port${count > 1 ? "s" : ""}`,
    spec,
    settings: offeredBy(spec, [
      ...spec.ports.flatMap((port) => portSettings(spec, port)),
      ...sharedSettings(spec),
      ...outputSettings(spec),
      ...lineSettings(spec),
    ]),
    addressCount: count,
    // The D versions add a display, and are otherwise the same.
    ...(spec.series === "i-752n" && { aliases: [`${spec.name}D`], io: ioLayout(spec) }),
    words: once(() => ({ commands: converterCommands(spec) })),
    check: (context) => checkValues(spec, context),
    warn: (context, changes) => warnOfChanges(spec, context, changes),
  };
}

export const converterModels: readonly ConverterModel[] = SPECS.map(describeModel);
