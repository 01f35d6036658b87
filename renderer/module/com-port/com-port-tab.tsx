import { Button, Table, VisuallyHidden } from "@mantine/core";
import type { ReactNode } from "react";
import { SHARED_GROUP } from "../../../shared/devices/converters/settings/ports.ts";
import { findSpec, type Port, portKey, type Spec, sharedPrefixKeys } from "../../../shared/devices/converters/specs.ts";
import { domainOf, type Setting, type Values } from "../../../shared/devices/setting.ts";
import { formatValue } from "../../../shared/devices/values.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { Section, TabPage } from "../../components/layout.tsx";
import { notifyDone, notifyError } from "../../components/notify.tsx";
import { SettingField } from "../../components/settings/setting-field.tsx";
import { SettingRows, SettingsStatus } from "../../components/settings/settings-form.tsx";
import { type SettingsEditor, useSettings } from "../../components/settings/use-settings.ts";
import { SlowNotice } from "./configuration-parts.tsx";
import { PortAddress } from "./port-address.tsx";
import "./com-port.css";

/** The settings that have a column in the table of ports, with its width. */
const COLUMNS = [
  { name: "baud", heading: "Baud rate", width: "14%" },
  { name: "format", heading: "Format", width: "11%" },
  { name: "endChar", heading: "End character", width: "16%" },
  { name: "delimiter", heading: "Delimiter", width: "9%" },
  { name: "alias", heading: "Alias", width: undefined },
];

interface PortsProps {
  editor: SettingsEditor;
  spec: Spec;
}

function nameOf({ key }: Setting): string {
  return key.split(".").at(-1) ?? key;
}

function hasColumn(setting: Setting): boolean {
  return COLUMNS.some(({ name }) => name === nameOf(setting));
}

/** Copies every setting but the alias to the other ports that have it and allow its value. */
function applyToAll(editor: SettingsEditor, source: Port): void {
  const changes: Values = {};
  const skipped: string[] = [];
  for (const setting of editor.settings) {
    const value = editor.values[portKey(source, nameOf(setting))];
    if (!setting.key.startsWith("ports.") || setting.group === source.name) continue;
    if (value === undefined || nameOf(setting) === "alias") continue;
    const domain = domainOf(setting, editor.context);
    if (domain.kind !== "choice" || domain.choices.some((choice) => choice.value === value))
      changes[setting.key] = value;
    else skipped.push(`${setting.label} cannot be ${formatValue(domain, value)}.`);
  }
  editor.edit(changes);
  if (skipped.length > 0) notifyError(new MultidropError("invalid-value", skipped.join(" "), "The rest was copied."));
  else notifyDone(`The other ports now show the settings of ${source.name}, except its alias.`);
}

function Problems({ editor, inColumns }: { editor: SettingsEditor; inColumns: boolean }): ReactNode {
  const portsByProblem = new Map<string, string[]>();
  for (const setting of editor.settings) {
    const { key, group } = setting;
    const problem = editor.problems[key] ?? (editor.snapshot?.unreadable[key] && "It could not be read.");
    if (!problem || !key.startsWith("ports.") || hasColumn(setting) !== inColumns) continue;
    const text = `${setting.label.slice(group.length)}: ${problem}`;
    portsByProblem.set(text, [...(portsByProblem.get(text) ?? []), group]);
  }
  if (portsByProblem.size === 0) return null;
  return (
    <div className="setting-problem port-problems" aria-hidden>
      {[...portsByProblem].map(([text, ports]) => (
        <div key={text}>{ports.join(", ") + text}</div>
      ))}
    </div>
  );
}

