export const TABLE_NAMES = ["coils", "inputs", "holding", "inputRegisters"] as const;
export type TableName = (typeof TABLE_NAMES)[number];

interface Table {
  label: string;
  noun: string;
  plural: string;
  readCode: 1 | 2 | 3 | 4;
  /** The first digit of a base 1 number. */
  prefix: number;
  bits: boolean;
  writable: boolean;
}

export const TABLES: Record<TableName, Table> = {
  coils: { label: "Coils", noun: "coil", plural: "coils", readCode: 1, prefix: 0, bits: true, writable: true },
  inputs: {
    label: "Discrete inputs",
    noun: "discrete input",
    plural: "discrete inputs",
    readCode: 2,
    prefix: 1,
    bits: true,
    writable: false,
  },
  holding: {
    label: "Holding registers",
    noun: "holding register",
    plural: "holding registers",
    readCode: 3,
    prefix: 4,
    bits: false,
    writable: true,
  },
  inputRegisters: {
    label: "Input registers",
    noun: "input register",
    plural: "input registers",
    readCode: 4,
    prefix: 3,
    bits: false,
    writable: false,
  },
};

/** The base 1 number that manuals print: 40001 for holding register 0. It takes six digits from 410000 on. */
export function referenceOf(table: TableName, offset: number): string {
  return TABLES[table].prefix + String(offset + 1).padStart(4, "0");
}
