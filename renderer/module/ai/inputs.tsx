import { Button, Checkbox, Group, Table, Text } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import { Fragment, type ReactNode } from "react";
import { z } from "zod";
import { type AnalogInput, channelsUpTo } from "../../../shared/devices/io.ts";
import type { Setting } from "../../../shared/devices/setting.ts";
import { formatInput, formatOhms } from "../../../shared/io/format.ts";
import { usePreference } from "../../app/preferences.ts";
import { Section } from "../../components/layout.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { Tag } from "../../components/notice.tsx";
import { SettingField } from "../../components/settings/setting-field.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";
import { LevelBar } from "../io/level-bar.tsx";
import { IntervalChoice, LiveTag } from "../io/live.tsx";
import type { LiveIo } from "../io/use-live-io.ts";

const rawSchema = z.object({ shown: z.boolean() });

const CHANNEL_KEY = /^ai\.(\d+)\.(\w+)$/;

/** `ai.3.type`: it stands in its channel's row. */
export function isChannelSetting(setting: Setting): boolean {
  return CHANNEL_KEY.test(setting.key);
}

function widthOf(domain: Setting["domain"]): number {
  if (typeof domain === "function" || domain.kind !== "choice") return 132;
  return domain.choices.some(({ label }) => label.length > 20) ? 304 : 180;
}

function columnsOf(editor: SettingsEditor): { name: string; heading: string; width: number }[] {
  return editor.settings.flatMap(({ key, label, domain }) => {
    const [, channel, name] = CHANNEL_KEY.exec(key) ?? [];
    if (channel !== "0" || !name) return [];
    const words = label.replace(/^AI0 /, "");
    return [{ name, heading: words.charAt(0).toUpperCase() + words.slice(1), width: widthOf(domain) }];
  });
}

function InputValue({ input }: { input: AnalogInput | undefined }): ReactNode {
  if (!input) return <NoValue />;
  if (input.status !== "ok") {
    return <Tag tone={input.status === "disabled" ? "neutral" : "warning"}>{formatInput(input)}</Tag>;
  }
  return (
    <>
      <b>{formatInput(input)}</b>
      {input.ohms !== undefined && <div className="muted">{formatOhms(input.ohms)}</div>}
    </>
  );
}

function alarmLimits({ stored }: SettingsEditor, channel: number): number[] {
  if ((stored[`ai.${channel}.alarm.mode`] ?? "off") === "off") return [];
  return ["low", "high"].map((side) => Number(stored[`ai.${channel}.alarm.${side}`])).filter(Number.isFinite);
}

interface AnalogInputsProps {
  live: LiveIo | undefined;
  editor: SettingsEditor;
  count: number;
}

export function AnalogInputs({ live, editor, count }: AnalogInputsProps): ReactNode {
  const columns = columnsOf(editor);
  const [{ shown: showsRaw }, setRaw] = usePreference("io.raw", rawSchema, { shown: false });
  const { ref, width: room } = useElementSize();
  if (!live && columns.length === 0) return null;
  const needed = columns.reduce((sum, { width }) => sum + width, live ? (showsRaw ? 470 : 380) : 80);
  // In a narrow window a channel's settings go on a line of their own.
  const [beside, below] = room > 0 && room < needed ? [[], columns] : [columns, []];
  // A wiring mode can leave fewer inputs than the model has.
  const typed = editor.settings.filter(({ key }) => CHANNEL_KEY.exec(key)?.[2] === "type").length;
  const channels = channelsUpTo(Math.max(typed, live?.reading?.ai?.length ?? 0) || count);
  const firstType = editor.values["ai.0.type"];
  const sameAsFirst = firstType !== undefined && !editor.snapshot?.blocked["ai.0.type"] && (
    <Button
      variant="default"
      title="Gives every channel the type of AI0"
      onClick={() =>
        editor.edit(Object.fromEntries(channels.slice(1).map((channel) => [`ai.${channel}.type`, firstType])))
      }
    >
      Same as channel 0
    </Button>
  );
  return (
    <Section
      title="Analog inputs"
      flush
      description={live && <LiveTag live={live} />}
      actions={
        <>
          {live && (
            <Checkbox
              label="Raw values"
              title="As the module sends them, which is what a PLC sees"
              checked={showsRaw}
              onChange={() => setRaw({ shown: !showsRaw })}
            />
          )}
          {sameAsFirst}
          {live && <IntervalChoice />}
        </>
      }
    >
      <div ref={ref}>
        <Table className="io-table" layout="fixed" verticalSpacing={3}>
          <Table.Thead>
            <Table.Tr h={28}>
              <Table.Th w={70}>Channel</Table.Th>
              {live && (
                <>
                  <Table.Th w={104} ta="right">
                    Value
                  </Table.Th>
                  {showsRaw && (
                    <Table.Th w={90} ta="right">
                      Raw
                    </Table.Th>
                  )}
                  <Table.Th>Range</Table.Th>
                </>
              )}
              {beside.map(({ name, heading, width }) => (
                <Table.Th key={name} w={width}>
                  {heading}
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {channels.map((channel) => {
              const input = live?.reading?.ai?.[channel];
              return (
                <Fragment key={channel}>
                  <Table.Tr data-continued={below.length > 0 || undefined}>
                    <Table.Th scope="row">AI{channel}</Table.Th>
                    {live && (
                      <>
                        <Table.Td ta="right">
                          <InputValue input={input} />
                        </Table.Td>
                        {showsRaw && (
                          <Table.Td ta="right" className="mono">
                            {input?.raw ?? <NoValue />}
                          </Table.Td>
                        )}
                        <Table.Td>
                          <LevelBar value={input?.value ?? null} range={input} marks={alarmLimits(editor, channel)} />
                        </Table.Td>
                      </>
                    )}
                    {beside.map(({ name }) => (
                      <Table.Td key={name}>
                        <SettingField editor={editor} settingKey={`ai.${channel}.${name}`} compact />
                      </Table.Td>
                    ))}
                  </Table.Tr>
                  {below.length > 0 && (
                    <Table.Tr>
                      <Table.Td colSpan={live ? 3 + Number(showsRaw) : 1} pb={8}>
                        <Group gap="xs" align="flex-start">
                          {below.map(({ name, heading, width }) => (
                            <div key={name} style={{ width, maxWidth: "100%" }}>
                              <Text size="xs" c="dimmed" aria-hidden>
                                {heading}
                              </Text>
                              <SettingField editor={editor} settingKey={`ai.${channel}.${name}`} compact />
                            </div>
                          ))}
                        </Group>
                      </Table.Td>
                    </Table.Tr>
                  )}
                </Fragment>
              );
            })}
          </Table.Tbody>
        </Table>
      </div>
    </Section>
  );
}
