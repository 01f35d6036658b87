import { wordAt } from "../../protocols/modbus.ts";

/** One coil or register. Without `read` or `write` that access is an illegal address. */
export interface Cell {
  read?(): number;
  write?(value: number): void;
  /** False is an illegal value. */
  accepts?(value: number): boolean;
  /** True is a device failure: the value is good, but not now. */
  blocks?(value: number): boolean;
}

/** By the numbers of appendix C: base 1, with the leading digit of the table. */
export type RegisterMap = Map<number, Cell>;

const ILLEGAL_FUNCTION = 1;
const ILLEGAL_ADDRESS = 2;
const ILLEGAL_VALUE = 3;
const DEVICE_FAILURE = 4;
const MOST_BITS = 8;
const MOST_REGISTERS = 125;
const COILS = 1;
const HOLDING = 40001;
const READ_TABLES = [COILS, 10001, HOLDING, 30001];

/** The data of the reply, or an exception code. */
type Outcome = ArrayLike<number> | number;

function cellsAt(map: RegisterMap, table: number, offset: number, count: number): (Cell | undefined)[] {
  return Array.from({ length: count }, (_, index) => {
    if (offset + index >= 9999) return undefined;
    // Section 6.4.1 reads the address register with function 04.
    return map.get(table + offset + index) ?? (table === 30001 ? map.get(HOLDING + offset + index) : undefined);
  });
}

function read(map: RegisterMap, code: number, request: Uint8Array): Outcome {
  const count = wordAt(request, 3);
  const bits = code <= 2;
  if (request.length !== 5 || count < 1 || count > (bits ? MOST_BITS : MOST_REGISTERS)) return ILLEGAL_VALUE;
  const cells = cellsAt(map, READ_TABLES[code - 1] ?? 0, wordAt(request, 1), count);
  if (!cells.every((cell) => cell?.read)) return ILLEGAL_ADDRESS;
  const values = cells.map((cell) => cell?.read?.() ?? 0);
  if (bits) return [1, values.reduce((byte, bit, index) => byte | (bit << index), 0)];
  return [count * 2, ...values.flatMap((value) => [(value >> 8) & 0xff, value & 0xff])];
}

/** Undefined when the request is malformed. */
function writtenValues(code: number, request: Uint8Array): number[] | undefined {
  const field = wordAt(request, 3);
  if (code <= 6) {
    if (request.length !== 5) return undefined;
    if (code === 6) return [field];
    return field === 0 || field === 0xff00 ? [field & 0x100 ? 1 : 0] : undefined;
  }
  const byteCount = code === 15 ? Math.ceil(field / 8) : field * 2;
  if (field < 1 || request[5] !== byteCount || request.length !== 6 + byteCount) return undefined;
  return Array.from({ length: field }, (_, index) =>
    code === 15 ? ((request[6 + (index >> 3)] ?? 0) >> (index & 7)) & 1 : wordAt(request, 6 + index * 2),
  );
}

function write(map: RegisterMap, code: number, request: Uint8Array): Outcome {
  const values = writtenValues(code, request);
  if (!values) return ILLEGAL_VALUE;
  const cells = cellsAt(map, code === 5 || code === 15 ? COILS : HOLDING, wordAt(request, 1), values.length);
  if (!cells.every((cell) => cell?.write)) return ILLEGAL_ADDRESS;
  if (values.some((value, index) => cells[index]?.accepts?.(value) === false)) return ILLEGAL_VALUE;
  if (values.some((value, index) => cells[index]?.blocks?.(value))) return DEVICE_FAILURE;
  for (const [index, value] of values.entries()) cells[index]?.write?.(value);
  return request.subarray(1, 5);
}

function perform(map: RegisterMap, nameCode: number, code: number, request: Uint8Array): Outcome {
  if (code >= 1 && code <= 4) return read(map, code, request);
  if ([5, 6, 15, 16].includes(code)) return write(map, code, request);
  if (code !== 0x46) return ILLEGAL_FUNCTION;
  if (request.length !== 2 || request[1] !== 0) return ILLEGAL_ADDRESS;
  return [0, ...[24, 16, 8, 0].map((shift) => (nameCode >> shift) & 0xff)];
}

/** Function code and data, both ways. A request that fails changes nothing. */
export function answerModbus(map: RegisterMap, nameCode: number, request: Uint8Array): Uint8Array {
  const code = request[0] ?? 0;
  const outcome = perform(map, nameCode, code, request);
  return Uint8Array.from(typeof outcome === "number" ? [code | 0x80, outcome] : [code, ...Array.from(outcome)]);
}
