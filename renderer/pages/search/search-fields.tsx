import { Anchor, Button, Group, Radio, Text, TextInput, Tooltip } from "@mantine/core";
import { IconSearch } from "@tabler/icons-react";
import { type ReactNode, type SyntheticEvent, useMemo } from "react";
import { PROTOCOL_LABELS, PROTOCOLS, STANDARD_FORMATS } from "../../../shared/protocols/connection.ts";
import { estimateSearchMs } from "../../../shared/search/plan.ts";
import { checkSearchForm, DEFAULT_SEARCH, type SearchForm } from "../../app/search-form.ts";
import { editSearch, startSearch, useSearch } from "../../app/search-store.ts";
import { BAUDS } from "../../components/line-fields.tsx";
import { Notice } from "../../components/notice.tsx";
import { formatDuration } from "../../components/words.ts";
import { Choices, FieldGroup } from "./choices.tsx";
import { PortChoices } from "./port-choices.tsx";
import { findMyModule, RARE_FORMATS } from "./presets.ts";
import { type FieldsProps, RareFields } from "./rare-fields.tsx";

function Pace({ form, estimate }: { form: SearchForm; estimate?: string }): ReactNode {
  const option = (pace: SearchForm["pace"], label: string): ReactNode => (
    <Radio
      name="pace"
      label={label}
      checked={form.pace === pace}
      onChange={() => editSearch({ pace })}
      styles={{ label: { paddingLeft: 6 } }}
    />
  );
  return (
    <FieldGroup
      legend="Pace"
      extra={
        <Text span size="xs" c="dimmed">
          {estimate}
        </Text>
      }
    >
      <Group gap="lg" pb={form.pace === "fast" ? 8 : 0}>
        {option("careful", "Careful: one probe at a time")}
        {option("fast", "Fast")}
      </Group>
      {form.pace === "fast" && (
        <Notice tone="warning">
          <Text size="xs">
            Probes go out without waiting for replies, and can collide with them. Not for a bus in production.
          </Text>
        </Notice>
      )}
    </FieldGroup>
  );
}

function UsualFields({ form, problems }: FieldsProps): ReactNode {
  const allAddresses = (
    <Anchor
      component="button"
      type="button"
      size="xs"
      onClick={() => editSearch({ addresses: DEFAULT_SEARCH.addresses })}
    >
      All
    </Anchor>
  );
  const rareFormats = form.formats.filter((format) => RARE_FORMATS.includes(format));
  return (
    <>
      <Choices
        legend="Protocols"
        offered={PROTOCOLS}
        labelOf={(protocol) => PROTOCOL_LABELS[protocol]}
        chosen={form.protocols}
        onChange={(protocols) => editSearch({ protocols })}
        problem={problems.protocols}
      />
      <Choices
        legend="Baud rates"
        columns={4}
        offered={BAUDS}
        usual={DEFAULT_SEARCH.bauds}
        chosen={form.bauds}
        onChange={(bauds) => editSearch({ bauds })}
        problem={problems.bauds}
      />
      <Choices<string>
        legend="Formats"
        columns={4}
        offered={STANDARD_FORMATS}
        usual={DEFAULT_SEARCH.formats}
        chosen={form.formats.filter((format) => !rareFormats.includes(format))}
        onChange={(formats) => editSearch({ formats: [...formats, ...rareFormats] })}
        problem={problems.formats}
      />
      <Group grow align="flex-start" gap={0}>
        <Choices
          legend="DCON checksum"
          columns={2}
          offered={[false, true]}
          labelOf={(on) => (on ? "On" : "Off")}
          chosen={form.checksums}
          onChange={(checksums) => editSearch({ checksums })}
          problem={problems.checksums}
          disabled={!form.protocols.includes("dcon")}
        />
        <FieldGroup legend="Addresses" extra={form.addresses !== DEFAULT_SEARCH.addresses && allAddresses}>
          <TextInput
            aria-label="Addresses"
            placeholder="1-32, 40, 0x7F"
            spellCheck={false}
            value={form.addresses}
            error={problems.addresses}
            onChange={(event) => editSearch({ addresses: event.currentTarget.value })}
          />
        </FieldGroup>
      </Group>
    </>
  );
}

export function SearchFields(): ReactNode {
  const form = useSearch((state) => state.form);
  const attempted = useSearch((state) => state.attempted);
  const running = useSearch((state) => state.running);
  const { problems, options } = useMemo(() => checkSearchForm(form), [form]);
  const estimate = useMemo(() => options && `About ${formatDuration(estimateSearchMs(options))} in all`, [options]);
  // Not `disabled`, which would take the keyboard focus away with it.
  const idle = { "aria-disabled": running, "data-disabled": running || undefined };
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    void startSearch();
  }
  return (
    <form className="section" aria-label="Search settings" onSubmit={submit}>
      <div className="search-fields">
        <PortChoices problem={attempted ? problems.ports : undefined} />
        <UsualFields form={form} problems={problems} />
        {/* A preset runs with other choices than the form shows, and its progress has its own time left. */}
        <Pace form={form} estimate={running ? undefined : estimate} />
        <RareFields form={form} problems={problems} />
      </div>
      <div className="search-actions">
        <Button type="submit" {...idle} leftSection={<IconSearch size={14} />}>
          Start search
        </Button>
        <Tooltip label="For one module whose settings you do not know. Tries the likeliest first, and stops at the first answer.">
          <Button variant="default" {...idle} onClick={findMyModule}>
            Find my module
          </Button>
        </Tooltip>
      </div>
    </form>
  );
}
