import { Text } from "@mantine/core";
import { IconAlertTriangle, IconFileDescription, IconPencil } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { type Entry, modelTitle } from "../../../shared/project/project.ts";
import { openOfflineEntry, openTab } from "../../app/modules-store.ts";
import { EntryList, EntryPlace, ROW_HEIGHT } from "./entry-list.tsx";
import { isUnsaved, projectName, useOverview, useProject } from "./store.ts";

const LEAST_ROWS = 6;

export function ProjectTree(): ReactNode {
  const { entries, problemsOf } = useOverview();
  const name = useProject(projectName);
  const unsaved = useProject(isUnsaved);
  if (entries.length === 0) return null;
  const open = ({ id }: Entry): void => openOfflineEntry(id);
  return (
    <div className="project-tree" style={{ minHeight: (1 + Math.min(LEAST_ROWS, entries.length)) * ROW_HEIGHT }}>
      <button type="button" className="tree-heading" onClick={() => openTab("project")}>
        <IconFileDescription size={15} aria-hidden />
        <span className="tree-label">Project: {name}</span>{" "}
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
      >
        {(entry) => (
          <>
            <span className="tree-label" title={[entry.label, entry.model, entry.port].filter(Boolean).join("\n")}>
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
    </div>
  );
}
