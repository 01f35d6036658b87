import { Button, Group, NativeSelect, UnstyledButton } from "@mantine/core";
import { IconAlertTriangle, IconPlayerPlay, IconPlayerStop, IconRefresh } from "@tabler/icons-react";
import { type ReactNode, useEffect } from "react";
import { api } from "../../../app/api.ts";
import { openTab } from "../../../app/modules-store.ts";
import { clockTime } from "../../../components/clock-time.ts";
import { intervalChoices, useRepeat } from "../../../components/repeat.ts";
import { editView, readShown, useRegisters } from "./registers-store.ts";

/** Polling and counting go on while another tab is open. */
export function usePolling(): void {
  const intervalMs = useRegisters(({ polling, view }) => (polling === "on" ? view.intervalMs : undefined));
  useRepeat(intervalMs, () => readShown(true));
  useEffect(
    () =>
      api.on("registers.exchanged", ({ failed }) =>
        useRegisters.setState(({ requests, errors }) => ({ requests: requests + 1, errors: errors + Number(failed) })),
      ),
    [],
  );
}

export function PollingStatus(): ReactNode {
  const address = useRegisters(({ polling, view }) => (polling === "on" ? view.target.address : undefined));
  const failing = useRegisters(({ error }) => error !== undefined);
  if (address === undefined) return null;
  const Picture = failing ? IconAlertTriangle : IconRefresh;
  return (
    <UnstyledButton className="status-item" fz="inherit" onClick={() => openTab("registers")}>
      <Picture size={14} aria-hidden />
      {failing ? `Registers: address ${address} fails` : `Registers: watching address ${address}`}
    </UnstyledButton>
  );
}

/** Read submits the form that it stands in. */
export function ReadControls({ disabled }: { disabled?: boolean }): ReactNode {
  const intervalMs = useRegisters(({ view }) => view.intervalMs);
  const isOn = useRegisters(({ polling }) => polling === "on");
  return (
    <Group gap="xs" ml="auto" wrap="nowrap">
      <Button type="submit" disabled={disabled}>
        Read
      </Button>
      <NativeSelect
        aria-label="Polling interval"
        data={intervalChoices(100, 250, 500, 1000, 2000, 5000, 10_000, intervalMs)}
        value={String(intervalMs)}
        onChange={(event) => editView({ intervalMs: Number(event.currentTarget.value) })}
      />
      <Button
        variant="default"
        miw={80}
        disabled={disabled}
        leftSection={isOn ? <IconPlayerStop size={14} /> : <IconPlayerPlay size={14} />}
        onClick={() => useRegisters.setState({ polling: isOn ? "off" : "on" })}
      >
        {isOn ? "Stop" : "Poll"}
      </Button>
    </Group>
  );
}

export function useReadStatus(): string {
  const time = useRegisters(({ reading }) => reading?.time);
  const stopped = useRegisters(({ polling }) => polling === "stopped");
  if (time !== undefined) return `Read at ${clockTime(time)}.`;
  return stopped ? "Polling stopped, because you changed what is read." : "Not read.";
}
