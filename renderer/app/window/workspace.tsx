import { Button } from "@mantine/core";
import { IconCpu } from "@tabler/icons-react";
import { type ReactNode, useEffect, useLayoutEffect, useState } from "react";
import { ErrorBoundary } from "../../components/error-boundary.tsx";
import { EmptyState, TabPage } from "../../components/layout.tsx";
import { Notice } from "../../components/notice.tsx";
import { hasUnwrittenEdits, updateEntry, useSettingsStore } from "../../components/settings/settings-store.ts";
import { WriteBar } from "../../components/settings/write-bar.tsx";
import { useApp } from "../app-store.ts";
import type { GeneralTab, Subject } from "../feature.ts";
import { useFeatureParts } from "../features.ts";
import { subjectKey } from "../module-names.ts";
import { openTab, PAGES, type PageId, useModules } from "../modules-store.ts";
import { useSubject } from "../use-subject.ts";
import { ModuleHeader } from "./module-header.tsx";
import { PANEL_ID, TabStrip } from "./tab-strip.tsx";

const GROUP_TITLES: Partial<Record<PageId, string>> = { module: "Module", tools: "Tools" };

const byOrder = (left: { order: number }, right: { order: number }): number => left.order - right.order;

function Unwritten({ subject, always }: { subject: Subject; always: boolean }): ReactNode {
  const edited = useSettingsStore((entries) => hasUnwrittenEdits(entries[subjectKey(subject)]));
  return subject.kind === "live" && subject.model && (always || edited) && <WriteBar subject={subject} />;
}

function HostLost(): ReactNode {
  if (!useApp((state) => state.hostLost)) return null;
  return (
    <div className="tab-page">
      <Notice tone="danger" title="This window has lost its connection to Multidrop.">
        What it shows is no longer current. If Multidrop is still running, reload the page; if not, start it again and
        open the address that it prints.
      </Notice>
    </div>
  );
}

function Panel({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it
    <div id={PANEL_ID} role="tabpanel" aria-label={title} className="tab-panel" tabIndex={0}>
      <ErrorBoundary name={`The ${title} tab`}>{children}</ErrorBoundary>
    </div>
  );
}

function SubjectTabs({ subject }: { subject: Subject }): ReactNode {
  const tabs = useFeatureParts("moduleTabs")
    .flatMap(([, ofFeature]) => ofFeature)
    .filter((tab) => tab.shows(subject))
    .sort(byOrder);
  const wanted = useModules(({ tab, moduleTab }) => (tab === "module" ? moduleTab : tab));
  const active = tabs.find(({ id }) => id === wanted) ?? tabs[0];
  const isWanted = active?.id === wanted;
  useEffect(() => {
    if (isWanted) useModules.setState({ moduleTab: wanted });
  }, [isWanted, wanted]);
  // An entry's drafts are only text that the project refused, which must not outlast a look at that entry.
  const entryKey = subject.kind === "offline" ? subjectKey(subject) : undefined;
  useEffect(() => (entryKey ? () => updateEntry(entryKey, { drafts: {} }) : undefined), [entryKey]);
  if (!active) return null;
  return (
    <>
      <ModuleHeader subject={subject} />
      <TabStrip label="Module tabs" tabs={tabs} active={active.id} />
      <Panel key={active.id} title={active.title}>
        <active.component subject={subject} />
      </Panel>
      <Unwritten subject={subject} always={active.id === "configuration"} />
    </>
  );
}

function ModulePage(): ReactNode {
  const subject = useSubject();
  const port = useModules(({ selection }) => (selection?.kind === "port" ? selection.id : undefined));
  const PortPage = useFeatureParts("portPage")[0]?.[1];
  if (port && PortPage) {
    return (
      <Panel key={port} title="Bus overview">
        <PortPage port={port} />
      </Panel>
    );
  }
  // The key starts the tabs afresh for each module, so that no reading of one is ever shown under another's name.
  if (subject) return <SubjectTabs key={subjectKey(subject)} subject={subject} />;
  const search = <Button onClick={() => openTab("search")}>Search for modules</Button>;
  return (
    <Panel title="Module">
      <TabPage fill>
        <EmptyState icon={IconCpu} title="Nothing is selected" actions={search}>
          Select a module in the tree to configure and test it, or a port to see its whole bus.
        </EmptyState>
      </TabPage>
    </Panel>
  );
}

export function Workspace(): ReactNode {
  const general = useFeatureParts("tabs").flatMap(([, tabs]) => tabs);
  const tools = general.filter((tab) => !PAGES.some((id) => id === tab.id)).sort(byOrder);
  const wanted = useModules((state) => state.tab);
  const [lastTool, setLastTool] = useState<GeneralTab | undefined>(tools[0]);
  const active = wanted === "tools" ? lastTool : general.find(({ id }) => id === wanted);
  const page = active ? (PAGES.find((id) => id === active.id) ?? "tools") : "module";
  if (page === "tools" && active !== lastTool) setLastTool(active);
  const tab = active?.id ?? wanted;
  useLayoutEffect(() => useModules.setState(tab === wanted ? { page } : { page, tab }), [page, tab, wanted]);

  const pages = PAGES.flatMap((id) => {
    const title = GROUP_TITLES[id] ?? general.find((candidate) => candidate.id === id)?.title;
    return title ? [{ id, title }] : [];
  });
  return (
    <div className="workspace">
      <TabStrip top label="Pages" tabs={pages} active={page} />
      <HostLost />
      {page === "tools" && <TabStrip label="Tools" tabs={tools} active={tab} />}
      {active ? (
        <Panel key={active.id} title={active.title}>
          <active.component />
        </Panel>
      ) : (
        <ModulePage />
      )}
    </div>
  );
}
