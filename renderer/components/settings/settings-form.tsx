import { Group, Loader } from "@mantine/core";
import type { ReactNode } from "react";
import type { Setting, SettingTab } from "../../../shared/devices/setting.ts";
import { ActionButton } from "../action.tsx";
import { Section } from "../layout.tsx";
import { ErrorNotice } from "../notice.tsx";
import { WorkProgress } from "../work-progress.tsx";
import { SettingField } from "./setting-field.tsx";
import type { SettingsEditor } from "./use-settings.ts";

/** Says that the settings are being read, or why they could not be. Otherwise it shows nothing. */
export function SettingsStatus({ editor }: { editor: SettingsEditor }): ReactNode {
  if (editor.error) {
    const stale = editor.ready ? "The settings shown are from an earlier read." : undefined;
    const error = { ...editor.error, hint: [editor.error.hint, stale].filter(Boolean).join(" ") };
    return <ErrorNotice error={error} actions={<ActionButton action={editor.reload}>Try again</ActionButton>} />;
  }
  if (editor.progress) {
    const { done, total } = editor.progress;
    const detail = `Reading the settings: ${done} of ${total}`;
    return <WorkProgress label="Reading the settings" detail={detail} fraction={done / total} />;
  }
  if (editor.ready || !editor.subject.model) return null;
  return (
    <Group gap="xs" p="sm" role="status" c="dimmed">
      <Loader size="xs" /> Reading the settings…
    </Group>
  );
}

/** Fields with their labels and help, for a section that a tab lays out itself. */
export function SettingRows({ editor, keys }: { editor: SettingsEditor; keys: readonly string[] }): ReactNode {
  return (
    <div className="settings-rows">
      {keys.map((key) => (
        <SettingField key={key} editor={editor} settingKey={key} />
      ))}
    </div>
  );
}

/** A model lists these last, because they are written last. They are what a user looks for first. */
const LEADING_KEYS = ["address", "protocol", "baud", "format", "checksum"];

function rank({ key }: Setting): number {
  return LEADING_KEYS.includes(key) ? LEADING_KEYS.indexOf(key) : LEADING_KEYS.length;
}

interface SettingsFormProps {
  editor: SettingsEditor;
  tab: SettingTab;
  /** Leaves out the settings that the tab draws itself. */
  omit?(setting: Setting): boolean;
  /** Buttons for a group's heading. */
  groupActions?(group: string, settings: Setting[]): ReactNode;
}

/** One section for each group of settings that the model declares for a tab, after the `SettingsStatus`. */
export function SettingsForm({ editor, tab, omit, groupActions }: SettingsFormProps): ReactNode {
  const shown = editor.settings
    .filter((setting) => setting.tab === tab && !omit?.(setting))
    .sort((left, right) => rank(left) - rank(right));
  const groups = [...new Set(shown.map((setting) => setting.group))];
  return (
    <>
      <SettingsStatus editor={editor} />
      {groups.map((group) => {
        const settings = shown.filter((setting) => setting.group === group);
        return (
          <Section key={group} title={group} actions={groupActions?.(group, settings)}>
            <SettingRows editor={editor} keys={settings.map(({ key }) => key)} />
          </Section>
        );
      })}
    </>
  );
}
