import type { ReactNode } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { SubjectParts } from "../../app/window/feature-parts.tsx";
import { TabPage } from "../../components/layout.tsx";
import { FindAgain } from "../../components/settings/find-again.tsx";
import { SettingsForm } from "../../components/settings/settings-form.tsx";
import { type SettingsEditor, useSettings } from "../../components/settings/use-settings.ts";
import { InitHint } from "./init-hint.tsx";
import { ModelChoice } from "./model-choice.tsx";

/** Shown while the stored line settings are not the ones in use. */
function Standing({ editor, module }: { editor: SettingsEditor; module: ListedModule }): ReactNode {
  const { snapshot } = editor;
  if (!snapshot) return null;
  const target = snapshot.targetAfterRestart ?? (snapshot.init ? module.target : undefined);
  return target && <FindAgain module={module} target={target} init={snapshot.init} />;
}

export function ConfigurationTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const module = subject.kind === "live" ? subject.module : undefined;
  // The user's word can be wrong, so a model that the module did not name itself stays open to correction.
  const named = module && (!subject.model || module.modelChosen);
  return (
    <TabPage>
      {module && <Standing editor={editor} module={module} />}
      <SubjectParts part="configurationHeader" subject={subject} />
      <SettingsForm editor={editor} tab="configuration" />
      {module && <InitHint editor={editor} module={module} />}
      {named && <ModelChoice module={module} />}
      <SubjectParts part="configurationFooter" subject={subject} />
    </TabPage>
  );
}
