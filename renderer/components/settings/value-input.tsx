import { Checkbox, Group, NativeSelect, PasswordInput, Switch, TextInput } from "@mantine/core";
import { type ChangeEvent, type ReactNode, useState } from "react";
import { hex } from "../../../shared/bytes.ts";
import type { Domain, SettingValue } from "../../../shared/devices/setting.ts";
import { plainSpelling } from "../../../shared/devices/typed-value.ts";
import { parseNumber } from "../../../shared/devices/values.ts";
import { NumberField } from "../number-field.tsx";

export interface ValueInputProps<Kind extends Domain["kind"] = Domain["kind"]> {
  domain: Extract<Domain, { kind: Kind }>;
  /** Undefined when it is not known. Text for a number that is still being typed. */
  value: SettingValue | undefined;
  onChange(value: SettingValue): void;
  /** Text fields only. */
  onFocus?(): void;
  /** The accessible name. */
  label: string;
  id?: string;
  /** The id of the text that explains it. */
  describedBy?: string;
  invalid?: boolean;
  disabled?: boolean;
  secret?: boolean;
  /** What a list or a text field shows while there is no value, instead of "Unknown". */
  unknown?: string;
}

function commonProps({ id, label, describedBy, disabled }: Omit<ValueInputProps, "domain">): Record<string, unknown> {
  return { id, disabled, "aria-label": label, "aria-describedby": describedBy };
}

/** Mantine's text controls set `aria-describedby` themselves, and give way only to `attributes`. */
function fieldProps(props: Omit<ValueInputProps, "domain">): Record<string, unknown> {
  const attributes = { input: { "aria-describedby": props.describedBy } };
  return { ...commonProps(props), error: props.invalid, attributes };
}

function ChoiceInput(props: ValueInputProps<"choice">): ReactNode {
  const { domain, value, onChange } = props;
  const data = domain.choices.map((choice) => ({ value: String(choice.value), label: choice.label, disabled: false }));
  const shown = String(value ?? "");
  // Otherwise the browser would show the first choice for a value that is none of them.
  if (!data.some((choice) => choice.value === shown))
    data.unshift({ value: shown, label: shown || (props.unknown ?? "Unknown"), disabled: true });
  function choose(event: ChangeEvent<HTMLSelectElement>): void {
    const choice = domain.choices.find((candidate) => String(candidate.value) === event.currentTarget.value);
    if (choice) onChange(choice.value);
  }
  return <NativeSelect {...fieldProps(props)} data={data} value={shown} onChange={choose} />;
}

function MaskInput({ domain, value, onChange, label, id, describedBy, disabled }: ValueInputProps<"mask">): ReactNode {
  const mask = parseNumber(value ?? 0) ?? 0;
  const bits = Array.from({ length: domain.bits }, (_, bit) => bit);
  return (
    <Group id={id} role="group" aria-label={label} aria-describedby={describedBy} gap={6} pt={6}>
      {bits.map((bit) => (
        <Checkbox
          key={bit}
          label={bit}
          aria-label={`${label}, channel ${bit}`}
          disabled={disabled}
          checked={((mask >> bit) & 1) === 1}
          onChange={() => onChange(mask ^ (1 << bit))}
          styles={{ body: { flexDirection: "column", alignItems: "center" }, label: { padding: 0 } }}
        />
      ))}
    </Group>
  );
}

function hexSuffix({ domain, value }: ValueInputProps<"number">): string | undefined {
  const number = parseNumber(value ?? "");
  return domain.hex && number !== undefined && Number.isInteger(number) && number >= 0 && number <= domain.max
    ? `0x${hex(number)}`
    : undefined;
}

function TypedInput(props: ValueInputProps<"number" | "text">): ReactNode {
  const { domain, value, onChange, secret } = props;
  // A project stores "1," as 1 at once. The text as typed stays on show for as long as it means the same.
  const [typed, setTyped] = useState<string>();
  // An ambiguous "1.000" goes on with a comma, so that it is refused and not taken for 1.
  const plain = (text: string): string => plainSpelling(domain, text) ?? text.replace(".", ",");
  const meaning = (text: string): SettingValue | undefined =>
    domain.kind === "number" ? parseNumber(plain(text)) : (domain.normalize?.(text) ?? text);
  const isCurrent = typed !== undefined && [plain(typed), meaning(typed)].includes(value);
  function type(text: string): void {
    setTyped(text);
    onChange(plain(text));
  }
  const input = {
    ...fieldProps(props),
    value: isCurrent ? typed : String(value ?? ""),
    placeholder: value === undefined ? (props.unknown ?? "Unknown") : undefined,
    onFocus: props.onFocus,
    onBlur: () => setTyped(undefined),
  };
  if (domain.kind === "number") {
    const suffix = hexSuffix({ ...props, domain });
    return <NumberField {...input} rule={domain} suffix={suffix} error={props.invalid ?? false} onChange={type} />;
  }
  const text = {
    ...input,
    spellCheck: false,
    onChange: (event: ChangeEvent<HTMLInputElement>) => type(event.currentTarget.value),
  };
  if (secret) return <PasswordInput {...text} autoComplete="new-password" placeholder="Unchanged" />;
  return <TextInput {...text} autoComplete="off" />;
}

/** The control for one value of a domain. */
export function ValueInput(props: ValueInputProps): ReactNode {
  const { domain, value, onChange } = props;
  switch (domain.kind) {
    case "boolean":
      return (
        <Group gap="xs" h={30} wrap="nowrap">
          <Switch
            {...commonProps(props)}
            checked={value === true}
            onChange={(event) => onChange(event.currentTarget.checked)}
          />
          <span aria-hidden>{value === undefined ? "Unknown" : value ? "On" : "Off"}</span>
        </Group>
      );
    case "choice":
      return <ChoiceInput {...props} domain={domain} />;
    case "mask":
      return <MaskInput {...props} domain={domain} />;
    default:
      return <TypedInput {...props} domain={domain} />;
  }
}
