import { hex } from "../../../../shared/bytes.ts";
import { TABLE_NAMES, TABLES } from "../../../../shared/protocols/register-tables.ts";

export const TABLE_CHOICES = TABLE_NAMES.map((value) => ({
  value,
  label: `${hex(TABLES[value].readCode)} ${TABLES[value].label}`,
}));
