import { type ChangedParts, changedParts } from "../../../shared/project/changed-parts.ts";
import type { Project } from "../../../shared/project/project.ts";
import { select, useModules } from "../../app/modules-store.ts";
import { notifyDone, notifyInfo } from "../../components/notify.tsx";
import { redo, undo, useProject } from "./store.ts";
import { useWork } from "./work-store.ts";

/** The tab that shows each section of the project. */
const SECTION_TABS: Record<string, string> = {
  trends: "trends",
  layout: "trends",
  layoutPicture: "trends",
  registerViews: "registers",
  maps: "registers",
};

const WORDS = {
  undo: {
    elsewhere: "Nothing was undone: the project's last edit is not on this page. Undo it under Project.",
    trends: "Undid an edit to Trends.",
    registers: "Undid an edit to a register map or a view of Registers.",
  },
  redo: {
    elsewhere: "Nothing was redone: that edit of the project is not on this page. Redo it under Project.",
    trends: "Redid an edit to Trends.",
    registers: "Redid an edit to a register map or a view of Registers.",
  },
} as const;
type Direction = keyof typeof WORDS;

function isOnShow({ entries, ports, notes, sections }: ChangedParts, next: Project): boolean {
  const { page, tab, selection } = useModules.getState();
  if (page === "project") return true;
  if (ports || notes) return false;
  if (page !== "module") return entries.length === 0 && sections.every((name) => SECTION_TABS[name] === tab);
  const [before, after] = [useProject.getState().project, next].map(({ modules }) =>
    modules.find(({ id }) => selection?.kind === "offline" && id === selection.id),
  );
  return !!before && !!after && before !== after && entries.length === 1 && sections.length === 0;
}

/** Brings the place of an edit into view on the Project page, or says where it is. */
function reveal({ entries, ports, notes, sections }: ChangedParts, direction: Direction): void {
  const present = new Set(useProject.getState().project.modules.map(({ id }) => id));
  const shown = entries.filter((id) => present.has(id));
  const [first] = shown;
  const isRenaming = ports && shown.length === entries.length && useWork.getState().view === "ports";
  if (entries.length > 0 && !isRenaming) {
    useWork.setState({ view: "modules", filter: "", ticked: new Set(shown.length > 1 ? shown : []) });
    if (first) select({ kind: "offline", id: first });
  } else if (ports || notes) useWork.setState({ view: "ports" });
  else if (sections.length > 0)
    notifyDone(WORDS[direction][SECTION_TABS[sections[0] ?? ""] === "trends" ? "trends" : "registers"]);
}

/** Undo and redo never change what the user cannot see. */
export function stepHistory(direction: Direction): void {
  const { project, past, future } = useProject.getState();
  const next = direction === "undo" ? past.at(-1) : future[0];
  // A dialog covers the page, and may hold a plan that was made from the project as it stands.
  if (!next || document.querySelector('[role="dialog"][aria-modal="true"]')) return;
  const parts = changedParts(project, next);
  if (!isOnShow(parts, next)) {
    notifyInfo(WORDS[direction].elsewhere);
    return;
  }
  (direction === "undo" ? undo : redo)();
  if (useModules.getState().page === "project") reveal(parts, direction);
}
