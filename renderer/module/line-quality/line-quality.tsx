import { Button, Group, Modal, NativeSelect, SimpleGrid, Stack, Text } from "@mantine/core";
import { IconActivity } from "@tabler/icons-react";
import { type ReactNode, useEffect, useState } from "react";
import { describeQuality, type QualityReport } from "../../../shared/bus/quality.ts";
import { type BusTarget, describeTarget } from "../../../shared/devices/target.ts";
import { api, useHostEvent } from "../../app/api.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { useAction } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { notifyError } from "../../components/notify.tsx";
import { WorkProgress } from "../../components/work-progress.tsx";

const COUNTS = ["20", "100", "1000", "10000"];

function stop(): void {
  api.call("quality.stop", {}).catch(notifyError);
}

function Figures({ report: { sent, answered, lost, damaged, latencyMs } }: { report: QualityReport }): ReactNode {
  const time = (milliseconds: number | undefined): string =>
    milliseconds === undefined ? "–" : `${milliseconds.toFixed(1)} ms`;
  const figures = {
    Sent: sent,
    Answered: answered,
    Lost: lost,
    Damaged: damaged,
    Fastest: time(latencyMs?.min),
    Median: time(latencyMs?.median),
    "95% within": time(latencyMs?.p95),
    Slowest: time(latencyMs?.max),
  };
  return (
    <SimpleGrid component="dl" cols={4} m={0} verticalSpacing="sm">
      {Object.entries(figures).map(([label, value]) => (
        <div key={label}>
          <Text component="dt" size="xs" c="dimmed">
            {label}
          </Text>
          <Text component="dd" className="mono" size="lg" fw={600}>
            {value}
          </Text>
        </div>
      ))}
    </SimpleGrid>
  );
}

function Verdict({ report }: { report: QualityReport }): ReactNode {
  const title = `${report.stopped ? "Stopped. " : ""}${describeQuality(report)}`;
  return (
    <Notice tone={report.faults.length === 0 ? "ok" : "warning"} title={title}>
      {report.faults.map(({ code, count, message, hint }) => (
        <Text key={code}>
          {count} × {message} <span className="muted">{hint}</span>
        </Text>
      ))}
    </Notice>
  );
}

function LineQualityDialog({ target, onClose }: { target: BusTarget; onClose(): void }): ReactNode {
  const [count, setCount] = useState(100);
  const [{ report, remainingMs }, setProgress] = useState<{ report?: QualityReport; remainingMs?: number }>({});
  const [startedAt, setStartedAt] = useState(0);
  const { run, busy, error } = useAction(async () => {
    setProgress({});
    setStartedAt(performance.now());
    setProgress({ report: await api.call("quality.run", { target, count }) });
  });
  useHostEvent("quality.progress", (latest) =>
    setProgress({
      report: latest,
      remainingMs: ((performance.now() - startedAt) / latest.sent) * (count - latest.sent),
    }),
  );
  useEffect(() => stop, []);
  useFocusReturn();

  return (
    <Modal opened onClose={onClose} title="Line quality" size="lg">
      <Stack gap="md">
        <Text c="dimmed">
          Asks the module at {describeTarget(target)} for its name again and again, and counts the replies that are lost
          or damaged. It changes nothing.
        </Text>
        <Group align="flex-end" gap="sm">
          <NativeSelect
            label="Requests"
            data={COUNTS}
            value={count}
            disabled={busy}
            onChange={(event) => setCount(Number(event.currentTarget.value))}
          />
          <Button data-autofocus variant={busy ? "default" : "filled"} onClick={() => (busy ? stop() : run())}>
            {busy ? "Stop" : "Start test"}
          </Button>
        </Group>
        {busy && (
          <WorkProgress label="Testing the line" fraction={(report?.sent ?? 0) / count} remainingMs={remainingMs} />
        )}
        {report && <Figures report={report} />}
        {report && !busy && !error && <Verdict report={report} />}
        <ErrorNotice error={error} />
      </Stack>
    </Modal>
  );
}

export function LineQualityButton({ subject }: SubjectProps): ReactNode {
  const [open, setOpen] = useState(false);
  const target = subject.kind === "live" ? subject.module.target : undefined;
  if (target?.kind !== "bus") return null;
  return (
    <>
      <Button variant="default" flex="none" leftSection={<IconActivity size={14} />} onClick={() => setOpen(true)}>
        Line quality…
      </Button>
      {open && <LineQualityDialog target={target} onClose={() => setOpen(false)} />}
    </>
  );
}
