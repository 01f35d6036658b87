import { ActionIcon, Autocomplete, Button, Group, NativeSelect, Stack, TextInput, Tooltip } from "@mantine/core";
import { IconCopy, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import type { RegisterMap } from "../../../shared/devices/mapped/register-map.ts";
import { updateEntry } from "../../../shared/project/edit.ts";
import { isKnownByMapAlone } from "../../../shared/project/entry-model.ts";
import { takesMap } from "../../../shared/project/fitting.ts";
import { adoptMap, withEntryMap } from "../../../shared/project/maps.ts";
import { lineChoices } from "../../../shared/project/places.ts";
import { type Entry, MAX_LABEL_LENGTH, normalizeMac } from "../../../shared/project/project.ts";
import { type Comparison, failedChanges } from "../../../shared/project/results.ts";
import type { OfflineSubject } from "../../app/feature.ts";
import { openOfflineEntry, useModules } from "../../app/modules-store.ts";
import { Section } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { SettingField } from "../../components/settings/setting-field.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";
import { LoginForm } from "../../module/serial-server/login-form.tsx";
import { DuplicateDialog } from "./add-dialogs.tsx";
import { MapChoice } from "./map-choice.tsx";
import { SettingsComparison } from "./settings-comparison.tsx";
import { EntryProblems, StatusTag } from "./status-tags.tsx";
import { editProject, useProject } from "./store.ts";
import { useOfflineSubject } from "./subject-parts.tsx";
import { attempt, compareEntries, useWork } from "./work-store.ts";
import { requestWrite } from "./write-actions.ts";

function change(entry: Entry, fields: Partial<Entry>): void {
  editProject(
    (project) => updateEntry(project, entry.id, (current) => ({ ...current, ...fields })),
    `${entry.id} ${Object.keys(fields)}`,
  );
}

function LineFields({ subject }: { subject: OfflineSubject }): ReactNode {
  const editor = useSettings(subject);
  return [{ key: "address", label: "Address" }, ...lineChoices(subject.model, subject.values)].map(({ key, label }) => (
    <div key={key}>
      <div className="project-field-label" aria-hidden>
        {label}
      </div>
      <SettingField editor={editor} settingKey={key} compact />
    </div>
  ));
}

function setMap({ id }: Entry, chosen: RegisterMap | undefined): void {
  editProject((start) => {
    const { project, map } = chosen ? adoptMap(start, chosen) : { project: start, map: undefined };
    // Another map may use the same names for other registers, so the values do not carry over.
    return updateEntry(project, id, (entry) =>
      entry.map === map ? entry : withEntryMap(withEntryMap(entry, undefined), map),
    );
  });
}

function MacField({ entry }: { entry: Entry }): ReactNode {
  const [typed, setTyped] = useState<string>();
  const found = useModules((state) => state.modules).flatMap(({ target, model }) =>
    target.kind === "lan" && model === entry.model ? [target] : [],
  );
  const isValid = !typed || normalizeMac(typed) !== undefined;
  function type(text: string): void {
    setTyped(text);
    const mac = normalizeMac(text);
    if (mac || !text) change(entry, { mac, network: found.find((target) => target.mac === mac)?.network });
  }
  return (
    <Autocomplete
      label="MAC"
      placeholder="00:71:77:7c:42:2f"
      data={[...new Set(found.map(({ mac }) => mac))]}
      style={{ gridColumn: "span 2" }}
      value={typed ?? entry.mac ?? ""}
      error={!isValid && "Write six hex pairs."}
      onChange={type}
      onBlur={() => isValid && setTyped(undefined)}
    />
  );
}

function Findings({
  entry,
  comparison: { status, error, notes },
}: {
  entry: Entry;
  comparison: Comparison;
}): ReactNode {
  return (
    <>
      <ErrorNotice error={status === "no-port" && entry.port ? undefined : error} />
      {error?.code === "wrong-password" && entry.mac && (
        <LoginForm
          target={{ kind: "lan", mac: entry.mac, network: entry.network }}
          onDone={() => compareEntries([entry.id])}
        />
      )}
      {notes.length > 0 && <Notice>{notes.join(" ")}</Notice>}
    </>
  );
}

interface DetailsProps {
  entry: Entry;
  comparison: Comparison | undefined;
  onRemove(): void;
}

export function EntryDetails({ entry, comparison, onRemove }: DetailsProps): ReactNode {
  const { id } = entry;
  const ports = useProject((state) => state.project.ports);
  const subject = useOfflineSubject(id);
  const failure = useWork((state) => state.failures[id]);
  const [duplicating, setDuplicating] = useState(false);
  // An entry whose address was edited after the comparison still means the module that it was compared with.
  const moved = comparison?.differences.some(({ key, waitingForRestart }) => key === "address" && !waitingForRestart);
  const take = moved && comparison?.target ? { [id]: comparison.target } : undefined;
  const actions = (
    <Group gap={2}>
      <Tooltip label="Duplicate…">
        <ActionIcon aria-label="Duplicate…" disabled={!subject} onClick={() => setDuplicating(true)}>
          <IconCopy size={16} />
        </ActionIcon>
      </Tooltip>
      <Tooltip label="Remove from the project">
        <ActionIcon aria-label="Remove from the project" onClick={onRemove}>
          <IconTrash size={16} />
        </ActionIcon>
      </Tooltip>
    </Group>
  );
  return (
    <Section
      title={entry.model}
      description={comparison && <StatusTag status={comparison.status} init={comparison.init} />}
      actions={actions}
      flush
      grow
    >
      <div className="project-scroll">
        <Stack gap="xs" p="sm">
          <div className="project-fields">
            <TextInput
              label="Label"
              maxLength={MAX_LABEL_LENGTH}
              value={entry.label}
              onChange={(event) => change(entry, { label: event.currentTarget.value })}
            />
            {entry.port === undefined ? (
              <MacField entry={entry} />
            ) : (
              <NativeSelect
                label="Port"
                data={ports.map(({ name }) => name)}
                value={entry.port}
                onChange={(event) => change(entry, { port: event.currentTarget.value })}
              />
            )}
            {entry.port !== undefined && subject && <LineFields subject={subject} />}
          </div>
          {subject && (entry.map || takesMap(subject.model)) && (
            <MapChoice map={entry.map} canEdit onChange={(map) => setMap(entry, map)} />
          )}
          {subject && (
            <Group gap="xs">
              <Button variant="default" onClick={() => openOfflineEntry(id)}>
                Edit settings
              </Button>
              <Button variant="default" onClick={() => attempt(() => requestWrite({ kind: "write", ids: [id], take }))}>
                Write…
              </Button>
              {!isKnownByMapAlone(entry) && (
                <Button variant="default" onClick={() => attempt(() => requestWrite({ kind: "replace", ids: [id] }))}>
                  Replace…
                </Button>
              )}
            </Group>
          )}
          <EntryProblems id={id} />
          {failure && !failure.absence && (
            <Notice tone="danger" title="The last write failed">
              {[
                failure.error?.message,
                ...failedChanges(failure).map(({ label, reason }) => reason && `${label}: ${reason}`),
              ]
                .filter(Boolean)
                .join("\n")}
            </Notice>
          )}
          {comparison && <Findings entry={entry} comparison={comparison} />}
        </Stack>
        <SettingsComparison entry={entry} comparison={comparison} />
      </div>
      {duplicating && <DuplicateDialog entry={entry} onClose={() => setDuplicating(false)} />}
    </Section>
  );
}
