import { Autocomplete, Button } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { create } from "zustand";
import type { ErrorReport } from "../../../shared/errors.ts";
import { updatePort, withToolsMoved } from "../../../shared/project/edit.ts";
import type { Comparison } from "../../../shared/project/results.ts";
import { Notice } from "../../components/notice.tsx";
import { count } from "../../components/words.ts";
import { FormDialog } from "./form-dialog.tsx";
import { usePortPaths } from "./ports-view.tsx";
import { editProject, useProject } from "./store.ts";
import { compareEntries, currentComparisons, requireIdle } from "./work-store.ts";

/** A port of the project that leads nowhere on this computer. */
export interface MissingPort {
  name: string;
  /** The ids of the entries that it keeps out of reach. */
  ids: string[];
  /** Absent for one that has not been tried, because it has no path. */
  error?: ErrorReport;
}

interface Question {
  ports: MissingPort[];
  resolve(answered: boolean): void;
}

const useQuestion = create<{ question?: Question }>(() => ({}));

function byPort(errors: ReadonlyMap<string, ErrorReport | undefined>): MissingPort[] {
  const ports = new Map<string, MissingPort>();
  for (const { id, port: name } of useProject.getState().project.modules) {
    if (name === undefined || !errors.has(id)) continue;
    if (!ports.get(name)?.ids.push(id)) ports.set(name, { name, ids: [id], error: errors.get(id) });
  }
  return [...ports.values()];
}

export function missingPorts(comparisons: readonly (Comparison | undefined)[]): MissingPort[] {
  return byPort(new Map(comparisons.flatMap((item) => (item?.status === "no-port" ? [[item.id, item.error]] : []))));
}

/** False when the user cancels. */
export async function askForPorts(ports: MissingPort[]): Promise<boolean> {
  return ports.length === 0 || new Promise((resolve) => useQuestion.setState({ question: { ports, resolve } }));
}

/** Before work on these entries, or on all. False when the user cancels. */
export function askForPathlessPorts(ids?: readonly string[]): Promise<boolean> {
  const { ports, modules } = useProject.getState().project;
  const pathless = new Set<string | undefined>(ports.filter(({ path }) => !path).map(({ name }) => name));
  const chosen = ids && new Set(ids);
  const stranded = modules.filter(({ id, port }) => pathless.has(port) && (chosen?.has(id) ?? true));
  return askForPorts(byPort(new Map(stranded.map(({ id }) => [id, undefined]))));
}

export async function compareOnOtherPorts(ports: MissingPort[]): Promise<void> {
  if (ports.length > 0 && (await askForPorts(ports))) await compareEntries(ports.flatMap(({ ids }) => ids));
}

/** Compare, with one question for the ports that have no path, or whose path this computer lacks. */
export async function compareAsking(ids?: string[]): Promise<void> {
  requireIdle();
  const before = useProject.getState().project.ports;
  if (!(await askForPathlessPorts(ids))) return;
  await compareEntries(ids);
  const comparisons = currentComparisons();
  const wasNotAsked = ({ name }: MissingPort): boolean => before.some((port) => port.name === name && port.path);
  const missing = missingPorts(ids?.map((id) => comparisons[id]) ?? Object.values(comparisons));
  await compareOnOtherPorts(missing.filter((port) => port.error?.code === "port-missing" && wasNotAsked(port)));
}

export function MissingPortNotices({ ports, onChoose }: { ports: MissingPort[]; onChoose?(): void }): ReactNode {
  if (ports.length === 0) return null;
  const modules = count(ports.flatMap(({ ids }) => ids).length, "module");
  const choose = onChoose && (
    <Button variant="default" onClick={onChoose}>
      Choose port…
    </Button>
  );
  return (
    <Notice tone="danger" title={`Port missing: ${modules} could not be reached`} actions={choose}>
      {ports.map(({ error }) => error?.message).join("\n")}
    </Notice>
  );
}

function PortDialog({ question: { ports, resolve } }: { question: Question }): ReactNode {
  const known = useProject((state) => state.project.ports);
  const pathOf = (name: string): string | undefined => known.find((port) => port.name === name)?.path;
  // A real port is never picked unasked: something else may be behind it.
  const [typed, setTyped] = useState(() => ports.map(({ name }) => pathOf(name) ?? ""));
  const paths = usePortPaths();
  function submit(): void {
    editProject((start) =>
      ports.reduce((project, { name }, index) => {
        const [from, to] = [pathOf(name), typed[index]?.trim()];
        if (!to || to === from) return project;
        return { ...updatePort(project, name, { path: to }), extra: withToolsMoved(project.extra, from, to) };
      }, start),
    );
    resolve(true);
  }
  function close(): void {
    useQuestion.setState({ question: undefined });
    resolve(false);
  }
  return (
    <FormDialog
      title="Which port of this computer?"
      submitLabel="Continue"
      onSubmit={submit}
      onClose={close}
      zIndex={250}
    >
      The project keeps the answer. A port that is left empty is passed over.
      {ports.map(({ name, ids, error }, index) => (
        <Autocomplete
          key={name}
          label={`${name}, with ${count(ids.length, "module")}`}
          description={error?.message}
          placeholder="COM3, /dev/ttyUSB0 or tcp://host:port"
          data-autofocus={index === 0 || undefined}
          maxLength={260}
          data={paths}
          filter={({ options }) => options}
          openOnFocus={false}
          // Below the field, the list would cover Continue.
          comboboxProps={{ position: "top" }}
          value={typed[index]}
          onChange={(text) => setTyped(typed.with(index, text))}
        />
      ))}
    </FormDialog>
  );
}

export function PortQuestion(): ReactNode {
  const question = useQuestion((state) => state.question);
  return question && <PortDialog question={question} />;
}
