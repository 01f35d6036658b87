import { Group, Slider, Text } from "@mantine/core";
import { IconTrendingDown, IconTrendingUp } from "@tabler/icons-react";
import { type ReactNode, useRef, useState } from "react";
import { systemClock } from "../../../shared/bus/clock.ts";
import { formatAnalog, formatRange, isSlewing } from "../../../shared/io/format.ts";
import { latestOnly } from "../../../shared/io/latest-only.ts";
import { Section } from "../../components/layout.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { Tag } from "../../components/notice.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";
import { CopyToSettings } from "../io/copy-to-settings.tsx";
import { LevelBar } from "../io/level-bar.tsx";
import { IntervalChoice, type LiveProps, LiveTag, TimedOutTag } from "../io/live.tsx";
import { ValueEntry } from "../io/value-entry.tsx";

/** Between two writes, while an arrow key is held down on the slider. */
const WRITE_GAP_MS = 150;
const SLIDER_STEP = 0.05;

export function OutputControl({
  live,
  editor,
  channel,
}: LiveProps & { editor: SettingsEditor; channel: number }): ReactNode {
  const name = `AO${channel}`;
  const output = live.reading?.ao?.[channel];
  const settable = output?.unscaledType === undefined ? output : undefined;
  /** Where the user has put the thumb, until the module has been told. */
  const [thumb, setThumb] = useState<number>();
  const latest = useRef(live);
  latest.current = live;
  const [write] = useState(() =>
    latestOnly<number>(systemClock, WRITE_GAP_MS, async (value) => {
      await latest.current.run({ kind: "writeAnalog", channel, value });
      setThumb((now) => (now === value ? undefined : now));
    }),
  );

  return (
    <Section
      title={`Analog output ${channel}`}
      description={
        <Group gap="xs" wrap="nowrap">
          <LiveTag live={live} />
          <TimedOutTag live={live} />
        </Group>
      }
      actions={channel === 0 && <IntervalChoice />}
    >
      <div className="io-action">
        <Group gap="xs" wrap="nowrap" align="baseline">
          <Text c="dimmed">Read-back</Text>
          <Text fz={22} fw={600} role="status" aria-live="off" aria-label={`${name} read-back`}>
            {output ? formatAnalog(output.value, output) : <NoValue />}
          </Text>
        </Group>
        <LevelBar value={output?.value ?? null} range={output} marks={output && [output.setpoint]} />
        <Group gap="xs" wrap="nowrap">
          <Text c="dimmed">Set to</Text>
          <Text fw={600}>{output ? formatAnalog(output.setpoint, output) : <NoValue />}</Text>
          {output && isSlewing(output) && (
            <Tag tone="info" icon={output.setpoint > output.value ? IconTrendingUp : IconTrendingDown}>
              Slewing
            </Tag>
          )}
        </Group>
        <Slider
          mr={122}
          thumbLabel={`${name} slider`}
          disabled={!settable}
          min={output?.min}
          max={output?.max}
          step={SLIDER_STEP}
          value={thumb ?? output?.setpoint ?? 0}
          label={(value) => output && formatAnalog(value, output)}
          onChange={setThumb}
          onChangeEnd={write}
        />
      </div>
      <Group gap="xs" align="flex-start" mt={4}>
        <ValueEntry
          label={`${name} value`}
          placeholder={output && formatRange(output)}
          domain={output && settable && { kind: "number", min: output.min, max: output.max, unit: output.unit }}
          onSet={write}
        />
        <Text size="xs" c="dimmed" flex={1} pt={5}>
          The slider sets the output when you let go of it.
        </Text>
        <CopyToSettings editor={editor} output={`ao.${channel}`} value={output?.setpoint} />
      </Group>
    </Section>
  );
}
