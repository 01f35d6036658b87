import { Button, Group, Stack, Switch, Text, UnstyledButton } from "@mantine/core";
import { IconChevronDown, IconChevronRight } from "@tabler/icons-react";
import { type ReactNode, useEffect, useRef } from "react";
import type { SimulatedEntry } from "../../../shared/api/simulator.ts";
import { describeAddress, describeLineSettings } from "../../../shared/protocols/connection.ts";
import { Address } from "../../components/address.tsx";
import { Tag } from "../../components/notice.tsx";
import { api } from "../api.ts";
import { change, useSimulator } from "./simulator-store.ts";
import { Inputs, Outputs } from "./terminals.tsx";

interface DeviceItemProps {
  entry: SimulatedEntry;
  /** The focused button is about to go. */
  onRemove(): void;
}

/** What the next start will change, if anything. */
function pendingChange({ initSwitch, startedInInit, connection, stored }: SimulatedEntry): string | undefined {
  if (initSwitch) return startedInInit ? undefined : "After a restart: INIT mode.";
  const [now, later] = [connection, stored].map((at) => `${describeAddress(at.address)}, ${describeLineSettings(at)}`);
  return now === later ? undefined : `After a restart: address ${later}.`;
}

function Controls({ entry, onRemove }: DeviceItemProps): ReactNode {
  const { id } = entry;
  return (
    <Stack gap="xs" className="simulator-controls">
      <Text size="xs" c="dimmed">
        {describeLineSettings(entry.connection)}. {pendingChange(entry)}
      </Text>
      <Group gap="md">
        <Switch
          label="Power"
          checked={entry.powered}
          onChange={({ target: { checked: on } }) =>
            change(api.call("simulator.setPower", { id, on }), { ...entry, powered: on })
          }
        />
        <Switch
          label="INIT switch"
          checked={entry.initSwitch}
          onChange={({ target: { checked: on } }) =>
            change(api.call("simulator.setInit", { id, on }), { ...entry, initSwitch: on })
          }
        />
      </Group>
      <Group gap="xs">
        <Button variant="default" onClick={() => change(api.call("simulator.powerCycle", { id }))}>
          Restart
        </Button>
        <Button
          variant="default"
          onClick={() => {
            onRemove();
            void change(api.call("simulator.remove", { id }));
          }}
        >
          Remove
        </Button>
      </Group>
      <Inputs entry={entry} />
      <Outputs entry={entry} />
    </Stack>
  );
}

export function DeviceItem({ entry, onRemove }: DeviceItemProps): ReactNode {
  const expanded = useSimulator((state) => state.expanded === entry.id);
  const item = useRef<HTMLFieldSetElement>(null);
  const Chevron = expanded ? IconChevronDown : IconChevronRight;
  useEffect(() => {
    if (expanded) item.current?.scrollIntoView({ block: "nearest" });
  }, [expanded]);

  return (
    <fieldset
      ref={item}
      className="simulator-item"
      aria-label={`${entry.model} at ${entry.connection.address}`}
      data-expanded={expanded || undefined}
    >
      <UnstyledButton
        className="simulator-row"
        aria-expanded={expanded}
        onClick={() => useSimulator.setState({ expanded: expanded ? null : entry.id })}
      >
        <Chevron size={13} aria-hidden />
        <span className="simulator-model">{entry.model}</span>
        {!entry.powered && <Tag>No power</Tag>}
        {entry.powered && entry.startedInInit && <Tag tone="info">INIT</Tag>}
        <Address value={entry.connection.address} />
      </UnstyledButton>
      {expanded && <Controls entry={entry} onRemove={onRemove} />}
    </fieldset>
  );
}
