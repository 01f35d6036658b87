import { create } from "zustand";
import type { FileGrant } from "../../../shared/api/files.ts";
import { describeFaults } from "../../../shared/files/faults.ts";
import { exportCsv, importCsv } from "../../../shared/project/csv.ts";
import { appendProject } from "../../../shared/project/edit.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { unlistedKeys } from "../../../shared/project/entry-values.ts";
import { parseProject, type ReadProject } from "../../../shared/project/parse.ts";
import { emptyProject, type Project } from "../../../shared/project/project.ts";
import { serializeProject } from "../../../shared/project/serialize.ts";
import { api } from "../../app/api.ts";
import { chooseFile, saveTextAs } from "../../app/files/choose-file.ts";
import { openTab, select, useModules } from "../../app/modules-store.ts";
import { ask, confirm } from "../../components/confirm.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";
import { readText } from "./read-text.tsx";
import { editProject, isUnsaved, loadProject, projectName, useProject } from "./store.ts";
import { refreshSnapshot, requireIdle, resetWork, useWork } from "./work-store.ts";

export const useRecentFiles = create<{ files: FileGrant[] }>(() => ({ files: [] }));

export async function noteRecent(opened?: FileGrant): Promise<void> {
  useRecentFiles.setState({ files: await api.call("project.recent", { opened: opened?.id }) });
}

async function saveTo(file: FileGrant, overwrite: boolean): Promise<boolean> {
  const { project, file: earlier } = useProject.getState();
  const outcome = await api.call("project.save", { grant: file.id, text: serializeProject(project), overwrite });
  if (outcome === "changed-on-disk") {
    const message = `Another program has changed ${file.name} since it was opened here. Saving discards those changes.`;
    const agreed = await confirm({ title: "The file has changed", message, confirmLabel: "Overwrite", danger: true });
    return agreed && saveTo(file, true);
  }
  useProject.setState({ saved: project, file });
  useWork.setState({ recoveredAt: undefined });
  if (earlier?.path !== file.path) await api.call("project.adopt", { file: file.id, from: earlier?.id ?? null });
  await Promise.all([noteRecent(), refreshSnapshot()]);
  return true;
}

/** False when the user backs out. */
export async function saveProjectAs(): Promise<boolean> {
  // Work under way keeps its notes under the file's present name.
  requireIdle();
  const file = await chooseFile({ mode: "save", kind: "json", suggestedName: `${projectName()}.json` });
  return file !== null && saveTo(file, true);
}

export function saveProject(): Promise<boolean> {
  const { file } = useProject.getState();
  return file ? saveTo(file, false) : saveProjectAs();
}

async function mayClose(): Promise<boolean> {
  if (!isUnsaved()) return true;
  const answer = await ask({
    title: `Save the changes to ${projectName()}?`,
    message: "They are lost otherwise.",
    answers: [
      { value: "discard", label: "Discard changes" },
      { value: "save", label: "Save" },
    ],
  });
  return answer === "discard" || (answer === "save" && (await saveProject()));
}

async function show(project: Project, file: FileGrant | null, isSaved = true): Promise<void> {
  requireIdle();
  if (useModules.getState().selection?.kind === "offline") select(undefined);
  resetWork();
  loadProject(project, file, isSaved);
  openTab("project");
  if (isSaved) await api.call("project.adopt", { file: null });
  await refreshSnapshot();
}

export async function newProject(): Promise<void> {
  requireIdle();
  if (await mayClose()) await show(emptyProject(), null);
}

async function acceptsFaults({ faults }: ReadProject, file: FileGrant, verb: string): Promise<boolean> {
  if (faults.length === 0) return true;
  return confirm({
    title: `${file.name} has ${count(faults.length, "error")}`,
    message: `${describeFaults(faults)}\n\nYou can mend them here. Nothing is compared or written until then.`,
    confirmLabel: `${verb} anyway`,
  });
}

/** The open project is touched only after the file has been read in full. */
export async function openProject(given?: FileGrant): Promise<void> {
  requireIdle();
  if (!(await mayClose())) return;
  const file = given ?? (await chooseFile({ mode: "open", kind: "json" }));
  const text = file && (await readText(file));
  if (!file || typeof text !== "string") return;
  const read = parseProject(text, file.name);
  if (!(await acceptsFaults(read, file, "Open"))) return;
  await show(read.project, file);
  await noteRecent(file);
}

/** Brings back the work that was unsaved when the window last went away. */
export async function recoverProject(): Promise<void> {
  const kept = await api.call("project.recover", {});
  if (!kept) return api.call("project.adopt", { file: null });
  await show(parseProject(kept.text, "The recovered project").project, kept.file, false);
  useWork.setState({ recoveredAt: kept.time });
}

export async function discardRecovered(): Promise<void> {
  const { file } = useProject.getState();
  await show(emptyProject(), null);
  if (file) await openProject(file);
}

async function askAboutUnlisted({ modules }: Project, file: FileGrant): Promise<"keep" | "factory" | undefined> {
  const incomplete = modules.filter((entry) => {
    const model = modelOf(entry);
    return model && unlistedKeys(model, entry.settings).length > 0;
  });
  if (incomplete.length === 0) return "keep";
  return ask({
    title: "What about the settings that are not listed?",
    message: `${file.name} leaves out settings of ${count(incomplete.length, "module")}.

Keep them for modules that are in use: only what the table lists is compared and written.

With factory values, a write resets all the others, including input types, safe values and watchdogs.`,
    answers: [
      { value: "factory", label: "Use factory values" },
      { value: "keep", label: "Keep unlisted settings" },
    ],
  });
}

export async function importTable(): Promise<void> {
  const file = await chooseFile({ mode: "open", kind: "csv" });
  const text = file && (await readText(file));
  if (!file || typeof text !== "string") return;
  const { maps } = useProject.getState().project;
  const listed = importCsv(text, file.name, { maps, keepUnlisted: true });
  const unlisted = await askAboutUnlisted(listed.project, file);
  if (!unlisted) return;
  const read = unlisted === "keep" ? listed : importCsv(text, file.name, { maps });
  if (!(await acceptsFaults(read, file, "Import"))) return;
  editProject((project) => appendProject(project, read.project));
  notifyDone(`Imported ${count(read.project.modules.length, "module")} from ${file.name}.`);
}

export async function exportTable(): Promise<void> {
  const file = await saveTextAs("csv", `${projectName()}.csv`, exportCsv(useProject.getState().project));
  if (file) notifyDone(`Exported to ${file.path}`);
}
