import { TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { parseNumber } from "../../../../shared/devices/values.ts";

interface WholeNumberProps {
  label: string;
  value: number;
  min: number;
  max: number;
  width: number;
  onChange(value: number): void;
}

/** Takes decimal or 0x hex. The value changes on Enter or on leaving, so that no half-typed address is ever polled. */
export function WholeNumber({ label, value, min, max, width, onChange }: WholeNumberProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const number = typed === undefined ? value : (parseNumber(typed) ?? Number.NaN);
  const valid = Number.isInteger(number) && number >= min && number <= max;
  function commit(): void {
    if (valid && number !== value) onChange(number);
    setTyped(undefined);
  }
  return (
    <TextInput
      label={label}
      w={width}
      classNames={{ input: "mono", error: "whole-number-problem" }}
      error={!valid && `${min} to ${max}`}
      value={typed ?? String(value)}
      onChange={(event) => setTyped(event.currentTarget.value)}
      onBlur={commit}
      onKeyDown={(event) => {
        if (event.key !== "Enter") return;
        if (valid) commit();
        else event.preventDefault();
      }}
    />
  );
}
