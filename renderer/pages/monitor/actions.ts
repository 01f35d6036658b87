import { MultidropError } from "../../../shared/errors.ts";
import { hasAnswered, heardTarget, type MonitorReport } from "../../../shared/monitor/report.ts";
import { addHeard } from "../../../shared/project/heard.ts";
import type { Entry } from "../../../shared/project/project.ts";
import { api } from "../../app/api.ts";
import { chooseFile } from "../../app/files/choose-file.ts";
import { fileStamp } from "../../components/clock-time.ts";
import { confirm } from "../../components/confirm.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { editProject, useProject } from "../project/store.ts";
import { editForm, useMonitor } from "./monitor-store.ts";

/** A shorter capture is quickly made again. */
const WORTH_ASKING_SECONDS = 60;

async function mayDropCapture(): Promise<boolean> {
  const { report, canSave, savedStart } = useMonitor.getState();
  if (!report || !canSave || report.seconds < WORTH_ASKING_SECONDS || savedStart === report.startedAt) return true;
  const message = "What was heard has not been saved, and will be lost.";
  return confirm({ title: "Drop the capture?", message, confirmLabel: "Drop it", danger: true });
}

export async function startListening(change: Parameters<typeof editForm>[0] = {}): Promise<void> {
  editForm(change);
  const { port, baud, format } = useMonitor.getState().form;
  if (!port) throw new MultidropError("usage", "No port is chosen.", "Choose the port that is wired to the bus.");
  if (!(await mayDropCapture())) return;
  await api.call("monitor.start", { port, baud: Number(baud) || undefined, format: format || undefined });
  useMonitor.setState({ chosen: undefined });
}

export async function openCapture(): Promise<void> {
  if (!(await mayDropCapture())) return;
  const file = await chooseFile({ mode: "open", kind: "pcapng" });
  if (!file) return;
  await api.call("monitor.open", { grant: file.id });
  useMonitor.setState({ chosen: undefined });
}

export async function saveCapture(): Promise<void> {
  const file = await chooseFile({ mode: "save", kind: "pcapng", suggestedName: `capture-${fileStamp()}.pcapng` });
  if (!file) return;
  await api.call("monitor.save", { grant: file.id });
  useMonitor.setState(({ report }) => ({ savedStart: report?.startedAt }));
  notifyDone(`Saved ${file.name}. Wireshark opens it too.`);
}

export async function startLog(intervalMs: number): Promise<void> {
  const file = await chooseFile({
    mode: "save",
    kind: "csv",
    suggestedName: `heard-${fileStamp()}.csv`,
    keepsOld: true,
  });
  if (file) await api.call("monitor.startLog", { grant: file.id, intervalMs });
}

export async function addToTree(): Promise<void> {
  const added = await api.call("monitor.addToTree", {});
  notifyDone(added > 0 ? `Modules added to the tree: ${added}.` : "The tree has these modules already.");
}

/** A project writes what it holds, so it must not hold a rate or format that is only a guess. */
function withoutGuesses(entry: Entry, { baud: heard, formatSource }: MonitorReport): Entry {
  const guessed = [heard === null && "baud", formatSource === "unknown" && "format"];
  const settings = Object.fromEntries(Object.entries(entry.settings).filter(([key]) => !guessed.includes(key)));
  return { ...entry, settings };
}

export function addToProject(port: string, report: MonitorReport): void {
  const heard = report.modules
    .filter(hasAnswered)
    .map((module) => ({ ...heardTarget(port, report, module), model: module.model }));
  const { project, added, skipped } = addHeard(useProject.getState().project, port, heard);
  if (added.length > 0) {
    const modules = project.modules.map((entry) => (added.includes(entry) ? withoutGuesses(entry, report) : entry));
    editProject(() => ({ ...project, modules }));
    notifyDone(`Modules added to the project: ${added.length}.`);
  }
  if (skipped.length > 0) {
    throw new MultidropError(
      "unknown-model",
      `Not added, as the model is not known or does not fit these line settings: address ${skipped.map(({ address }) => address).join(", ")}.`,
      "Choose a module in the table, and name its model.",
    );
  }
  if (added.length === 0) notifyDone("The project has these modules already.");
}
