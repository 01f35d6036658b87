import { Button } from "@mantine/core";
import { type ReactNode, useMemo, useState } from "react";
import { readingAt } from "../../../shared/tools/trends/excerpt.ts";
import { useScheme } from "../../app/color-scheme.ts";
import { dateAndTime } from "../../components/clock-time.ts";
import { Section } from "../../components/layout.tsx";
import { Notice } from "../../components/notice.tsx";
import { count } from "../../components/words.ts";
import { Chart } from "./chart.tsx";
import { formatReading, LegendRow, useToggledKeys } from "./legend.tsx";
import type { PackedLog } from "./log-worker.ts";
import { penOf } from "./plot-options.ts";
import { useTimeSpan } from "./time-span.ts";
import { useTrends } from "./trends-store.ts";

export function LogView({ log }: { log: PackedLog & { name: string } }): ReactNode {
  const { scheme } = useScheme();
  const [hidden, toggle] = useToggledKeys();
  const [pointed, setPointed] = useState<number>();
  const shown = useTimeSpan(log.times, false);
  const cursor = pointed ?? log.times.length - 1;
  const tracks = useMemo(
    () =>
      log.tracks.map((track, index) => ({ ...track, key: String(index), precise: true, pen: penOf(index, scheme) })),
    [log, scheme],
  );
  const drawn = useMemo(() => tracks.filter(({ key }) => !hidden.has(key)), [tracks, hidden]);
  return (
    <>
      {log.notices.length > 0 && <Notice tone="warning">{log.notices.slice(0, 5).join("\n")}</Notice>}
      <div className="trend-panes">
        <Section
          title={log.name}
          description={count(log.times.length, "row")}
          flush
          grow
          actions={
            <Button variant="default" onClick={() => useTrends.setState({ opened: undefined })}>
              Close log
            </Button>
          }
        >
          <Chart shown={shown} times={log.times} tracks={drawn} onCursor={setPointed} />
        </Section>
        <Section title="Columns" description={`at ${dateAndTime(log.times[cursor] ?? 0)}`} flush grow>
          <ul className="trend-legend">
            {tracks.map((track) => {
              const value = readingAt(track.values, cursor);
              return (
                <LegendRow
                  key={track.key}
                  track={track}
                  times={log.times}
                  span={shown.span}
                  shown={!hidden.has(track.key)}
                  value={value === null ? "–" : formatReading(value, track)}
                  onToggle={() => toggle(track.key)}
                />
              );
            })}
          </ul>
        </Section>
      </div>
    </>
  );
}
