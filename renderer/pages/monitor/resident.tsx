import { UnstyledButton } from "@mantine/core";
import { IconEar } from "@tabler/icons-react";
import { type ReactNode, useEffect } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { isAt, type KnownModule } from "../../../shared/monitor/knowledge.ts";
import { entriesOnPort } from "../../../shared/project/lookup.ts";
import type { Project } from "../../../shared/project/project.ts";
import { knownModulesOf } from "../../../shared/tools/known-modules.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { openTab, useModules } from "../../app/modules-store.ts";
import { notifyError } from "../../components/notify.tsx";
import { useProject } from "../project/store.ts";
import { isListening, namedHere, useMonitor } from "./monitor-store.ts";

/** What the user said on this page comes last, and so counts most. */
function knownOn(port: string, project: Project, listed: readonly ListedModule[], named: KnownModule[]): KnownModule[] {
  const inTree = listed.flatMap(({ target, model }): KnownModule[] =>
    target.kind === "bus" && target.port === port && model
      ? [{ address: target.address, protocol: target.protocol, source: "user", model, map: target.map }]
      : [],
  );
  const withMaps = named.map((module) => {
    const { address, protocol = "dcon" } = module;
    return { ...module, map: inTree.find((other) => isAt(other, { address, protocol }))?.map };
  });
  return [...knownModulesOf(entriesOnPort(project, port)), ...inTree, ...withMaps];
}

/** Keeps the host told of the models, as the project, the tree and the user's choices change. */
function useKnowledge(): void {
  const source = useMonitor(({ port, fileName }) => port ?? (fileName === null ? null : ""));
  const named = useMonitor(namedHere);
  const project = useProject((state) => state.project);
  const listed = useModules((state) => state.modules);
  useEffect(() => {
    if (source === null) return;
    const modules = knownOn(source, project, listed, Object.values(named ?? {}));
    api.call("monitor.describe", { modules }).catch(notifyError);
  }, [source, project, listed, named]);
}

export function MonitorResident(): null {
  const logging = useMonitor((state) => state.logPath !== null);
  useHostEvent("monitor.changed", (state) => {
    const { error, warnings } = useMonitor.getState();
    const news = (!error && state.error) || state.warnings[warnings.length];
    if (news && useModules.getState().page !== "monitor") notifyError(news);
    useMonitor.setState(state);
  });
  // What was heard outlives a reload, and so does listening that feeds a log.
  useEffect(() => {
    api.call("monitor.state", {}).then((state) => useMonitor.setState(state), notifyError);
  }, []);
  useKnowledge();
  useCloseWarning("monitor", logging ? "Monitor is logging values. Quitting ends that." : undefined);
  return null;
}

/** It holds its port behind other pages, so the status bar tells of it. */
export function MonitorStatus(): ReactNode {
  const port = useMonitor((state) => (isListening(state) ? state.port : null));
  if (port === null) return null;
  return (
    <UnstyledButton className="status-item" fz="inherit" onClick={() => openTab("monitor")}>
      <IconEar size={14} aria-hidden />
      {`Listening to ${port}`}
    </UnstyledButton>
  );
}
