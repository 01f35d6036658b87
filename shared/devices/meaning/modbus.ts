import { hex } from "../../bytes.ts";
import {
  answers,
  decodeBits,
  decodeRegisters,
  describeException,
  exceptionCode,
  FUNCTIONS,
  isRead,
  type ModbusFrame,
  wordAt,
} from "../../protocols/modbus.ts";
import { referenceOf, TABLES, type TableName } from "../../protocols/register-tables.ts";
import { decodeSpan } from "../mapped/codec.ts";
import { describeNamedValue } from "../mapped/named-value.ts";
import type { Span } from "../mapped/register-map.ts";
import type { Model } from "../model.ts";
import { registerName } from "./register-names.ts";

const MOST_VALUES_SHOWN = 16;

const TABLE_OF_FUNCTION: Record<number, TableName> = {
  [FUNCTIONS.readCoils]: "coils",
  [FUNCTIONS.readDiscreteInputs]: "inputs",
  [FUNCTIONS.readHoldingRegisters]: "holding",
  [FUNCTIONS.readInputRegisters]: "inputRegisters",
  [FUNCTIONS.writeCoil]: "coils",
  [FUNCTIONS.writeRegister]: "holding",
  [FUNCTIONS.writeCoils]: "coils",
  [FUNCTIONS.writeRegisters]: "holding",
};

function isSingleWrite(pdu: Uint8Array): boolean {
  return pdu[0] === FUNCTIONS.writeCoil || pdu[0] === FUNCTIONS.writeRegister;
}

/** What a request reads or writes. Undefined for another function, or a request of the wrong length. */
export function spanOf(pdu: Uint8Array): Span | undefined {
  const table = TABLE_OF_FUNCTION[pdu[0] ?? 0];
  const length = isRead(pdu) || isSingleWrite(pdu) ? 5 : 6 + (pdu[5] ?? 0);
  if (!table || pdu.length !== length) return undefined;
  return { table, offset: wordAt(pdu, 1), count: isSingleWrite(pdu) ? 1 : wordAt(pdu, 3) };
}

/** `data` is laid out as a read's reply: two bytes, then the values. */
function listValues({ table, offset, count }: Span, data: Uint8Array, model: Model | undefined): string {
  const words = TABLES[table].bits ? decodeBits(data, count).map(Number) : decodeRegisters(data).slice(0, count);
  const mapped = model?.map ? decodeSpan(model.map, { table, offset }, words) : [];
  // A part of a value is no reading of it, so its words go by their numbers.
  const nameOf = (place: number): string =>
    (model?.map ? undefined : registerName(model, table, place)) ?? referenceOf(table, place);
  const total = mapped.length || count;
  const named =
    mapped.length > 0
      ? mapped.slice(0, MOST_VALUES_SHOWN).map((value) => `${value.name} = ${describeNamedValue(value)}`)
      : words.slice(0, MOST_VALUES_SHOWN).map((word, index) => `${nameOf(offset + index)} = ${word}`);
  return named.join(", ") + (total > MOST_VALUES_SHOWN ? `, and ${total - MOST_VALUES_SHOWN} more` : "");
}

function describeRequest(pdu: Uint8Array, model: Model | undefined): string {
  const code = pdu[0] ?? 0;
  const span = spanOf(pdu);
  if (!span) return `Function 0x${hex(code)}${TABLE_OF_FUNCTION[code] ? " with the wrong length" : ""}`;
  const { table, offset, count } = span;
  if (isRead(pdu)) {
    const name = registerName(model, table, offset);
    const place = `${referenceOf(table, offset)}${name ? ` (${name})` : ""}`;
    const { noun, plural } = TABLES[table];
    return count === 1 ? `Read ${noun} ${place}` : `Read ${count} ${plural} from ${place}`;
  }
  if (code === FUNCTIONS.writeCoil && ![0, 0xff00].includes(wordAt(pdu, 3))) {
    return `Write coil ${referenceOf(table, offset)} with a value that is neither FF00 nor 0000`;
  }
  return `Write ${listValues(span, pdu.subarray(isSingleWrite(pdu) ? 1 : 4), model)}`;
}

export function explainModbusRequest({ address, pdu }: ModbusFrame, model: Model | undefined): string {
  return `${address === 0 ? "To all devices" : `Address ${address}`}: ${describeRequest(pdu, model)}`;
}

export function explainModbusReply(request: Uint8Array, reply: Uint8Array, model: Model | undefined): string {
  if (!answers(request, reply)) return "Does not fit the request";
  const exception = exceptionCode(reply);
  if (exception !== undefined) return `Refused: ${describeException(exception)}`;
  const span = spanOf(request);
  if (!span) return "Accepted";
  return isRead(request) ? listValues(span, reply, model) : "Written";
}
