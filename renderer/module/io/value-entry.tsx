import { Button, Group, TextInput } from "@mantine/core";
import { type ReactNode, type SubmitEvent, useState } from "react";
import type { Domain } from "../../../shared/devices/setting.ts";
import { readNumber } from "../../../shared/devices/typed-value.ts";
import { parseValue } from "../../../shared/devices/values.ts";
import { toReport } from "../../../shared/errors.ts";

interface ValueEntryProps {
  /** The accessible name, to which the button adds "Set". */
  label: string;
  placeholder?: string;
  /** Undefined disables the field. */
  domain: Domain | undefined;
  onSet(value: number): unknown;
}

/** A number that goes to an output on Enter or on its button, and never by typing or leaving the field. */
export function ValueEntry({ label, placeholder, domain, onSet }: ValueEntryProps): ReactNode {
  const [text, setText] = useState("");
  const [problem, setProblem] = useState<string>();

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    if (!domain) return;
    try {
      onSet(domain.kind === "number" ? readNumber(text, domain) : Number(parseValue(domain, text)));
    } catch (error) {
      setProblem(`Not sent. ${toReport(error).message}`);
    }
  }

  return (
    <Group renderRoot={(props) => <form {...props} onSubmit={submit} />} gap="xs" align="flex-start" wrap="nowrap">
      <TextInput
        w={150}
        aria-label={label}
        placeholder={placeholder}
        autoComplete="off"
        disabled={!domain}
        value={text}
        error={problem}
        errorProps={{ role: "alert" }}
        onChange={(event) => {
          setText(event.currentTarget.value);
          setProblem(undefined);
        }}
      />
      <Button type="submit" aria-label={`Set ${label}`} disabled={!domain}>
        Set
      </Button>
    </Group>
  );
}
