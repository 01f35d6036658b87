import { DataType, Variant, VariantArrayType } from "node-opcua-variant";
import { shortestFloat32 } from "../../../../shared/devices/mapped/codec.ts";
import type { SharedType } from "../../../../shared/tools/share/tree.ts";
import type { Plain } from "../../../../shared/tools/share/values.ts";

export function toVariant(type: SharedType, value: Plain | undefined): Variant {
  if (value === undefined) return new Variant();
  const shape = { dataType: DataType[type], arrayType: VariantArrayType.Scalar };
  if (type !== "Int64" && type !== "UInt64") return new Variant({ ...shape, value });
  const bits = BigInt.asUintN(64, BigInt(value));
  return new Variant({ ...shape, value: [Number(bits >> 32n), Number(bits & 0xffffffffn)] });
}

/** Undefined for what is not of the channel's kind. Clients differ in the type that they give a number, so any will do. */
export function fromVariant(type: SharedType, { dataType, arrayType, value }: Variant): Plain | undefined {
  if (arrayType !== VariantArrayType.Scalar) return undefined;
  if (type === "Boolean" || type === "String") return dataType === DataType[type] ? (value ?? "") : undefined;
  if (dataType < DataType.SByte || dataType > DataType.Double) return undefined;
  if (dataType === DataType.Float) return Number.isFinite(value) ? shortestFloat32(value) : value;
  if (dataType !== DataType.Int64 && dataType !== DataType.UInt64) return value;
  const bits = (BigInt(value[0] >>> 0) << 32n) | BigInt(value[1] >>> 0);
  const whole = dataType === DataType.Int64 ? BigInt.asIntN(64, bits) : bits;
  return type === "Double" ? Number(whole) : String(whole);
}
