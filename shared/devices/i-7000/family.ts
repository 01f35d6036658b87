import { numberedFamily } from "../common/numbered-family.ts";
import type { FamilyNotes } from "../model.ts";
import { I7000_ROWS } from "./models.ts";

const NOTES: FamilyNotes = {
  title: "I-7000 modules",
  confirmed:
    "Partly. No whole manual was at hand. Two sources agree on the line settings, the analog inputs and their type codes. The digital layouts, counters, watchdog, 7021 and 7022 mostly rest on the vendor's library alone, and the RTD ranges and 7022 types on related products. It has run with simulated modules only: check the readings against a meter.",
  leftOut: [
    "Calibration.",
    "Changing the type of the I-7013, 7015, 7019, 7021, 7022 and 7033, or the data format of the I-7021: known only from related products. They are read.",
    "Setting an I-7021 or 7022 output in the percent or hex format, which would rest on those types.",
    "Slew rates, digital power-on values and counter edges: known only from related products.",
    "The power-on value of the I-7021 and 7022, and the outputs of the I-7080: no command is known that reads them back.",
    "The latches of the I-7055: the one source contradicts itself.",
    "The alarms and event counter of the I-7011 and 7012, cold-junction settings, and the I-7080's presets, limits, gate and filters.",
    "Parity and protocol. The parity bits are written back as they were read.",
  ],
};

export const i7000Family = numberedFamily("i-7000", NOTES, I7000_ROWS, true);
