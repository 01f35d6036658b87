import { numberedFamily } from "../common/numbered-family.ts";
import type { FamilyNotes } from "../model.ts";
import { ADAM_ROWS } from "./models.ts";

const NOTES: FamilyNotes = {
  title: "ADAM-4000 modules",
  confirmed:
    "Partly. Independent sources agree on the line settings, the analog commands and the communication watchdog. The digital layouts and safe values rest on the vendor's manual alone, and the temperature ranges on one transcription of it. It has run with simulated modules only: check the readings against a meter.",
  leftOut: [
    "Calibration.",
    "Modbus, and the change to it: only some models have that bit. On Modbus, use a register map.",
    "Changing the type of the ADAM-4018: its ranges are known only from the 4018+.",
    "Types whose range was not found, such as thermocouples S and B. They show as their code, with the value as sent.",
    "Scaling of the RTD, 4 to 20 mA and unipolar types in the percent and hex formats. The value shows as sent.",
    "Resetting the flag of a timeout, for which no command was found.",
  ],
};

export const adamFamily = numberedFamily("adam-4000", NOTES, ADAM_ROWS);
