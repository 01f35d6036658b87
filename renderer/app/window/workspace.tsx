import { Tabs } from "@mantine/core";
import { type ReactNode, useEffect } from "react";
import { ErrorBoundary } from "../../components/error-boundary.tsx";
import { Notice } from "../../components/notice.tsx";
import { hasUnwrittenEdits, updateEntry, useSettingsStore } from "../../components/settings/settings-store.ts";
import { WriteBar } from "../../components/settings/write-bar.tsx";
import { useApp } from "../app-store.ts";
import type { Subject } from "../feature.ts";
import { useFeatureParts } from "../features.ts";
import { subjectKey } from "../module-names.ts";
import { openTab, useModules } from "../modules-store.ts";
import { useSubject } from "../use-subject.ts";
import { ModuleHeader } from "./module-header.tsx";

interface ShownTab {
  id: string;
  title: string;
  order: number;
  /** Module tabs only. */
  subject?: Subject;
  content: ReactNode;
}

function useShownTabs(): ShownTab[] {
  const subject = useSubject();
  const general = useFeatureParts("tabs").flatMap(([, tabs]) => tabs);
  const ofModules = useFeatureParts("moduleTabs").flatMap(([, tabs]) => tabs);
  const shown: ShownTab[] = general.map((tab) => ({ ...tab, content: <tab.component /> }));
  for (const tab of ofModules) {
    if (subject && tab.shows(subject)) shown.push({ ...tab, subject, content: <tab.component subject={subject} /> });
  }
  return shown.sort((left, right) => left.order - right.order);
}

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

export function Workspace(): ReactNode {
  const tabs = useShownTabs();
  const wanted = useModules((state) => state.tab);
  const wasOffline = useModules((state) => state.selection?.kind === "offline");
  const byId = (id: string): ShownTab | undefined => tabs.find((tab) => tab.id === id);
  const active =
    byId(wanted) ?? tabs.find((tab) => tab.subject) ?? (wasOffline ? byId("project") : undefined) ?? tabs[0];
  const subject = active?.subject;
  const moduleTab = subject && active.id === wanted ? wanted : undefined;
  useEffect(() => {
    if (moduleTab) useModules.setState({ moduleTab });
  }, [moduleTab]);
  // An entry's drafts are only text that the project refused, which must not outlast a look at that entry.
  const entryKey = subject?.kind === "offline" ? subjectKey(subject) : undefined;
  useEffect(() => (entryKey ? () => updateEntry(entryKey, { drafts: {} }) : undefined), [entryKey]);
  if (!active) return null;

  // The key starts a tab afresh for each module, so that no reading of one is ever shown under another's name.
  const key = `${active.id} ${subject ? subjectKey(subject) : ""}`;
  return (
    <Tabs value={active.id} onChange={(id) => id && openTab(id)} className="workspace">
      <Tabs.List aria-label="Tabs" className="tab-strip">
        {tabs.map((tab) => (
          <Tabs.Tab key={tab.id} value={tab.id}>
            {tab.title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      <HostLost />
      {subject && <ModuleHeader key={subjectKey(subject)} subject={subject} />}
      <Tabs.Panel key={key} value={active.id} className="tab-panel" tabIndex={0}>
        <ErrorBoundary name={`The ${active.title} tab`}>{active.content}</ErrorBoundary>
      </Tabs.Panel>
      {subject && <Unwritten subject={subject} always={active.id === "configuration"} />}
    </Tabs>
  );
}
