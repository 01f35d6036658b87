import { Text } from "@mantine/core";
import { IconAlertTriangle, IconInfoCircle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { describeFormat, type Finding, type MonitorReport } from "../../../shared/monitor/report.ts";
import { translate } from "../../app/language/current.ts";
import { dateAndTime } from "../../components/clock-time.ts";
import { Section } from "../../components/layout.tsx";
import { Tag } from "../../components/notice.tsx";
import { formatDuration } from "../../components/words.ts";
import { useMonitor } from "./monitor-store.ts";

const MOST_FINDINGS = 50;

export function formatMs(milliseconds: number | null): string {
  if (milliseconds === null) return "–";
  return milliseconds < 10_000
    ? `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`
    : formatDuration(milliseconds);
}

function Source({ startedAt }: MonitorReport): ReactNode {
  const phase = useMonitor((state) => state.phase);
  const fileName = useMonitor((state) => state.fileName);
  const port = useMonitor((state) => state.port);
  if (phase === "listening") return <Tag tone="ok">Listening, and sending nothing</Tag>;
  if (phase === "reading") return <Tag tone="info">Reading the capture…</Tag>;
  if (fileName === null)
    return (
      <>
        <Tag>Stopped</Tag> {port}
      </>
    );
  return translate(`${fileName}, captured from ${dateAndTime(startedAt).slice(0, 19)}`);
}

export function Summary({ report }: { report: MonitorReport }): ReactNode {
  const live = useMonitor((state) => state.phase === "listening");
  const { baud, format, formatSource, frames, damaged, cycleMs, seconds } = report;
  const load = live ? report.recentLoad : report.load;
  const figures = [
    ["Baud rate", baud ?? "Not known"],
    ["Format", formatSource === "unknown" ? `${format}?` : format],
    ["Frames", frames],
    ["Damaged", damaged],
    ["Cycle", formatMs(cycleMs)],
    ["Load", load === null ? "–" : `${Math.round(load * 100)}%`],
    ["Time", formatDuration(seconds * 1000)],
  ];
  return (
    <Section title="Bus" description={<Source {...report} />}>
      <dl className="monitor-figures">
        {figures.map(([name, figure]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{figure}</dd>
          </div>
        ))}
      </dl>
      {formatSource !== "given" && (
        <Text size="xs" c="dimmed">
          {describeFormat(report)}
        </Text>
      )}
    </Section>
  );
}

export function Findings({ findings }: { findings: readonly Finding[] }): ReactNode {
  const cut = findings.length > MOST_FINDINGS ? `The first ${MOST_FINDINGS} of ${findings.length}` : undefined;
  return (
    <Section title="Findings" description={cut}>
      {findings.length === 0 ? (
        <Text c="dimmed">Nothing unusual so far.</Text>
      ) : (
        <ul className="monitor-findings">
          {findings.slice(0, MOST_FINDINGS).map(({ kind, address, protocol, severity, message, hint }) => (
            <li key={`${kind} ${address} ${protocol}`} data-tone={severity === "warning" ? "warning" : "info"}>
              {severity === "warning" ? (
                <IconAlertTriangle size={16} role="img" aria-label="Warning" />
              ) : (
                <IconInfoCircle size={16} role="img" aria-label="Note" />
              )}
              <div>
                {message} <span className="muted">{hint}</span>
              </div>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}
