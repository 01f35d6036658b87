import { Anchor, Checkbox, TextInput } from "@mantine/core";
import { IconChevronDown, IconChevronRight } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { END_MODE_LABELS } from "../../../shared/devices/converters/end-chars.ts";
import { END_CHARS, type EndChar } from "../../../shared/protocols/connection.ts";
import { type CheckedSearch, type SearchForm, WAIT_RULES } from "../../app/search-form.ts";
import { editSearch } from "../../app/search-store.ts";
import { NumberField } from "../../components/number-field.tsx";
import { Choices } from "./choices.tsx";
import { RARE_FORMATS } from "./presets.ts";

export interface FieldsProps {
  form: SearchForm;
  problems: CheckedSearch["problems"];
}

export function RareFields({ form, problems }: FieldsProps): ReactNode {
  const isRare = (format: string): boolean => RARE_FORMATS.includes(format);
  const inUse =
    form.formats.some(isRare) ||
    form.endChars.join() !== "cr" ||
    form.timeout !== "" ||
    form.gap !== "" ||
    form.otherMakers ||
    form.force;
  const [wanted, setWanted] = useState(inUse);
  const open = wanted || !!problems.timeout || !!problems.gap || !!problems.registers || !!problems.endChars;
  const Chevron = open ? IconChevronDown : IconChevronRight;
  return (
    <>
      <Anchor
        component="button"
        type="button"
        size="xs"
        ta="left"
        aria-expanded={open}
        onClick={() => setWanted(!open)}
      >
        <Chevron size={13} aria-hidden style={{ verticalAlign: -2 }} /> More options{inUse && " (in use)"}
      </Anchor>
      {open && (
        <>
          <Checkbox
            label="Probe for other makers' devices"
            description="Reads a register at each Modbus address that gives no name."
            checked={form.otherMakers}
            onChange={() => editSearch({ otherMakers: !form.otherMakers })}
          />
          {form.otherMakers && (
            <TextInput
              label="Registers to probe"
              placeholder="40001, 30001, 00001, 10001"
              spellCheck={false}
              value={form.registers}
              error={problems.registers}
              onChange={(event) => editSearch({ registers: event.currentTarget.value })}
            />
          )}
          <Checkbox
            label="Search on beside another master"
            description="The probes collide with its requests. Never on a running machine."
            checked={form.force}
            onChange={() => editSearch({ force: !form.force })}
          />
          <Choices
            legend="Converter formats"
            columns={4}
            offered={RARE_FORMATS}
            chosen={form.formats.filter(isRare)}
            onChange={(rare) => editSearch({ formats: [...form.formats.filter((format) => !isRare(format)), ...rare] })}
          />
          <Choices
            legend="DCON end character"
            offered={Object.keys(END_CHARS) as EndChar[]}
            labelOf={(endChar) => END_MODE_LABELS[endChar]}
            chosen={form.endChars}
            onChange={(endChars) => editSearch({ endChars })}
            problem={problems.endChars}
            disabled={!form.protocols.includes("dcon")}
          />
          <NumberField
            label="Wait per probe"
            placeholder="Computed from the baud rate"
            description="Raise it for a radio link or a slow gateway."
            rule={WAIT_RULES.timeout}
            value={form.timeout}
            error={problems.timeout ?? false}
            onChange={(timeout) => editSearch({ timeout })}
          />
          <NumberField
            label="Quiet after each reply"
            placeholder="Learned from the devices"
            description="For devices that miss a request which follows a reply at once."
            rule={WAIT_RULES.gap}
            value={form.gap}
            error={problems.gap ?? false}
            onChange={(gap) => editSearch({ gap })}
          />
        </>
      )}
    </>
  );
}
