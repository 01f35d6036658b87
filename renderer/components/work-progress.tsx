import { Button, Group, Progress, Stack, Text } from "@mantine/core";
import { IconPlayerStop } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { formatDuration } from "./words.ts";

interface WorkProgressProps {
  /** Names the bar for a screen reader, and is shown when there is no `detail`. */
  label: string;
  /** 0 to 1. Undefined when there is no telling. */
  fraction?: number;
  remainingMs?: number;
  /** What is being done now. */
  detail?: string;
  onStop?(): void;
}

export function WorkProgress({ label, fraction, remainingMs, detail, onStop }: WorkProgressProps): ReactNode {
  const figures = [
    fraction !== undefined && `${Math.floor(fraction * 100)}%`,
    remainingMs !== undefined && `${formatDuration(remainingMs)} left`,
  ];
  return (
    <Group gap="sm" wrap="nowrap">
      <Stack gap={3} flex={1} miw={0}>
        <Group justify="space-between" wrap="nowrap">
          <Text size="xs" truncate>
            {detail || label}
          </Text>
          <Text size="xs" c="dimmed" flex="none" style={{ fontVariantNumeric: "tabular-nums" }}>
            {figures.filter(Boolean).join(" · ")}
          </Text>
        </Group>
        <Progress size="sm" aria-label={label} value={(fraction ?? 1) * 100} animated={fraction === undefined} />
      </Stack>
      {onStop && (
        <Button variant="default" leftSection={<IconPlayerStop size={14} />} onClick={() => onStop()}>
          Stop
        </Button>
      )}
    </Group>
  );
}
