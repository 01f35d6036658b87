import { ActionIcon, Autocomplete, Button, Table, Text, Textarea, TextInput } from "@mantine/core";
import { IconPlus, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useRef, useState } from "react";
import { updatePort, withToolsMoved } from "../../../shared/project/edit.ts";
import { MAX_PORTS, type Project, type ProjectPort } from "../../../shared/project/project.ts";
import { useApp } from "../../app/app-store.ts";
import { Section } from "../../components/layout.tsx";
import { editProject, useProject } from "./store.ts";

/** The paths of this computer's ports, to choose from. Any other can be typed. */
export function usePortPaths(): string[] {
  return [...new Set(useApp((state) => state.ports).map(({ path }) => path))];
}

function addPort(project: Project): Project {
  let number = project.ports.length + 1;
  while (project.ports.some(({ name }) => name === `Bus ${number}`)) number++;
  return { ...project, ports: [...project.ports, { name: `Bus ${number}` }] };
}

function PortRow({
  port: { name, path },
  index,
  project,
}: {
  port: ProjectPort;
  index: number;
  project: Project;
}): ReactNode {
  const [typed, setTyped] = useState<string>();
  const used = project.modules.filter((entry) => entry.port === name).length;
  const isFree = (text: string): boolean =>
    text !== "" && !project.ports.some((port) => port.name === text && text !== name);
  function rename(text: string): void {
    setTyped(text);
    if (isFree(text.trim()))
      editProject((current) => updatePort(current, name, { name: text.trim() }), `port name ${index}`);
  }
  // Each keystroke moves the tools from where they were before the typing: COM10 passes through another port's COM1.
  const untyped = useRef({ path, extra: project.extra });
  function remap(text: string): void {
    const next = text.trim() || undefined;
    const extra = withToolsMoved(untyped.current.extra, untyped.current.path, next);
    editProject((current) => ({ ...updatePort(current, name, { path: next }), extra }), `port path ${index}`);
  }
  const remove = (): void =>
    editProject((current) => ({ ...current, ports: current.ports.filter((port) => port.name !== name) }));
  return (
    <Table.Tr style={{ verticalAlign: "top" }}>
      <Table.Td>
        <TextInput
          aria-label={`Name of port ${index + 1}`}
          maxLength={260}
          value={typed ?? name}
          error={typed !== undefined && !isFree(typed.trim()) && "Give it a name of its own."}
          onChange={(event) => rename(event.currentTarget.value)}
          onBlur={() => setTyped(undefined)}
        />
      </Table.Td>
      <Table.Td>
        <Autocomplete
          aria-label={`Path of ${name}`}
          placeholder="COM3, /dev/ttyUSB0 or tcp://host:port"
          maxLength={260}
          data={usePortPaths()}
          filter={({ options }) => options}
          value={path ?? ""}
          onFocus={() => {
            untyped.current = { path, extra: project.extra };
          }}
          onChange={remap}
        />
      </Table.Td>
      <Table.Td pt={10}>{used}</Table.Td>
      <Table.Td>
        {used === 0 && (
          <ActionIcon aria-label={`Remove ${name}`} onClick={remove}>
            <IconTrash size={16} />
          </ActionIcon>
        )}
      </Table.Td>
    </Table.Tr>
  );
}

function MapTable({ project: { maps, modules } }: { project: Project }): ReactNode {
  const remove = (name: string): void =>
    editProject((current) => ({ ...current, maps: current.maps.filter((map) => map.name !== name) }));
  return (
    <Table aria-label="Register maps" layout="fixed" mt="md">
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Register map</Table.Th>
          <Table.Th w={74}>Values</Table.Th>
          <Table.Th w={74}>Modules</Table.Th>
          <Table.Td w={44} />
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {maps.map(({ name, values }) => {
          const used = modules.filter(({ map }) => map?.name === name).length;
          return (
            <Table.Tr key={name}>
              <Table.Td style={{ overflowWrap: "anywhere" }} translate="no">
                {name}
              </Table.Td>
              <Table.Td>{values.length}</Table.Td>
              <Table.Td>{used}</Table.Td>
              <Table.Td>
                {used === 0 && (
                  <ActionIcon aria-label={`Remove the map ${name}`} onClick={() => remove(name)}>
                    <IconTrash size={16} />
                  </ActionIcon>
                )}
              </Table.Td>
            </Table.Tr>
          );
        })}
      </Table.Tbody>
    </Table>
  );
}

export function PortsView(): ReactNode {
  const project = useProject((state) => state.project);
  const add = (
    <Button
      variant="default"
      leftSection={<IconPlus size={14} />}
      disabled={project.ports.length >= MAX_PORTS}
      onClick={() => editProject(addPort)}
    >
      Add port
    </Button>
  );
  return (
    <div className="project-columns">
      <Section title="Ports" description="To move a bus to another adapter, change its path." actions={add} flush grow>
        <div className="project-scroll">
          {project.ports.length === 0 ? (
            <Text c="dimmed" p="sm">
              A port is added with its first module.
            </Text>
          ) : (
            <Table aria-label="Ports" layout="fixed">
              <Table.Thead>
                <Table.Tr>
                  <Table.Th w="28%">Name</Table.Th>
                  <Table.Th>Path on this computer</Table.Th>
                  <Table.Th w={74}>Modules</Table.Th>
                  <Table.Td w={44} />
                </Table.Tr>
              </Table.Thead>
              <Table.Tbody>
                {project.ports.map((port, index) => (
                  <PortRow key={index} port={port} index={index} project={project} />
                ))}
              </Table.Tbody>
            </Table>
          )}
          {project.maps.length > 0 && <MapTable project={project} />}
        </div>
      </Section>
      <Section title="Notes" description="Saved with the project, and printed in the report." grow>
        <Textarea
          aria-label="Project notes"
          className="project-notes"
          value={project.notes}
          onChange={({ currentTarget: { value } }) => editProject((current) => ({ ...current, notes: value }), "notes")}
        />
      </Section>
    </div>
  );
}
