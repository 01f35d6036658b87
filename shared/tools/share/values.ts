import type { AnalogInput, AnalogOutput, IoReading } from "../../devices/io.ts";
import type { NamedValue } from "../../devices/mapped/named-value.ts";
import { type ErrorCode, EXIT_STATUS } from "../../errors.ts";
import type { Scale, SharedChannel } from "./tree.ts";

/** Named as in OPC UA. */
export type Status =
  | "Good"
  | "UncertainSubNormal"
  | "BadConfigurationError"
  | "BadDeviceFailure"
  | "BadInvalidState"
  | "BadNoCommunication"
  | "BadNotConnected"
  | "BadNotReadable"
  | "BadOutOfRange"
  | "BadOutOfService"
  | "BadRequestNotAllowed"
  | "BadSensorFailure"
  | "BadShutdown"
  | "BadTimeout";

/** A 64-bit integer is its digits. */
export type Plain = number | boolean | string;

export interface SharedValue {
  status: Status;
  /** Absent when the status is bad. */
  value?: Plain;
  /** Where the module itself tells it. */
  scale?: Scale;
}

const INPUT_STATUSES: Record<AnalogInput["status"], Status> = {
  ok: "Good",
  disabled: "BadOutOfService",
  "over-range": "BadOutOfRange",
  "under-range": "BadOutOfRange",
};

const VALUE_STATUSES: Record<NamedValue["status"], Status> = {
  ok: "Good",
  refused: "BadDeviceFailure",
  "no-reply": "BadNoCommunication",
  invalid: "BadSensorFailure",
  "write-only": "BadNotReadable",
};

const ERROR_STATUSES: Partial<Record<ErrorCode, Status>> = {
  "wrong-model": "BadConfigurationError",
  "unknown-model": "BadConfigurationError",
  unsupported: "BadConfigurationError",
  usage: "BadConfigurationError",
  "invalid-value": "BadOutOfRange",
  "watchdog-timeout": "BadInvalidState",
  stopped: "BadNotConnected",
  "network-failed": "BadNotConnected",
};

export function statusOfError(code: ErrorCode): Status {
  if (code.startsWith("port-")) return "BadNotConnected";
  return ERROR_STATUSES[code] ?? (EXIT_STATUS[code] === 3 ? "BadNoCommunication" : "BadDeviceFailure");
}

function analogValue(found: AnalogInput | AnalogOutput): SharedValue {
  const { value, unit, min, max, unscaledType } = found;
  const status = "status" in found ? INPUT_STATUSES[found.status] : "Good";
  const scale: Scale = unscaledType === undefined ? { unit, range: [min, max] } : { unit };
  if (value === null) return { status, scale };
  return { status: unscaledType === undefined ? status : "UncertainSubNormal", value, scale };
}

function namedValue({ type }: SharedChannel, { value, status }: NamedValue): SharedValue {
  if (value === null) return { status: VALUE_STATUSES[status] };
  return { status: "Good", value: type === "Double" ? Number(value) : value };
}

/** One for each channel, in their order. */
export function sharedValues(channels: readonly SharedChannel[], reading: IoReading): SharedValue[] {
  const named = new Map(reading.values?.map((value) => [value.name, value]));
  return channels.map((channel) => {
    const { kind, channel: number, name = "" } = channel.place;
    const found = kind === "values" ? named.get(name) : reading[kind]?.[number];
    // Without a fault, it is an input that the module's wiring mode does not have.
    if (found === undefined) return { status: reading.unreadable?.[kind] ? "BadDeviceFailure" : "BadOutOfService" };
    if (typeof found === "boolean") return { status: "Good", value: found };
    if (typeof found === "number") return { status: "Good", value: found, scale: { unit: reading.counterUnit ?? "" } };
    return "name" in found ? namedValue(channel, found) : analogValue(found);
  });
}
