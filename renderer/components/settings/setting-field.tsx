import { VisuallyHidden } from "@mantine/core";
import { IconLock, IconPencil, IconRefresh } from "@tabler/icons-react";
import { type ReactNode, useId, useRef } from "react";
import { domainOf, type Setting, type SettingValue } from "../../../shared/devices/setting.ts";
import { plainSpelling, TWO_READINGS } from "../../../shared/devices/typed-value.ts";
import { checkChanges } from "../../../shared/devices/validation.ts";
import { formatValue } from "../../../shared/devices/values.ts";
import { unlessName } from "../../app/language/current.ts";
import { Tag } from "../notice.tsx";
import type { SettingsEditor } from "./use-settings.ts";
import { ValueInput } from "./value-input.tsx";

interface SettingFieldProps {
  editor: SettingsEditor;
  /** A key that the module does not offer gives nothing, or a dash when `compact`. */
  settingKey: string;
  /** The control alone, for a table cell. */
  compact?: boolean;
  /** Instead of the setting's own. In a table, say which row it is: "COM3 baud rate". */
  label?: string;
  disabled?: boolean;
}

function editedText({ stored, context }: SettingsEditor, setting: Setting): string {
  const value = stored[setting.key];
  if (value === undefined) return "Edited";
  return `Edited, was ${formatValue(domainOf(setting, { ...context, values: stored }), value)}`;
}

function EffectTag({ editor, setting }: { editor: SettingsEditor; setting: Setting }): ReactNode {
  const blocked = editor.snapshot?.blocked[setting.key];
  if (blocked) {
    return (
      <Tag icon={IconLock} title={blocked}>
        {setting.effect === "init" ? "Needs INIT" : "Locked"}
      </Tag>
    );
  }
  return setting.effect !== "now" && <Tag icon={IconRefresh}>After restart</Tag>;
}

export function SettingField({ editor, settingKey, compact, label, disabled }: SettingFieldProps): ReactNode {
  const id = useId();
  const heldAtFocus = useRef<SettingValue>(undefined);
  const setting = editor.settings.find(({ key }) => key === settingKey);
  if (!setting)
    return compact ? (
      <span className="muted" title="Not offered here">
        –
      </span>
    ) : null;

  const unreadable = editor.snapshot?.unreadable[settingKey];
  const domain = domainOf(setting, editor.context);
  const isAmbiguous = plainSpelling(domain, String(editor.drafts[settingKey] ?? "")) === undefined;
  const refusal = editor.problems[settingKey] && (isAmbiguous ? TWO_READINGS : editor.problems[settingKey]);
  const problem = refusal ?? (unreadable && `It could not be read. ${unreadable}`);
  const edited = editor.edited.includes(settingKey) && editedText(editor, setting);
  const blocked = editor.snapshot?.blocked[settingKey];
  const summary = [edited && `${edited}.`, setting.help, blocked].filter(Boolean).join(" ");

  function change(value: SettingValue): void {
    const { subject, context } = editor;
    const changes = { [settingKey]: value };
    // A project takes each allowed value as it is typed, so a refused "300" would leave "30" behind.
    const refused = subject.kind === "offline" && !(settingKey in checkChanges(subject.model, context, changes).values);
    if (refused && heldAtFocus.current !== undefined) editor.edit({ [settingKey]: heldAtFocus.current });
    editor.edit(changes);
  }
  const control = (
    <div className="setting-control" data-edited={edited ? true : undefined} title={compact ? summary : undefined}>
      <ValueInput
        id={id}
        domain={domain}
        value={editor.drafts[settingKey] ?? editor.stored[settingKey]}
        onChange={change}
        onFocus={() => {
          heldAtFocus.current = editor.stored[settingKey];
        }}
        label={label ?? setting.label}
        describedBy={problem ? `${id}-problem` : `${id}-help`}
        invalid={settingKey in editor.problems}
        disabled={disabled || unreadable !== undefined}
        secret={setting.secret}
        unknown={editor.subject.kind === "offline" ? "Not listed" : undefined}
      />
      {problem && (
        <div id={`${id}-problem`} className="setting-problem" role="alert">
          {problem}
        </div>
      )}
      {compact && <VisuallyHidden id={`${id}-help`}>{summary}</VisuallyHidden>}
    </div>
  );
  if (compact) return control;

  return (
    <div className="setting-row">
      <label htmlFor={id} translate={unlessName(setting.label)}>
        {label ?? setting.label}
      </label>
      {control}
      <div id={`${id}-help`} className="setting-help" translate={unlessName(setting.help)}>
        {edited && (
          <Tag tone="warning" icon={IconPencil}>
            {edited}
          </Tag>
        )}
        <EffectTag editor={editor} setting={setting} />
        {edited && blocked ? blocked : setting.help}
      </div>
    </div>
  );
}
