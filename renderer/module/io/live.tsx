import { NativeSelect } from "@mantine/core";
import {
  IconActivity,
  IconAlertCircle,
  IconAlertTriangle,
  IconHourglass,
  IconPlayerPause,
  IconPlugConnectedX,
} from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { IoCommand } from "../../../shared/io/commands.ts";
import { describeUnreadable } from "../../../shared/io/format.ts";
import { ActionButton } from "../../components/action.tsx";
import { ErrorNotice, Notice, Tag } from "../../components/notice.tsx";
import { intervalChoices } from "../../components/repeat.ts";
import { type LiveIo, usePollInterval } from "./use-live-io.ts";
import "./io.css";

export interface LiveProps {
  live: LiveIo;
}

const STATUSES = {
  live: { tone: "ok", icon: IconActivity, text: "Live" },
  waiting: { tone: "neutral", icon: IconHourglass, text: "Waiting for a reading" },
  paused: { tone: "neutral", icon: IconPlayerPause, text: "Paused" },
  offline: { tone: "danger", icon: IconPlugConnectedX, text: "Not answering" },
  failed: { tone: "danger", icon: IconAlertCircle, text: "Cannot be read" },
} as const;

export function LiveTag({ live }: LiveProps): ReactNode {
  const { tone, icon, text } = STATUSES[live.status];
  return (
    <Tag tone={tone} icon={icon}>
      {text}
    </Tag>
  );
}

/** For the heading of a section of outputs. The notice with the reset stands below them, and may be out of sight. */
export function TimedOutTag({ live }: LiveProps): ReactNode {
  return (
    live.reading?.watchdog?.timedOut &&
    live.can("resetWatchdog") && (
      <Tag tone="warning" icon={IconAlertTriangle} title="The outputs ignore commands until the watchdog is reset.">
        Watchdog timed out
      </Tag>
    )
  );
}

const INTERVALS = [
  { value: "0", label: "Read nonstop" },
  ...intervalChoices(250, 1000, 5000),
  { value: "paused", label: "Paused" },
];

export function IntervalChoice(): ReactNode {
  const [intervalMs, setIntervalMs] = usePollInterval();
  return (
    <NativeSelect
      aria-label="Polling"
      data={INTERVALS}
      value={String(intervalMs ?? "paused")}
      onChange={({ currentTarget: { value } }) => setIntervalMs(value === "paused" ? null : Number(value))}
    />
  );
}

interface CommandButtonProps extends LiveProps {
  command: IoCommand;
  /** The accessible name, where the text alone does not say which channel. */
  label?: string;
  /** For a table cell. */
  compact?: boolean;
  children: ReactNode;
}

/** Shows nothing where the module lacks the command. */
export function CommandButton({ live, command, label, compact, children }: CommandButtonProps): ReactNode {
  if (!live.can(command.kind)) return null;
  return (
    <ActionButton
      size={compact ? "compact-xs" : "xs"}
      aria-label={label}
      disabled={!live.reading}
      action={() => live.run(command)}
    >
      {children}
    </ActionButton>
  );
}

function timeoutAdvice({ can }: LiveIo): string {
  if (!can("writeOutputs") && !can("writeAnalog"))
    return "No host-OK came in time. This module has no outputs to move.";
  if (!can("resetWatchdog")) return "The outputs went to their safe values at least once since the watchdog was set.";
  return "The outputs went to their safe values. A reset lets you set them again, and moves nothing itself.";
}

/**
 * What stands between the user and the module: silence, a watchdog timeout, a command that failed.
 * It belongs below any output controls, so that a notice never pushes another switch under the pointer.
 */
export function LiveNotices({ live }: { live: LiveIo | undefined }): ReactNode {
  if (!live) return null;
  const { status, error, commandError, reading } = live;
  const watchdog = reading?.watchdog;
  const ignored = commandError?.code === "watchdog-timeout";
  return (
    <>
      {status === "offline" ? (
        <Notice tone="danger" title="The module is not answering. Its values return when it does.">
          {error?.message} {error?.hint}
        </Notice>
      ) : (
        <ErrorNotice error={error} />
      )}
      {(watchdog?.timedOut ?? ignored) && (
        <Notice
          tone={ignored ? "danger" : "warning"}
          title={
            ignored ? "The command was ignored: the host watchdog has timed out." : "The host watchdog has timed out."
          }
          actions={
            <CommandButton live={live} command={{ kind: "resetWatchdog" }}>
              Reset the watchdog
            </CommandButton>
          }
        >
          {timeoutAdvice(live)}
          {watchdog?.enabled && " Without host-OK signals it will time out again."}
        </Notice>
      )}
      {reading &&
        describeUnreadable(reading).map(({ title, reason }) => (
          <Notice key={title} tone="warning" title={title}>
            {reason}
          </Notice>
        ))}
      {!ignored && <ErrorNotice error={commandError} />}
    </>
  );
}
