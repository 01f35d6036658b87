import { Text, TextInput, type TextInputProps } from "@mantine/core";
import type { ReactNode } from "react";
import { checkNumber, type NumberRule } from "../../shared/devices/typed-value.ts";

interface NumberFieldProps extends Omit<TextInputProps, "value" | "onChange"> {
  /** The text as typed. It is never corrected or put back: read it with `readNumber` and the same rule. */
  value: string;
  /** `number` is undefined while the text is empty or not allowed. */
  onChange(text: string, number: number | undefined): void;
  rule?: NumberRule;
  /** Shown inside the field, instead of the unit. */
  suffix?: string;
}

/** The window's one field for numbers. It shows what is wrong with its text, unless `error` is given. */
export function NumberField({ value, onChange, rule, suffix = rule?.unit, ...props }: NumberFieldProps): ReactNode {
  return (
    <TextInput
      autoComplete="off"
      spellCheck={false}
      rightSection={
        suffix && (
          <Text size="xs" c="dimmed">
            {suffix}
          </Text>
        )
      }
      rightSectionWidth={suffix ? 14 + suffix.length * 7 : undefined}
      rightSectionPointerEvents="none"
      {...props}
      error={props.error ?? (value.trim() !== "" && checkNumber(value, rule).problem)}
      value={value}
      onChange={({ currentTarget }) => onChange(currentTarget.value, checkNumber(currentTarget.value, rule).value)}
    />
  );
}
