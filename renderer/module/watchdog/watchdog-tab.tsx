import { Group, Switch } from "@mantine/core";
import { IconAlertTriangle, IconShieldCheck, IconShieldOff } from "@tabler/icons-react";
import { type ReactNode, useEffect } from "react";
import type { IoPart, WatchdogState } from "../../../shared/devices/io.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { api } from "../../app/api.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { useAction } from "../../components/action.tsx";
import { Section, TabPage } from "../../components/layout.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { ErrorNotice, Notice, Tag } from "../../components/notice.tsx";
import { SettingsForm } from "../../components/settings/settings-form.tsx";
import { entryOf, invalidateSettings } from "../../components/settings/settings-store.ts";
import { useSettings } from "../../components/settings/use-settings.ts";
import { CommandButton, IntervalChoice, LiveNotices, type LiveProps, LiveTag } from "../io/live.tsx";
import { useLiveIo } from "../io/use-live-io.ts";
import { heartbeatOf, stopHeartbeat, useHeartbeats } from "./heartbeats.ts";

const PARTS: IoPart[] = ["watchdog"];

function Row({ label, help, children }: { label: string; help: string; children: ReactNode }): ReactNode {
  return (
    <div className="setting-row">
      <div style={{ paddingTop: 5 }}>{label}</div>
      <Group gap="xs" h={30} wrap="nowrap">
        {children}
      </Group>
      <div className="setting-help">{help}</div>
    </div>
  );
}

function stateTag({ timedOut, enabled, timeoutS }: WatchdogState): ReactNode {
  if (timedOut)
    return (
      <Tag tone="danger" icon={IconAlertTriangle}>
        Timed out
      </Tag>
    );
  return enabled ? (
    <Tag tone="ok" icon={IconShieldCheck}>
      Watching, {timeoutS} s
    </Tag>
  ) : (
    <Tag icon={IconShieldOff}>Off</Tag>
  );
}

function WatchdogStatus({
  live,
  target,
  fedByRequests,
}: LiveProps & { target: BusTarget; fedByRequests?: boolean }): ReactNode {
  const watchdog = live.reading?.watchdog;
  const heartbeat = useHeartbeats(({ heartbeats }) => heartbeatOf(heartbeats, target));
  const toggle = useAction(() =>
    heartbeat ? stopHeartbeat(target, watchdog?.enabled) : api.call("heartbeat.start", { target }),
  );
  const reach =
    target.protocol === "dcon" && !fedByRequests
      ? "It is a broadcast, so it feeds every DCON module with these line settings."
      : "This module has no such signal, so a read stands in for it. Polling by an open tab may feed the watchdog too.";
  return (
    <Section title="Status" description={<LiveTag live={live} />} actions={<IntervalChoice />}>
      <div className="settings-rows">
        <Row
          label="Watchdog"
          help={
            fedByRequests
              ? "Any request feeds it, from any host."
              : "A timeout stays set until it is reset, also through a power cycle."
          }
        >
          {watchdog ? stateTag(watchdog) : <NoValue />}
        </Row>
        {live.can("clearTimeoutCount") && (
          <Row label="Timeouts counted" help="Since the count was last cleared.">
            <span>{watchdog?.timeoutCount ?? <NoValue />}</span>
            <CommandButton live={live} command={{ kind: "clearTimeoutCount" }} label="Clear the timeout count" compact>
              Clear
            </CommandButton>
          </Row>
        )}
        <Row
          label="Automatic host-OK"
          help={`Runs until you stop it or Multidrop ends, whatever tab is open. ${reach}`}
        >
          <Switch aria-label="Automatic host-OK" checked={!!heartbeat} onChange={() => toggle.run()} />
          {heartbeat ? (heartbeat.error ? "Failing" : `Every ${heartbeat.periodMs} ms`) : "Off"}
        </Row>
      </div>
      <ErrorNotice error={toggle.error} />
      {heartbeat?.error && (
        <Notice tone="danger" title="Host-OK is not getting through. Multidrop keeps trying.">
          {heartbeat.error.message}
        </Notice>
      )}
    </Section>
  );
}

export function WatchdogTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const live = useLiveIo(subject, PARTS);
  const target = live?.module.target;
  const id = live?.module.id;
  // An armed watchdog may have timed out and switched itself off since it was read, and polling may be paused.
  useEffect(() => {
    if (id && entryOf(id).snapshot?.settings["watchdog.enabled"]) invalidateSettings(id);
  }, [id]);
  return (
    <TabPage>
      {live && target?.kind === "bus" && (
        <WatchdogStatus live={live} target={target} fedByRequests={subject.model?.io?.watchdogFedByRequests} />
      )}
      <LiveNotices live={live} />
      <SettingsForm editor={editor} tab="watchdog" />
    </TabPage>
  );
}