function PortTable({ editor, spec }: PortsProps): ReactNode {
  const several = spec.ports.length > 1;
  return (
    <Table className="port-table" aria-label="Device ports" miw={660}>
      <Table.Thead>
        <Table.Tr>
          <Table.Th w="6%">Port</Table.Th>
          <Table.Th w="10%">Address</Table.Th>
          {COLUMNS.map(({ heading, width }) => (
            <Table.Th key={heading} w={width} miw={width ? undefined : 122}>
              {heading}
            </Table.Th>
          ))}
          {several && (
            <Table.Th w="11%">
              <VisuallyHidden>Copy</VisuallyHidden>
            </Table.Th>
          )}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {spec.ports.map((port) => (
          <Table.Tr key={port.name}>
            <Table.Th scope="row" className="port-text" title={port.wiring}>
              {port.name}
            </Table.Th>
            <Table.Td className="port-text">
              <PortAddress editor={editor} port={port} />
            </Table.Td>
            {COLUMNS.map(({ name }) => (
              <Table.Td key={name}>
                <SettingField editor={editor} settingKey={portKey(port, name)} compact />
              </Table.Td>
            ))}
            {several && (
              <Table.Td>
                <Button
                  variant="default"
                  aria-label={`Apply to all: the settings of ${port.name}`}
                  title={`Copies the settings of ${port.name}, except its alias, to the other ports`}
                  disabled={editor.progress !== undefined}
                  onClick={() => applyToAll(editor, port)}
                >
                  Apply to all
                </Button>
              </Table.Td>
            )}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

/** The rest of the ports' settings, with a column for each port. */
function OptionTable({ editor, spec, options }: PortsProps & { options: Setting[] }): ReactNode {
  const showsHelp = spec.ports.length <= 3;
  return (
    <Table className="port-table port-options" aria-label="Timeouts and buffers">
      <Table.Thead>
        <Table.Tr>
          <Table.Th w={150}>Setting</Table.Th>
          {spec.ports.map(({ name }) => (
            <Table.Th key={name} w={showsHelp ? "15%" : undefined}>
              {name}
            </Table.Th>
          ))}
          {showsHelp && <Table.Td />}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {options.map((option) => {
          const label = option.label.slice(option.group.length + 1);
          return (
            <Table.Tr key={option.key}>
              <Table.Th scope="row" className="port-text" fw="normal" title={option.help}>
                {label.charAt(0).toUpperCase() + label.slice(1)}
              </Table.Th>
              {spec.ports.map((port) => (
                <Table.Td key={port.name}>
                  <SettingField editor={editor} settingKey={portKey(port, nameOf(option))} compact />
                </Table.Td>
              ))}
              {showsHelp && (
                <Table.Td c="dimmed" fz="xs" style={{ verticalAlign: "middle" }}>
                  {option.help}
                </Table.Td>
              )}
            </Table.Tr>
          );
        })}
      </Table.Tbody>
    </Table>
  );
}

/** The module has one switch, which goes by a key for each port. */
function SharedPrefix({ editor, keys }: { editor: SettingsEditor; keys: string[] }): ReactNode {
  const [shown = ""] = keys;
  const edit = (changes: Values): void =>
    editor.edit(Object.fromEntries(keys.map((key) => [key, changes[shown] ?? false])));
  return (
    <div className="settings-rows">
      <SettingField editor={{ ...editor, edit }} settingKey={shown} label="Address prefix" />
    </div>
  );
}

export function ComPortTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const spec = findSpec(subject.model?.name);
  const inGroup = (group: string | undefined): Setting[] =>
    editor.settings.filter((setting) => setting.group === group);
  const prefixKeys = spec ? sharedPrefixKeys(spec) : [];
  // The last port has every setting that any has.
  const options = inGroup(spec?.ports.at(-1)?.name).filter(
    (setting) => !hasColumn(setting) && !prefixKeys.includes(setting.key),
  );
  const shared = inGroup(SHARED_GROUP).map(({ key }) => key);
  return (
    <TabPage>
      <SlowNotice subject={subject} />
      <SettingsStatus editor={editor} />
      {spec && editor.ready && (
        <>
          <Section title="Device ports" description="Set each port as the device on it is set." flush>
            <Table.ScrollContainer minWidth={0} type="native">
              <PortTable editor={editor} spec={spec} />
            </Table.ScrollContainer>
            <Problems editor={editor} inColumns />
          </Section>
          {options.length > 0 && (
            <Section title="Timeouts and buffers" flush>
              <Table.ScrollContainer minWidth={0} type="native">
                <OptionTable editor={editor} spec={spec} options={options} />
              </Table.ScrollContainer>
              <Problems editor={editor} inColumns={false} />
            </Section>
          )}
          {shared.length > 0 && (
            <Section title={SHARED_GROUP}>
              <SettingRows editor={editor} keys={shared} />
              {prefixKeys.length > 0 && <SharedPrefix editor={editor} keys={prefixKeys} />}
            </Section>
          )}
        </>
      )}
    </TabPage>
  );
}
