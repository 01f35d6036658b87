import { ActionIcon, Button, Group, Menu, SegmentedControl, Text, Tooltip } from "@mantine/core";
import { type Icon, IconArrowBackUp, IconArrowForwardUp, IconChevronDown, IconPencil } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { Tag } from "../../components/notice.tsx";
import { ShareSwitch } from "../share/share-switch.tsx";
import {
  exportTable,
  importTable,
  newProject,
  openProject,
  saveProject,
  saveProjectAs,
  useRecentFiles,
} from "./file-actions.ts";
import { stepHistory } from "./history.ts";
import { compareAsking } from "./port-question.tsx";
import { ReportDialog } from "./report-dialog.tsx";
import { isUnsaved, projectName, useProject } from "./store.ts";
import { attempt, useWork } from "./work-store.ts";
import { requestWrite } from "./write-actions.ts";

const VIEWS = [
  { value: "modules", label: "Modules" },
  { value: "ports", label: "Ports and notes" },
  { value: "batch", label: "Batch" },
] as const;

function ProjectMenu({ isEmpty, onReport }: { isEmpty: boolean; onReport(): void }): ReactNode {
  const recent = useRecentFiles((state) => state.files);
  const snapshot = useWork((state) => state.snapshot);
  const item = (label: string, action: () => unknown, disabled = false): ReactNode => (
    <Menu.Item disabled={disabled} onClick={() => attempt(action)}>
      {label}
    </Menu.Item>
  );
  return (
    <Menu position="bottom-start" width={280} styles={{ item: { paddingBlock: 4 } }}>
      <Menu.Target>
        <Button variant="default" rightSection={<IconChevronDown size={14} />}>
          Project
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {item("New", newProject)}
        {item("Open…", () => openProject())}
        {item("Save as…", saveProjectAs)}
        <Menu.Divider />
        {item("Import CSV…", importTable)}
        {item("Export CSV…", exportTable, isEmpty)}
        {item("Report…", onReport, isEmpty)}
        <Menu.Divider />
        {item("Restore the snapshot…", () => requestWrite({ kind: "restore" }), !snapshot)}
        {recent.length > 0 && <Menu.Label>Recent</Menu.Label>}
        {recent.map((file) => (
          <Menu.Item key={file.id} title={file.path} onClick={() => attempt(() => openProject(file))}>
            <Text truncate translate="no">
              {file.name}
            </Text>
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

function HistoryButton({
  label,
  icon: Picture,
  steps,
  onClick,
}: {
  label: string;
  icon: Icon;
  steps: number;
  onClick(): void;
}): ReactNode {
  return (
    <Tooltip label={label}>
      {/* Not `disabled`, which would drop the keyboard focus at the last step. */}
      <ActionIcon aria-label={label} aria-disabled={steps === 0} opacity={steps === 0 ? 0.4 : 1} onClick={onClick}>
        <Picture size={16} />
      </ActionIcon>
    </Tooltip>
  );
}

export function Toolbar(): ReactNode {
  const state = useProject();
  const view = useWork((work) => work.view);
  const busy = useWork((work) => work.busy !== undefined);
  const [reporting, setReporting] = useState(false);
  const isEmpty = state.project.modules.length === 0;
  return (
    <Group gap="xs">
      <ProjectMenu isEmpty={isEmpty} onReport={() => setReporting(true)} />
      {reporting && <ReportDialog onClose={() => setReporting(false)} />}
      <Button variant="default" flex="none" onClick={() => attempt(saveProject)}>
        Save
      </Button>
      <Group gap={0} wrap="nowrap">
        <HistoryButton
          label="Undo"
          icon={IconArrowBackUp}
          steps={state.past.length}
          onClick={() => stepHistory("undo")}
        />
        <HistoryButton
          label="Redo"
          icon={IconArrowForwardUp}
          steps={state.future.length}
          onClick={() => stepHistory("redo")}
        />
      </Group>
      <Group gap="xs" wrap="nowrap" flex="1 1 0" miw={150}>
        <Text
          component="h2"
          fw={600}
          size="lg"
          truncate
          title={state.file?.path}
          translate={state.file ? "no" : undefined}
        >
          {projectName(state)}
        </Text>
        {isUnsaved(state) && (
          <Tag tone="warning" icon={IconPencil}>
            Unsaved
          </Tag>
        )}
      </Group>
      <ShareSwitch />
      <Group gap="xs" wrap="nowrap" ml="auto">
        <SegmentedControl
          aria-label="View"
          flex="none"
          data={[...VIEWS]}
          value={view}
          onChange={(next) => useWork.setState({ view: next })}
        />
        <Button
          variant="default"
          flex="none"
          disabled={isEmpty}
          aria-disabled={busy}
          onClick={() => busy || attempt(() => compareAsking())}
        >
          Compare
        </Button>
        <Button flex="none" disabled={isEmpty} onClick={() => attempt(() => requestWrite({ kind: "write" }))}>
          Write all…
        </Button>
      </Group>
    </Group>
  );
}
