import { Button, Group, Slider, Switch, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { SimulatedEntry } from "../../../shared/api/simulator.ts";
import { checkNumber } from "../../../shared/devices/typed-value.ts";
import type { DeviceInput } from "../../../shared/simulator/device.ts";
import { Tag } from "../../components/notice.tsx";
import { NumberField } from "../../components/number-field.tsx";
import { api } from "../api.ts";
import { change } from "./simulator-store.ts";

const rounded = (value: number): string => String(Number(value.toFixed(3)));

function AnalogInput({ input, onChange }: { input: DeviceInput; onChange(value: number): void }): ReactNode {
  const { label, unit, min = 0, max = 1 } = input;
  const value = Number(input.value);
  // While the field has the focus, a moving signal must not overwrite what is being typed.
  const [resting, setResting] = useState<string>();
  const [typed, setTyped] = useState<string>();

  function apply(): void {
    const number = checkNumber(typed ?? "", { unit }).value;
    if (number !== undefined) onChange(number);
  }

  return (
    <div className="simulator-analog">
      <Text size="xs" miw={22}>
        {label}
      </Text>
      <Slider
        size="xs"
        thumbSize={12}
        thumbLabel={`${label} slider`}
        label={null}
        min={min}
        max={max}
        step={10 ** Math.floor(Math.log10((max - min) / 100))}
        value={Math.min(max, Math.max(min, value))}
        onChange={onChange}
      />
      <NumberField
        aria-label={label}
        rule={{ unit }}
        value={typed ?? resting ?? rounded(value)}
        error={typed !== undefined && checkNumber(typed, { unit }).problem && "Not a number"}
        onFocus={({ target }) => {
          setResting(rounded(value));
          target.select();
        }}
        onChange={setTyped}
        onKeyDown={(event) => event.key === "Enter" && apply()}
        onBlur={() => {
          apply();
          setTyped(undefined);
          setResting(undefined);
        }}
      />
    </div>
  );
}

export function Inputs({ entry }: { entry: SimulatedEntry }): ReactNode {
  const { id, inputs } = entry;
  if (inputs.length === 0) return null;
  const send = (input: DeviceInput, value: boolean | number | null): Promise<unknown> =>
    api.call("simulator.setInput", { id, input: input.id, value });
  const set = (input: DeviceInput, value: boolean | number): Promise<void> =>
    change(send(input, value), {
      ...entry,
      inputs: inputs.map((other) => (other === input ? { ...input, value, moving: false } : other)),
    });
  const held = inputs.filter(({ moving }) => !moving);
  const switches = inputs.filter(({ value }) => typeof value === "boolean");

  return (
    <>
      <Group justify="space-between" h={22}>
        <Text size="xs" fw={600}>
          Inputs
        </Text>
        <Button
          variant="subtle"
          size="compact-xs"
          disabled={held.length === 0}
          onClick={() => change(Promise.all(held.map((input) => send(input, null))))}
        >
          Release all
        </Button>
      </Group>
      {inputs
        .filter((input) => !switches.includes(input))
        .map((input) => (
          <AnalogInput key={input.id} input={input} onChange={(value) => set(input, value)} />
        ))}
      {switches.length > 0 && (
        <div className="simulator-switches">
          {switches.map((input) => (
            <Switch
              key={input.id}
              label={input.label}
              checked={input.value === true}
              onChange={({ target }) => set(input, target.checked)}
            />
          ))}
        </div>
      )}
      <Text size="xs" c="dimmed">
        {held.length > 0 ? `Held: ${held.map(({ label }) => label).join(", ")}` : "An input stays where you set it."}
      </Text>
    </>
  );
}

export function Outputs({ entry: { outputs } }: { entry: SimulatedEntry }): ReactNode {
  if (outputs.length === 0) return null;
  return (
    <>
      <Text size="xs" fw={600}>
        Outputs
      </Text>
      <Group gap={4}>
        {outputs.map(({ id, label, value, unit }) => (
          <Tag key={id} tone={value === true ? "ok" : "neutral"}>
            {label} {typeof value === "number" ? `${rounded(value)} ${unit}` : value ? "on" : "off"}
          </Tag>
        ))}
      </Group>
    </>
  );
}
