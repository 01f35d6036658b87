import { type ReactNode, useEffect } from "react";
import { serializeProject } from "../../../shared/project/serialize.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { useCommand } from "../../app/commands.ts";
import { asReport } from "../../components/notice.tsx";
import { notifyError, notifyLastingError } from "../../components/notify.tsx";
import { newProject, noteRecent, openProject, recoverProject, saveProject, saveProjectAs } from "./file-actions.ts";
import { stepHistory } from "./history.ts";
import { keepProjectNames } from "./own-words.ts";
import { PortQuestion } from "./port-question.tsx";
import { isUnsaved, projectName, useProject } from "./store.ts";
import { forgetComparisons, noteWrites, useWork } from "./work-store.ts";
import { WriteDialog } from "./write-dialog.tsx";

const KEEP_AFTER_MS = 500;
/** A project with a picture has megabytes, and is kept less often, so that dragging on it stays smooth. */
const CHARACTERS_PER_MS = 1000;

/** Hands unsaved work to the host soon after each edit, and takes it back once it is saved or discarded. */
function keepUnsavedWork(): void {
  let timer: number | undefined;
  let size = 0;
  let hideFailure: (() => void) | undefined;
  function keep(): void {
    window.clearTimeout(timer);
    timer = undefined;
    const { project, file } = useProject.getState();
    const text = isUnsaved() ? serializeProject(project) : null;
    size = text?.length ?? 0;
    api.call("project.keep", { file: file?.id ?? null, text }).then(
      () => {
        hideFailure?.();
        hideFailure = undefined;
      },
      (error: unknown) => {
        const { code, message } = asReport(error);
        const report = { code, message: "Unsaved changes would not survive a crash.", hint: message };
        if (text !== null) hideFailure ??= notifyLastingError(report);
      },
    );
  }
  useProject.subscribe((state, before) => {
    if (isUnsaved(state)) timer ??= window.setTimeout(keep, KEEP_AFTER_MS + size / CHARACTERS_PER_MS);
    else if (isUnsaved(before)) keep();
  });
}

async function openOffered(): Promise<void> {
  const file = await api.call("files.takeOffered", {});
  if (file) await openProject(file);
}

let started = false;

async function start(): Promise<void> {
  keepProjectNames();
  keepUnsavedWork();
  await Promise.all([recoverProject(), noteRecent()]).catch(notifyLastingError);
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
  useCommand("edit.undo", () => stepHistory("undo"));
  useCommand("edit.redo", () => stepHistory("redo"));
  useHostEvent("files.offered", () => void openOffered().catch(notifyError));
  useHostEvent("project.progress", (progress) => useWork.setState({ progress }));
  useHostEvent("project.batch", (batch) => {
    if (batch.last) noteWrites([batch.last], true);
    useWork.setState({ batch });
  });
  useHostEvent("modules.written", ({ id }) => forgetComparisons(({ moduleId }) => moduleId === id));

  const name = useProject(projectName);
  const busy = useWork((state) => state.busy);
  useCloseWarning("project", useProject(isUnsaved) ? `The project ${name} has unsaved changes.` : undefined);
  useCloseWarning("project-work", busy && `${busy} is under way.`);
  return (
    <>
      <WriteDialog />
      <PortQuestion />
    </>
  );
}
