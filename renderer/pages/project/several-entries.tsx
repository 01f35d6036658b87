import { ActionIcon, Button, Group, NativeSelect, Stack, Text, Tooltip } from "@mantine/core";
import { IconTrash } from "@tabler/icons-react";
import { Fragment, type ReactNode, useMemo, useState } from "react";
import type { Values } from "../../../shared/devices/setting.ts";
import { editEntries, type SharedSetting, sharedSettings } from "../../../shared/project/edit-several.ts";
import type { Entry } from "../../../shared/project/project.ts";
import { useAction } from "../../components/action.tsx";
import { Section } from "../../components/layout.tsx";
import { ErrorNotice } from "../../components/notice.tsx";
import { ValueInput } from "../../components/settings/value-input.tsx";
import { count } from "../../components/words.ts";
import { compareAsking } from "./port-question.tsx";
import { editProject, useProject } from "./store.ts";
import { attempt } from "./work-store.ts";
import { requestWrite } from "./write-actions.ts";

const MIXED = "Mixed";
const ON_OR_OFF = [
  { value: "off", label: "Off" },
  { value: "on", label: "On" },
];

interface FieldProps {
  shared: SharedSetting;
  drafts: Values;
  onChange(drafts: Values): void;
}

function SharedField({ shared: { setting, domain, value, isMixed }, drafts, onChange }: FieldProps): ReactNode {
  const { key, label } = setting;
  const held = drafts[key] ?? value;
  const unknown = isMixed ? MIXED : "Not listed";
  // A switch cannot show that the entries differ.
  const isList = domain.kind === "boolean";
  return (
    <div className="project-shared-field">
      <span aria-hidden>
        {label}
        {held === undefined && domain.kind === "mask" && <div className="muted">{unknown}</div>}
      </span>
      <div className="setting-control" data-edited={key in drafts || undefined}>
        <ValueInput
          label={label}
          unknown={unknown}
          domain={isList ? { kind: "choice", choices: ON_OR_OFF } : domain}
          value={typeof held === "boolean" ? (held ? "on" : "off") : held}
          onChange={(next) => onChange({ ...drafts, [key]: isList ? next === "on" : next })}
        />
      </div>
    </div>
  );
}

/** The edits wait for Apply, because a half-typed value would otherwise replace many different ones. */
export function SeveralEntries({ entries, onRemove }: { entries: Entry[]; onRemove(): void }): ReactNode {
  const ports = useProject((state) => state.project.ports);
  const [drafts, setDrafts] = useState<Values>({});
  const [port, setPort] = useState<string>();
  const shared = useMemo(() => sharedSettings(entries, drafts), [entries, drafts]);
  const ids = entries.map(({ id }) => id);
  // A number field that was emptied again asks for nothing.
  const asked = shared.filter(
    ({ setting: { key }, domain }) => key in drafts && (drafts[key] !== "" || domain.kind === "text"),
  );
  const isEdited = asked.length > 0 || port !== undefined;
  const apply = useAction((keep: boolean) => {
    const changes = Object.fromEntries(asked.map(({ setting: { key } }) => [key, drafts[key] ?? ""]));
    if (keep) editProject((project) => editEntries(project, new Set(ids), changes, port));
    setDrafts({});
    setPort(undefined);
  });
  const [commonPort, ...otherPorts] = new Set(entries.map((entry) => entry.port));
  const hasPorts = ports.length > 1 && entries.every((entry) => entry.port !== undefined);
  const portNames = ports.map(({ name }) => name);
  const actions = (
    <>
      <Button variant="default" disabled={isEdited} onClick={() => attempt(() => compareAsking(ids))}>
        Compare these
      </Button>
      <Button variant="default" disabled={isEdited} onClick={() => attempt(() => requestWrite({ kind: "write", ids }))}>
        Write…
      </Button>
      <Tooltip label="Remove from the project">
        <ActionIcon aria-label="Remove from the project" onClick={onRemove}>
          <IconTrash size={16} />
        </ActionIcon>
      </Tooltip>
    </>
  );
  return (
    <Section title={count(entries.length, "entry", "entries")} actions={actions} flush grow>
      <form
        className="project-several"
        onSubmit={(event) => {
          event.preventDefault();
          if (isEdited) void apply.run(true);
        }}
      >
        <Stack gap={6} p="sm" className="project-scroll">
          <Text c="dimmed" size="xs">
            {shared.length > 0
              ? "The settings that they all have. Only those that you change are applied."
              : "These models have no setting in common."}
          </Text>
          {hasPorts && (
            <div className="project-shared-field">
              <span aria-hidden>Port</span>
              <NativeSelect
                aria-label="Port"
                data={otherPorts.length > 0 ? [{ value: "", label: MIXED, disabled: true }, ...portNames] : portNames}
                value={port ?? (otherPorts.length > 0 ? "" : commonPort)}
                onChange={(event) => setPort(event.currentTarget.value)}
              />
            </div>
          )}
          {shared.map((item, index) => (
            <Fragment key={item.setting.key}>
              {item.setting.group !== shared[index - 1]?.setting.group && (
                <Text component="h3" size="xs" fw={600} mt={4}>
                  {item.setting.group}
                </Text>
              )}
              <SharedField shared={item} drafts={drafts} onChange={setDrafts} />
            </Fragment>
          ))}
        </Stack>
        <Stack gap="xs" px="sm" py="xs" className="project-several-foot">
          <ErrorNotice error={apply.error} />
          <Group gap="xs" justify="flex-end">
            <Button variant="default" disabled={!isEdited} onClick={() => apply.run(false)}>
              Discard
            </Button>
            <Button type="submit" disabled={!isEdited}>
              {`Apply to ${count(entries.length, "entry", "entries")}`}
            </Button>
          </Group>
        </Stack>
      </form>
    </Section>
  );
}
