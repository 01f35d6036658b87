import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";

const USES = { powerOn: "Use as power-on value", safe: "Use as safe value" };

interface CopyToSettingsProps {
  editor: SettingsEditor;
  /** `do` or `ao.0`. */
  output: string;
  /** What the output is set to now. */
  value: number | undefined;
}

/** Makes drafts only: they are written like any other change. */
export function CopyToSettings({ editor, output, value }: CopyToSettingsProps): ReactNode {
  return Object.entries(USES).map(([name, text]) => {
    const key = `${output}.${name}`;
    if (!editor.settings.some((setting) => setting.key === key)) return null;
    const copy = (): void => editor.edit(value === undefined ? {} : { [key]: value });
    return (
      <Button key={key} variant="default" disabled={value === undefined} onClick={copy}>
        {text}
      </Button>
    );
  });
}
