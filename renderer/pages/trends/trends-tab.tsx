import { Button, Divider, Group, NativeSelect, Text } from "@mantine/core";
import { IconFolderOpen, IconPlayerPlay, IconPlayerRecord, IconPlayerStop } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { z } from "zod";
import { api } from "../../app/api.ts";
import { chooseFile } from "../../app/files/choose-file.ts";
import { usePreference } from "../../app/preferences.ts";
import { useAction } from "../../components/action.tsx";
import { fileStamp } from "../../components/clock-time.ts";
import { confirm } from "../../components/confirm.tsx";
import { TabPage } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { intervalChoices } from "../../components/repeat.ts";
import { count } from "../../components/words.ts";
import { LiveTrend } from "./live-trend.tsx";
import { LogView } from "./log-view.tsx";
import { openLog } from "./open-log.ts";
import { baseName, useTrendInterval, useTrends } from "./trends-store.ts";
import { useChannels } from "./use-channels.ts";

const ROTATIONS = [
  { value: "0", label: "One file" },
  ...[1, 2, 4, 8, 12, 24, 168].map((hours) => ({ value: String(hours), label: `New file every ${hours} h` })),
];
const hoursSchema = z.number().min(0);

function Problems(): ReactNode {
  const logError = useTrends((state) => state.logError);
  const errors = useTrends((state) => state.row?.errors) ?? [];
  const { unreadable } = useChannels();
  return (
    <>
      {logError && (
        <Notice tone="danger" title={`Logging stopped. ${logError.message}`}>
          What was written before is kept. {logError.hint}
        </Notice>
      )}
      {errors[0] && (
        <Notice tone="warning">
          Gaps are left for {count(errors.length, "module")}, and reading resumes by itself. {errors[0].message}
        </Notice>
      )}
      {unreadable > 0 && (
        <Notice>
          The project has {count(unreadable, "channel")} that Multidrop does not understand, and keeps as is.
        </Notice>
      )}
    </>
  );
}

export function TrendsTab(): ReactNode {
  const running = useTrends((state) => state.run !== null);
  const logPath = useTrends((state) => state.logPath);
  const loggedRows = useTrends((state) => state.row?.loggedRows ?? 0);
  const opened = useTrends((state) => state.opened);
  const { entries: channels, refresh } = useChannels();
  const [intervalMs, setIntervalMs] = useTrendInterval();
  const [rotateHours, setRotateHours] = usePreference("trends.rotateHours", hoursSchema, 24);
  const { run, error } = useAction((work: () => Promise<unknown>) => work());
  const opening = useAction(openLog);

  async function start(): Promise<void> {
    useTrends.setState({ opened: undefined });
    await api.call("trends.start", { channels: refresh(channels), intervalMs });
  }
  async function stop(): Promise<void> {
    const question = { title: "Stop the trend?", message: "This ends logging too.", confirmLabel: "Stop both" };
    if (!logPath || (await confirm(question))) await api.call("trends.stop", {});
  }
  async function startLog(): Promise<void> {
    const file = await chooseFile({
      mode: "save",
      kind: "csv",
      suggestedName: `log-${fileStamp()}.csv`,
      keepsOld: true,
    });
    if (!file) return;
    // Also when it runs already, so that the headings have the labels of today.
    await start();
    await api.call("log.start", { grant: file.id, rotateHours });
  }

  return (
    <TabPage fill>
      <Group gap="xs">
        <Button
          miw={84}
          disabled={channels.length === 0}
          leftSection={running ? <IconPlayerStop size={14} /> : <IconPlayerPlay size={14} />}
          onClick={() => run(running ? stop : start)}
        >
          {running ? "Stop" : "Start"}
        </Button>
        <NativeSelect
          aria-label="Interval"
          data={intervalChoices(100, 250, 500, 1000, 2000, 5000, 10_000, 30_000, 60_000, 300_000, 900_000, intervalMs)}
          value={String(intervalMs)}
          onChange={(event) => setIntervalMs(Number(event.currentTarget.value))}
        />
        <Divider orientation="vertical" />
        <Button
          variant="default"
          disabled={channels.length === 0}
          leftSection={logPath ? <IconPlayerStop size={14} /> : <IconPlayerRecord size={14} />}
          onClick={() => run(logPath ? () => api.call("log.stop", {}) : startLog)}
        >
          {logPath ? "Stop logging" : "Log to a file…"}
        </Button>
        {logPath ? (
          <Text size="xs" flex="1 1 0" miw={120} truncate title={logPath}>
            {count(loggedRows, "row")} logged, now to {baseName(logPath)}
          </Text>
        ) : (
          <NativeSelect
            aria-label="New log file"
            data={ROTATIONS}
            value={String(rotateHours)}
            onChange={(event) => setRotateHours(Number(event.currentTarget.value))}
          />
        )}
        <Button
          variant="default"
          ml="auto"
          aria-busy={opening.busy}
          leftSection={<IconFolderOpen size={14} />}
          onClick={() => opening.run()}
        >
          Open a log…
        </Button>
      </Group>
      <ErrorNotice error={error} />
      <ErrorNotice error={opening.error} />
      <Problems />
      {opened ? <LogView key={`${opened.name} ${opened.times.length}`} log={opened} /> : <LiveTrend />}
    </TabPage>
  );
}
