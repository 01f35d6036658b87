import { Button, Checkbox, CloseButton, Group, NativeSelect, Text } from "@mantine/core";
import { type FormEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice } from "../../components/notice.tsx";
import { notifyError } from "../../components/notify.tsx";
import { api } from "../api.ts";
import { DeviceItem } from "./device-item.tsx";
import { change, closeSimulator, refresh, useSimulator } from "./simulator-store.ts";
import "./simulator.css";

const REFRESH_MS = 300;

function AddModule(): ReactNode {
  const [models, setModels] = useState<string[]>([]);
  const [model, setModel] = useState("tM-P4C4");
  const [init, setInit] = useState(false);
  useEffect(() => {
    api.call("simulator.models", {}).then(setModels, notifyError);
  }, []);

  function add(event: FormEvent): void {
    event.preventDefault();
    void change(api.call("simulator.add", { model, init }).then(({ id }) => useSimulator.setState({ expanded: id })));
  }

  return (
    <form className="simulator-add" onSubmit={add}>
      <Group gap="xs" wrap="nowrap" align="flex-end">
        <NativeSelect
          label="Factory-new module"
          flex={1}
          data={models}
          value={model}
          onChange={(event) => setModel(event.target.value)}
        />
        <Checkbox label="In INIT" mb={6} checked={init} onChange={(event) => setInit(event.target.checked)} />
        <Button type="submit" variant="default">
          Add
        </Button>
      </Group>
    </form>
  );
}

function Panel(): ReactNode {
  const entries = useSimulator((state) => state.entries);
  const error = useSimulator((state) => state.error);
  const panel = useRef<HTMLElement>(null);
  useFocusReturn();
  useEffect(() => {
    panel.current?.focus();
    const timer = setInterval(refresh, REFRESH_MS);
    return () => clearInterval(timer);
  }, []);

  return (
    <aside
      ref={panel}
      className="simulator-panel"
      aria-label="Simulator"
      tabIndex={-1}
      onKeyDown={(event) => event.key === "Escape" && closeSimulator()}
    >
      <div className="simulator-head">
        <h2>Simulator</h2>
        <CloseButton aria-label="Close the simulator" onClick={closeSimulator} />
      </div>
      <div className="simulator-list">
        {[...new Set(entries.map(({ bus }) => bus))].map((bus) => (
          <div key={bus}>
            <Text component="h3" size="xs" fw={600} c="dimmed" px={8} py={4}>
              {bus.startsWith("demo") ? `On the ${bus} port` : `Behind the serial server ${bus}`}
            </Text>
            {entries
              .filter((entry) => entry.bus === bus)
              .map((entry) => (
                <DeviceItem key={entry.id} entry={entry} onRemove={() => panel.current?.focus()} />
              ))}
          </div>
        ))}
      </div>
      <ErrorNotice error={error} />
      <AddModule />
    </aside>
  );
}

/** Not modal, so that the tab beside it shows what a changed input does. */
export function SimulatorPanel(): ReactNode {
  return useSimulator((state) => state.open) ? <Panel /> : null;
}
