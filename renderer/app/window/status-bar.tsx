import { UnstyledButton } from "@mantine/core";
import { IconChevronDown, IconChevronUp, IconPencil, IconSearch } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { useShallow } from "zustand/react/shallow";
import { hasUnwrittenEdits, useSettingsStore } from "../../components/settings/settings-store.ts";
import { count } from "../../components/words.ts";
import { useCloseWarning } from "../close-warnings.ts";
import { useCommand } from "../commands.ts";
import { openModule, useModules } from "../modules-store.ts";
import { BUS_PANEL, openSearchPanel, useSearch } from "../search-store.ts";
import { useBottomPanelOpen } from "./bottom-panel.tsx";
import { FeatureParts } from "./feature-parts.tsx";

function Searching(): ReactNode {
  const percent = useSearch(({ running, progress }) =>
    running ? Math.floor((progress?.fraction ?? 0) * 100) : undefined,
  );
  if (percent === undefined) return null;
  return (
    <UnstyledButton className="status-item" onClick={() => openSearchPanel(BUS_PANEL)}>
      <IconSearch size={13} aria-hidden /> Searching, {percent}%
    </UnstyledButton>
  );
}

function UnwrittenEdits(): ReactNode {
  const modules = useModules((state) => state.modules);
  const edited = useSettingsStore(useShallow((entries) => modules.filter(({ id }) => hasUnwrittenEdits(entries[id]))));
  const [first] = edited;
  const text = `Unwritten changes on ${count(edited.length, "module")}`;
  useCloseWarning("drafts", first && `${text} will be lost.`);
  if (!first) return null;
  return (
    <UnstyledButton className="status-item" c="yellow" onClick={() => openModule(first.id)}>
      <IconPencil size={13} aria-hidden /> {text}
    </UnstyledButton>
  );
}

export function StatusBar(): ReactNode {
  const total = useModules((state) => state.modules.length);
  const offline = useModules((state) => state.modules.filter(({ id }) => state.offline[id]).length);
  const [open, setOpen] = useBottomPanelOpen();
  useCommand("view.traffic", () => setOpen(!open));
  const Chevron = open ? IconChevronDown : IconChevronUp;
  return (
    <footer className="status-bar">
      <span className="status-item">
        {count(total, "module")}
        {offline > 0 && `, ${offline} offline`}
      </span>
      <Searching />
      <UnwrittenEdits />
      <span style={{ flex: 1 }} />
      <FeatureParts part="statusItem" />
      <UnstyledButton className="status-item" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Chevron size={13} aria-hidden /> Traffic log
      </UnstyledButton>
    </footer>
  );
}
