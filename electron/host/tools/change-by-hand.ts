import { bytesToText } from "../../../shared/bytes.ts";
import { ADDRESS_REGISTER } from "../../../shared/devices/common/registers.ts";
import type { FoundModule, ListedModule } from "../../../shared/devices/found-module.ts";
import { dconAddress } from "../../../shared/devices/meaning/dcon.ts";
import { spanOf } from "../../../shared/devices/meaning/modbus.ts";
import { type BusTarget, type Target, targetKey } from "../../../shared/devices/target.ts";
import { hasCode } from "../../../shared/errors.ts";
import { isModbusAddress, type Protocol } from "../../../shared/protocols/connection.ts";
import { wordAt } from "../../../shared/protocols/modbus.ts";
import type { RegisterWrite } from "../../../shared/tools/registers.ts";
import type { TypedFrame } from "../../../shared/tools/typed-frame.ts";
import type { HostContext } from "../context.ts";

/** The vendor's function that sets the same as `ADDRESS_REGISTER`. */
const SET_ADDRESS = [0x46, 0x04];
/** `%AANNTTCCFF` of the I/O modules, and `$AAANN` of the converters. A checksum may follow. */
const DCON_SET_ADDRESS = /^(?:%..([0-9A-F]{2})[0-9A-F]{6}|\$..A([0-9A-F]{2}))/;

/** Raw bytes as the request that they spell in the line's protocol, which says what module they reach. */
export function requestIn(frame: TypedFrame, protocol: Protocol): TypedFrame {
  if (frame.kind !== "raw" || protocol === "ascii") return frame;
  const { bytes } = frame;
  if (protocol === "rtu") return { ...frame, kind: "modbus", address: bytes[0] || undefined, pdu: bytes.slice(1, -2) };
  const text = bytesToText(bytes).trimEnd();
  return { kind: "dcon", text, address: dconAddress(text) };
}

export function addressInWrite({ table, offset, values }: Omit<RegisterWrite, "multiple">): number | undefined {
  return table === "holding" ? values[ADDRESS_REGISTER - offset] : undefined;
}

/** The address that this frame would give a module. */
export function addressInFrame(frame: TypedFrame): number | undefined {
  if (frame.kind === "raw") return undefined;
  if (frame.kind === "dcon") {
    const [, ofModule, ofConverter] = DCON_SET_ADDRESS.exec(frame.text) ?? [];
    const digits = ofModule ?? ofConverter;
    return digits === undefined ? undefined : Number.parseInt(digits, 16);
  }
  const { pdu } = frame;
  if (SET_ADDRESS.every((byte, index) => pdu[index] === byte)) return pdu[2];
  const span = pdu[0] === 6 || pdu[0] === 16 ? spanOf(pdu) : undefined;
  if (!span) return undefined;
  const values = Array.from({ length: span.count }, (_, index) => wordAt(pdu, (pdu[0] === 6 ? 3 : 6) + 2 * index));
  return addressInWrite({ ...span, values });
}

/** Undefined for silence, and null for an answer that says nothing. */
async function whoAnswers(context: HostContext, target: BusTarget): Promise<FoundModule | undefined | null> {
  return context.devices
    .identify(target, { signal: context.lifetime })
    .catch((error: unknown) => (hasCode(error, "no-reply") ? undefined : null));
}

/** The bus is asked, because a reply proves nothing: it can be lost, and some modules move only at a restart. */
async function whereNow(context: HostContext, module: ListedModule, address: number | undefined): Promise<Target> {
  const { target } = module;
  if (target.kind !== "bus" || address === undefined || address === target.address || module.init) return target;
  if (target.protocol !== "dcon" && !isModbusAddress(address)) return target;
  const moved = { ...target, address };
  const there = await whoAnswers(context, moved);
  if (!there || there.identity !== module.identity) return target;
  const left = await whoAnswers(context, target);
  // A converter's new block of addresses can take in its old one.
  return left === undefined || (left && targetKey(left.target) === targetKey(moved)) ? moved : target;
}

/**
 * Runs a write that the user composed. Whoever holds the module's settings reads them again afterwards, and if the
 * write gave it `newAddress`, its entry, polling and heartbeat follow it there.
 */
export function changeByHand<Result>(
  context: HostContext,
  module: ListedModule | undefined,
  newAddress: number | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!module) return work();
  let { target } = module;
  return context.devices.change({ target: () => target }, () =>
    work().finally(async () => {
      target = await whereNow(context, module, newAddress);
    }),
  );
}
