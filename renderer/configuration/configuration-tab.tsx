import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import type { ListedModule } from "../../shared/devices/found-module.ts";
import { runCommand } from "../app/commands.ts";
import type { SubjectProps } from "../app/feature.ts";
import { SubjectParts } from "../app/window/feature-parts.tsx";
import { TabPage } from "../components/layout.tsx";
import { Notice } from "../components/notice.tsx";
import { FindAgain } from "../components/settings/find-again.tsx";
import { SettingsForm } from "../components/settings/settings-form.tsx";
import { type SettingsEditor, useSettings } from "../components/settings/use-settings.ts";
import { ModelChoice } from "./model-choice.tsx";

/** Shown while the stored line settings are not the ones in use. */
function Standing({ editor, module }: { editor: SettingsEditor; module: ListedModule }): ReactNode {
  const { snapshot } = editor;
  if (!snapshot) return null;
  const target = snapshot.targetAfterRestart ?? (snapshot.init ? module.target : undefined);
  return target && <FindAgain moduleId={module.id} target={target} init={snapshot.init} />;
}

function InitHint({ editor: { snapshot, settings } }: { editor: SettingsEditor }): ReactNode {
  const locked = settings.filter(({ key, effect }) => effect === "init" && snapshot?.blocked[key]);
  if (locked.length === 0) return null;
  const names = new Intl.ListFormat("en-GB").format(locked.map(({ label }) => label.toLowerCase()));
  const help = (
    <Button variant="default" onClick={() => runCommand("help.init")}>
      How to use INIT mode
    </Button>
  );
  return <Notice actions={help}>To change the {names}, start the module in INIT mode and search again.</Notice>;
}

export function ConfigurationTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const module = subject.kind === "live" ? subject.module : undefined;
  // The user's word can be wrong, so a model that the module did not name itself stays open to correction.
  const named = module && (!subject.model || module.candidates.length > 0 || editor.error?.code === "wrong-model");
  return (
    <TabPage>
      {module && <Standing editor={editor} module={module} />}
      <SubjectParts part="configurationHeader" subject={subject} />
      <SettingsForm editor={editor} tab="configuration" />
      <InitHint editor={editor} />
      {named && <ModelChoice module={module} />}
      <SubjectParts part="configurationFooter" subject={subject} />
    </TabPage>
  );
}
