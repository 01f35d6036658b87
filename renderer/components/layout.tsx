import { Group, Stack, Text } from "@mantine/core";
import type { Icon } from "@tabler/icons-react";
import { type ReactNode, useId } from "react";
import { unlessName } from "../app/language/current.ts";

/** The root of a tab. With `fill` it takes the tab's height instead of scrolling, for a `grow` section to use. */
export function TabPage({ fill, children }: { fill?: boolean; children: ReactNode }): ReactNode {
  return (
    <div className="tab-page" data-fill={fill || undefined}>
      {children}
    </div>
  );
}

interface SectionProps {
  title: string;
  /** A few words beside the title. */
  description?: ReactNode;
  actions?: ReactNode;
  /** No padding, for a table. */
  flush?: boolean;
  /** Takes the space that is left. */
  grow?: boolean;
  children: ReactNode;
}

export function Section({ title, description, actions, flush, grow, children }: SectionProps): ReactNode {
  const titleId = useId();
  return (
    <section className="section" aria-labelledby={titleId} data-grow={grow || undefined}>
      <div className="section-head">
        <h2 id={titleId} translate={unlessName(title)}>
          {title}
        </h2>
        <Text component="div" size="xs" c="dimmed" flex={1}>
          {description}
        </Text>
        {actions && <Group gap="xs">{actions}</Group>}
      </div>
      <div className="section-body" data-flush={flush || undefined}>
        {children}
      </div>
    </section>
  );
}

interface EmptyStateProps {
  icon?: Icon;
  title: string;
  children?: ReactNode;
  /** The next thing to do. */
  actions?: ReactNode;
}

export function EmptyState({ icon: Picture, title, children, actions }: EmptyStateProps): ReactNode {
  return (
    <Stack align="center" justify="center" gap={6} p="lg" ta="center" flex={1}>
      {Picture && <Picture size={28} className="muted" aria-hidden />}
      <Text fw={600}>{title}</Text>
      {children && (
        <Text component="div" c="dimmed" maw={480}>
          {children}
        </Text>
      )}
      {actions && (
        <Group gap="xs" mt={6} justify="center">
          {actions}
        </Group>
      )}
    </Stack>
  );
}
