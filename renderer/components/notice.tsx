import { Group, Text } from "@mantine/core";
import { type Icon, IconAlertCircle, IconAlertTriangle, IconCircleCheck, IconInfoCircle } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { type ErrorReport, toReport } from "../../shared/errors.ts";
import { MonitorButton } from "./monitor-button.tsx";

export type Tone = "neutral" | "info" | "ok" | "warning" | "danger";

const ICONS: Record<Tone, Icon> = {
  neutral: IconInfoCircle,
  info: IconInfoCircle,
  ok: IconCircleCheck,
  warning: IconAlertTriangle,
  danger: IconAlertCircle,
};

interface NoticeProps {
  tone?: Tone;
  title?: string;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone = "info", title, actions, children }: NoticeProps): ReactNode {
  const Picture = ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === "danger" ? "alert" : "status"}>
      <Picture size={16} aria-hidden />
      <div className="notice-text">
        {title && <Text fw={600}>{title}</Text>}
        {children}
      </div>
      {actions && (
        <Group gap="xs" wrap="nowrap" style={{ alignSelf: "center" }}>
          {actions}
        </Group>
      )}
    </div>
  );
}

/** Takes what was thrown, or a report that came as data. */
export function asReport(error: unknown): ErrorReport {
  const isReport = typeof error === "object" && error !== null && !(error instanceof Error) && "code" in error;
  return isReport ? (error as ErrorReport) : toReport(error);
}

/** What happened and what to try. Renders nothing when there is no error. */
export function ErrorNotice({ error, actions }: { error: unknown; actions?: ReactNode }): ReactNode {
  if (!error) return null;
  const { code, message, hint } = asReport(error);
  const withMonitor = (
    <>
      <MonitorButton />
      {actions}
    </>
  );
  return (
    <Notice tone="danger" title={message} actions={code === "other-master" ? withMonitor : actions}>
      {hint}
    </Notice>
  );
}

interface TagProps {
  tone?: Tone;
  icon?: Icon;
  /** Shown on hover. */
  title?: string;
  children: ReactNode;
}

/** A state in a word or two. */
export function Tag({ tone = "neutral", icon: Picture, title, children }: TagProps): ReactNode {
  return (
    <span className="tag" data-tone={tone} title={title}>
      {Picture && <Picture size={12} aria-hidden />}
      {children}
    </span>
  );
}
