import { MultidropError } from "../../errors.ts";
import { bitOf } from "../common/digital.ts";
import type { DeviceInput, DeviceOutput } from "../device.ts";
import type { Board } from "./board.ts";
import { toCelsius } from "./thermistors.ts";

export function describeInputs({ spec, digital, ai }: Board): DeviceInput[] {
  const switches = Array.from({ length: spec.di }, (_, channel) => ({
    id: `di.${channel}`,
    label: `DI${channel}`,
    value: bitOf(digital.terminals, channel) === 1,
    moving: bitOf(digital.moving, channel) === 1,
  }));
  const signals = ai?.channels.map((channel): DeviceInput => {
    const { min, max, unit } = ai.range(channel);
    return {
      id: `ai.${channel.index}`,
      label: `AI${channel.index}`,
      value: ai.signal(channel),
      moving: ai.isMoving(channel),
      ...(unit === "°F" ? { min: toCelsius(min), max: toCelsius(max), unit: "°C" } : { min, max, unit }),
    };
  });
  return [...(signals ?? []), ...switches];
}

export function describeOutputs({ spec, digital, ao }: Board, powered: boolean): DeviceOutput[] {
  const switches = Array.from({ length: spec.do }, (_, channel) => ({
    id: `do.${channel}`,
    label: `DO${channel}`,
    value: powered && bitOf(digital.drivenOutputs, channel) === 1,
  }));
  if (!ao) return switches;
  return [{ id: "ao.0", label: "AO0", value: powered ? ao.metered(ao.present) : 0, unit: ao.range.unit }, ...switches];
}

export function applyInput(board: Board, id: string, value: boolean | number | null): void {
  const inputs = describeInputs(board);
  const input = inputs.find((candidate) => candidate.id === id);
  if (!input) {
    const hint = inputs.length > 0 ? `It has ${inputs.map((other) => other.id).join(", ")}.` : "It has no inputs.";
    throw new MultidropError("invalid-value", `A ${board.spec.name} has no input ${JSON.stringify(id)}.`, hint);
  }
  const index = Number(id.slice(3));
  const channel = id.startsWith("ai") ? board.ai?.channels[index] : undefined;
  if (!channel && typeof value !== "number") board.digital.setInput(index, value);
  else if (channel && typeof value !== "boolean" && Number.isFinite(value ?? 0)) channel.applied = value ?? undefined;
  else throw new MultidropError("invalid-value", `${input.label} takes ${channel ? "a number" : "on or off"}.`);
}
