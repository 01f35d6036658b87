import { Autocomplete, Button, Group, NativeSelect } from "@mantine/core";
import { IconDeviceFloppy, IconEar, IconFolderOpen, IconPlayerStop } from "@tabler/icons-react";
import { type FormEvent, type ReactNode, useEffect } from "react";
import { api } from "../../app/api.ts";
import { useApp } from "../../app/app-store.ts";
import { useModules, useSelectedModule } from "../../app/modules-store.ts";
import type { Action } from "../../components/action.tsx";
import { BAUDS } from "../../components/line-fields.tsx";
import { openCapture, saveCapture, startListening } from "./actions.ts";
import { editForm, isListening, useMonitor } from "./monitor-store.ts";

const FORMATS = ["N81", "N82", "E81", "O81", "E71", "O71", "N72"];

/** The port that was last taken from the tree. What the user chose since survives a change of page. */
let taken: string | undefined;

function usePortOfSelection(): void {
  const target = useSelectedModule()?.target;
  const selectedPort = useModules(({ selection }) => (selection?.kind === "port" ? selection.id : undefined));
  const port = selectedPort ?? (target?.kind === "bus" ? target.port : undefined);
  const held = useMonitor((state) => (isListening(state) ? state.port : null));
  useEffect(() => {
    const wanted = held ?? (port === taken ? undefined : port);
    taken = port;
    if (wanted) editForm({ port: wanted });
  }, [port, held]);
}

export function Toolbar({ action }: { action: Action<[work: () => unknown]> }): ReactNode {
  const form = useMonitor((state) => state.form);
  const running = useMonitor((state) => state.phase !== "idle");
  const canSave = useMonitor((state) => state.canSave);
  const listed = useApp((state) => state.ports).map(({ path }) => path);
  const inUse = useModules((state) => state.modules).flatMap(({ target }) =>
    target.kind === "bus" ? target.port : [],
  );
  usePortOfSelection();

  function submit(event: FormEvent): void {
    event.preventDefault();
    void action.run(running ? () => api.call("monitor.stop", {}) : startListening);
  }

  return (
    <Group gap="xs" align="end" justify="space-between">
      <Group component="form" gap="xs" align="end" onSubmit={submit}>
        <Autocomplete
          label="Port"
          w={170}
          maxLength={260}
          spellCheck={false}
          placeholder="Or tcp://host:port"
          disabled={running}
          data={[...new Set([...listed, ...inUse])]}
          filter={({ options }) => options}
          value={form.port}
          onChange={(port) => editForm({ port: port.trim() })}
        />
        <NativeSelect
          label="Baud rate"
          disabled={running}
          data={[{ value: "", label: "Find it" }, ...BAUDS.map(String)]}
          value={form.baud}
          onChange={(event) => editForm({ baud: event.currentTarget.value })}
        />
        <NativeSelect
          label="Format"
          disabled={running}
          data={[{ value: "", label: "Find it" }, ...FORMATS]}
          value={form.format}
          onChange={(event) => editForm({ format: event.currentTarget.value })}
        />
        <Button type="submit" miw={90} leftSection={running ? <IconPlayerStop size={14} /> : <IconEar size={14} />}>
          {running ? "Stop" : "Listen"}
        </Button>
      </Group>
      <Group gap="xs">
        <Button
          variant="default"
          disabled={!canSave}
          leftSection={<IconDeviceFloppy size={14} />}
          onClick={() => action.run(saveCapture)}
        >
          Save capture…
        </Button>
        <Button variant="default" leftSection={<IconFolderOpen size={14} />} onClick={() => action.run(openCapture)}>
          Open capture…
        </Button>
      </Group>
    </Group>
  );
}
