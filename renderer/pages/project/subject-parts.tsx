import { Button } from "@mantine/core";
import { type ReactNode, useMemo } from "react";
import { updateEntry, withValues } from "../../../shared/project/edit.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import type { OfflineSubject, SubjectProps } from "../../app/feature.ts";
import { openTab, select } from "../../app/modules-store.ts";
import { ActionButton } from "../../components/action.tsx";
import { EntryProblems } from "./status-tags.tsx";
import { editProject, useEntry } from "./store.ts";
import { captureModules, useWork } from "./work-store.ts";

export function useOfflineSubject(id: string | undefined): OfflineSubject | undefined {
  const entry = useEntry(id);
  return useMemo(() => {
    const model = entry && modelOf(entry);
    if (!entry || !model) return undefined;
    const setValues: OfflineSubject["setValues"] = (changes) =>
      editProject(
        (project) => updateEntry(project, entry.id, (current) => withValues(current, changes)),
        `${entry.id} ${Object.keys(changes)}`,
      );
    return { kind: "offline", id: entry.id, label: entry.label, model, values: entry.settings, setValues };
  }, [entry]);
}

export function SubjectProblems({ subject }: SubjectProps): ReactNode {
  return subject.kind === "offline" && <EntryProblems id={subject.id} withoutValues />;
}

export function showInProject(id: string): void {
  select({ kind: "offline", id });
  useWork.setState({ view: "modules", filter: "", ticked: new Set() });
  openTab("project");
}

export function SubjectActions({ subject }: SubjectProps): ReactNode {
  if (subject.kind === "live") {
    return (
      subject.model && (
        <ActionButton action={() => captureModules([subject.module], true)}>Copy to project</ActionButton>
      )
    );
  }
  return (
    <Button variant="default" onClick={() => showInProject(subject.id)}>
      Show in project
    </Button>
  );
}
