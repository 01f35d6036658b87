import { type ReactNode, useEffect } from "react";
import { serializeProject } from "../../../shared/project/serialize.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { useCommand } from "../../app/commands.ts";
import { notifyError } from "../../components/notify.tsx";
import { newProject, noteRecent, openProject, recoverProject, saveProject, saveProjectAs } from "./file-actions.ts";
import { isUnsaved, projectName, redo, undo, useProject } from "./store.ts";
import { forgetComparisons, useWork } from "./work-store.ts";
import { WriteDialog } from "./write-dialog.tsx";

const KEEP_AFTER_MS = 500;

/** Hands unsaved work to the host soon after each edit, and takes it back once it is saved or discarded. */
function keepUnsavedWork(): void {
  let timer: number | undefined;
  function keep(): void {
    window.clearTimeout(timer);
    timer = undefined;
    const { project, file } = useProject.getState();
    const text = isUnsaved() ? serializeProject(project) : null;
    api.call("project.keep", { file: file?.id ?? null, text }).catch(console.warn);
  }
  useProject.subscribe((state, before) => {
    if (isUnsaved(state)) timer ??= window.setTimeout(keep, KEEP_AFTER_MS);
    else if (isUnsaved(before)) keep();
  });
}

async function openOffered(): Promise<void> {
  const file = await api.call("files.takeOffered", {});
  if (file) await openProject(file);
}

let started = false;

async function start(): Promise<void> {
  keepUnsavedWork();
  await Promise.all([recoverProject(), noteRecent()]).catch(notifyError);
  await openOffered().catch(notifyError);
}

export function ProjectResident(): ReactNode {
  useEffect(() => {
    if (!started) void start();
    started = true;
  }, []);
  useCommand("project.new", newProject);
  useCommand("project.open", () => openProject());
  useCommand("project.save", saveProject);
  useCommand("project.saveAs", saveProjectAs);
  useCommand("edit.undo", undo);
  useCommand("edit.redo", redo);
  useHostEvent("files.offered", () => void openOffered().catch(notifyError));
  useHostEvent("project.progress", (progress) => useWork.setState({ progress }));
  useHostEvent("project.batch", (batch) => useWork.setState({ batch }));
  useHostEvent("modules.written", ({ id }) => forgetComparisons(({ moduleId }) => moduleId === id));

  const name = useProject(projectName);
  const busy = useWork((state) => state.busy);
  useCloseWarning("project", useProject(isUnsaved) ? `The project ${name} has unsaved changes.` : undefined);
  useCloseWarning("project-work", busy && `${busy} is under way.`);
  return <WriteDialog />;
}
