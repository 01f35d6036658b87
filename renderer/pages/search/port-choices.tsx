import { Button, Checkbox, Group, Stack, TextInput } from "@mantine/core";
import { type KeyboardEvent, type ReactNode, useState } from "react";
import { isModbusTcpPort, isNetworkPort } from "../../../shared/lan/network-port.ts";
import { useApp } from "../../app/app-store.ts";
import { editSearch, useSearch } from "../../app/search-store.ts";
import { FieldGroup, toggled } from "./choices.tsx";

function describeUnlisted(path: string): string {
  if (isModbusTcpPort(path)) return "Modbus TCP";
  return isNetworkPort(path) ? "Serial server" : "Not listed by the system";
}

export function PortChoices({ problem }: { problem?: string }): ReactNode {
  const listed = useApp((state) => state.ports);
  const onWindows = useApp((state) => state.info.platform === "win32");
  const chosen = useSearch((state) => state.form.ports);
  const [typed, setTyped] = useState("");
  // A port that the system does not list stays on show when it is unticked, so that it need not be typed again.
  const [unticked, setUnticked] = useState<string[]>([]);
  const listedPaths = listed.map(({ path }) => path);
  const others = [...new Set([...chosen, ...unticked])].filter((path) => !listedPaths.includes(path)).sort();

  function toggle(path: string): void {
    if (others.includes(path)) setUnticked([...unticked, path]);
    editSearch({ ports: toggled(chosen, path) });
  }
  function add(): void {
    const path = /^com\d+$/i.test(typed.trim()) ? typed.trim().toUpperCase() : typed.trim();
    if (path && !chosen.includes(path)) editSearch({ ports: [...chosen, path] });
    setTyped("");
  }
  function onKey(event: KeyboardEvent): void {
    if (event.key !== "Enter" || typed.trim() === "") return;
    event.preventDefault();
    add();
  }

  const unlisted = others.map((path) => ({
    path,
    description: describeUnlisted(path),
  }));
  return (
    <FieldGroup legend="Ports" problem={problem}>
      <Stack gap={8} mah={128} py={2} style={{ overflowY: "auto", overflowWrap: "anywhere" }}>
        {[...listed, ...unlisted].map(({ path, description }) => (
          <Checkbox
            key={path}
            label={
              <>
                {path} <span className="muted">{description}</span>
              </>
            }
            checked={chosen.includes(path)}
            onChange={() => toggle(path)}
            styles={{ label: { paddingLeft: 6 } }}
          />
        ))}
      </Stack>
      <Group gap={6} mt={5} wrap="nowrap">
        <TextInput
          aria-label="Another port"
          placeholder={`${onWindows ? "COM7" : "/dev/ttyS1"}, tcp://host:port, modbus-tcp://…`}
          title="A serial port, tcp://host:port, udp://host:port, rfc2217://host:port or modbus-tcp://host"
          maxLength={260}
          spellCheck={false}
          flex={1}
          value={typed}
          onChange={(event) => setTyped(event.currentTarget.value)}
          onKeyDown={onKey}
          onBlur={add}
        />
        <Button variant="default" onClick={add}>
          Add
        </Button>
      </Group>
    </FieldGroup>
  );
}
