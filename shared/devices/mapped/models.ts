import { PROTOCOL_LABELS } from "../../protocols/connection.ts";
import { NO_IO } from "../io.ts";
import type { Model } from "../model.ts";
import { oneOf, type Setting } from "../setting.ts";
import { layoutOf } from "./codec.ts";
import type { RegisterMap } from "./register-map.ts";
import { settingsOf } from "./settings.ts";

const BAUDS = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115200, 230400, 460800, 921600];
const FORMATS = ["N81", "N82", "E81", "E82", "O81", "O82", "E71", "O71", "N72"];
const LINE = { tab: "configuration", group: "Line", effect: "now" } as const;

/** They say where the device answers. No two makers store them alike, so they are never written. */
export const LINE_SETTINGS: readonly Setting[] = [
  {
    ...LINE,
    key: "address",
    label: "Address",
    help: "Its Modbus address, or its unit behind a gateway.",
    domain: { kind: "number", min: 0, max: 255, step: 1, hex: true },
    factory: 1,
  },
  { ...LINE, key: "baud", label: "Baud rate", help: "As set on the device.", domain: oneOf(BAUDS), factory: 9600 },
  { ...LINE, key: "format", label: "Format", help: "As set on the device.", domain: oneOf(FORMATS), factory: "N81" },
  {
    ...LINE,
    key: "protocol",
    label: "Protocol",
    help: "As set on the device.",
    domain: {
      kind: "choice",
      choices: (["rtu", "ascii"] as const).map((value) => ({ value, label: PROTOCOL_LABELS[value] })),
    },
    factory: "rtu",
  },
];

export const MAPPED_MODEL: Model = {
  name: "Modbus device",
  aliases: ["modbus"],
  family: "mapped",
  familyNotes: {
    title: "Any Modbus device",
    confirmed: "The Modbus specification, and pymodbus over RTU and TCP. No real meter or drive has been tried.",
    leftOut: ["Its address and line settings: no two makers store them alike. A map can list them as values."],
  },
  summary: "Any Modbus device, described by a register map",
  settings: LINE_SETTINGS,
  addressCount: 1,
};

/** The same model and map give the same object, so that a window can tell that nothing has changed. */
const made = new WeakMap<RegisterMap, Map<Model, Model>>();

/** The model with the map's values and settings beside its own. */
export function withMap(model: Model, map: RegisterMap | undefined): Model {
  if (!map) return model;
  const models = made.get(map) ?? new Map<Model, Model>();
  const mapped = models.get(model) ?? {
    ...model,
    map,
    // Line settings stay last.
    settings: [...settingsOf(map), ...model.settings],
    io: { ...(model.io ?? NO_IO), values: map.values.map(layoutOf) },
  };
  made.set(map, models.set(model, mapped));
  return mapped;
}
