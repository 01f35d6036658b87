import { Text } from "@mantine/core";
import { IconAlertTriangle, IconFileDescription, IconPencil } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { removeEntries } from "../../../shared/project/edit.ts";
import { describeEntry, type Entry, modelTitle } from "../../../shared/project/project.ts";
import { openOfflineEntry, openTab } from "../../app/modules-store.ts";
import type { MenuAction } from "../../components/context-menu.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { DuplicateDialog } from "./add-dialogs.tsx";
import { EntryList, EntryPlace, ROW_HEIGHT } from "./entry-list.tsx";
import { editProject, isUnsaved, projectName, useOverview, useProject } from "./store.ts";
import { showInProject } from "./subject-parts.tsx";

const LEAST_ROWS = 6;

export function ProjectTree(): ReactNode {
  const { entries, problemsOf } = useOverview();
  const name = useProject(projectName);
  const unsaved = useProject(isUnsaved);
  const [duplicated, setDuplicated] = useState<Entry>();
  if (entries.length === 0) return null;
  const open = ({ id }: Entry): void => openOfflineEntry(id);
  function remove(entry: Entry): void {
    editProject((project) => removeEntries(project, new Set([entry.id])));
    notifyDone(`Removed ${describeEntry(entry)}. You can undo that under Project.`);
  }
  const menu = (entry: Entry): MenuAction[] => [
    { label: "Open", run: () => open(entry) },
    { label: "Show in project", run: () => showInProject(entry.id) },
    { label: "Duplicate…", run: () => setDuplicated(entry) },
    { label: "Remove from the project", run: () => remove(entry), danger: true },
  ];
  return (
    <div className="project-tree" style={{ minHeight: (1 + Math.min(LEAST_ROWS, entries.length)) * ROW_HEIGHT }}>
      <button type="button" className="tree-heading" onClick={() => openTab("project")}>
        <IconFileDescription size={15} aria-hidden />
        <span className="tree-label" title={name}>
          Project: {name}
        </span>{" "}
        {unsaved && <IconPencil size={14} color="var(--warning)" role="img" aria-label="Has unsaved changes" />}
        <Text span size="xs" c="dimmed">
          {entries.length}
        </Text>
      </button>
      <EntryList
        label="Project entries"
        entries={entries}
        className=""
        rowClassName="project-tree-row"
        onClick={open}
        onOpen={open}
        menu={menu}
      >
        {(entry) => (
          <>
            <span
              className="tree-label"
              title={[entry.label, entry.model, entry.port].filter(Boolean).join("\n")}
              translate="no"
            >
              {entry.label || modelTitle(entry)}
            </span>{" "}
            {problemsOf.get(entry.id)?.[0]?.blocking && (
              <IconAlertTriangle size={14} color="var(--danger)" role="img" aria-label="Has an error" />
            )}
            <span className="tree-place">
              <EntryPlace entry={entry} />
            </span>
          </>
        )}
      </EntryList>
      {duplicated && <DuplicateDialog entry={duplicated} onClose={() => setDuplicated(undefined)} />}
    </div>
  );
}
