import { IDENTITY_REGISTERS } from "../../bus/identity.ts";
import type { RegisterBlock } from "../meaning/register-names.ts";

/** The wire offsets that tM and M-7000 modules have in common. */
export const FIRMWARE_REGISTER = IDENTITY_REGISTERS.offset;
export const ADDRESS_REGISTER = 484;
export const LINE_REGISTER = 485;

export const IDENTITY_BLOCK: RegisterBlock = {
  title: "Identity and line settings",
  tables: ["holding"],
  offset: FIRMWARE_REGISTER,
  names: [
    "Firmware, low word",
    "Firmware, high word",
    "Name, low word",
    "Name, high word",
    "Address",
    "Baud and format code",
  ],
};
