import { Button, Checkbox, Stack, TextInput } from "@mantine/core";
import { IconFileDescription, IconPlus, IconSearch } from "@tabler/icons-react";
import { type ReactNode, useMemo, useState } from "react";
import { removeEntries } from "../../../shared/project/edit.ts";
import { describeEntryLine } from "../../../shared/project/places.ts";
import { addressOf, type Entry, modelTitle } from "../../../shared/project/project.ts";
import { statusWords, WRITE_FAILED } from "../../../shared/project/results.ts";
import { openOfflineEntry, useModules } from "../../app/modules-store.ts";
import { EmptyState, Section } from "../../components/layout.tsx";
import { count } from "../../components/words.ts";
import { AddDialog } from "./add-dialogs.tsx";
import { EntryDetails } from "./entry-details.tsx";
import { EntryList, EntryPlace, selectEntry } from "./entry-list.tsx";
import { importTable, openProject, useRecentFiles } from "./file-actions.ts";
import { compareOnOtherPorts, MissingPortNotices, missingPorts } from "./port-question.tsx";
import { SeveralEntries } from "./several-entries.tsx";
import { FailureTag, ProblemTag, StatusTag } from "./status-tags.tsx";
import { editProject, type Overview, useEntry, useOverview, useProject, useSelectedId } from "./store.ts";
import { attempt, type Comparisons, captureModules, useComparisons, useWork } from "./work-store.ts";

function AddFound(): ReactNode {
  const { ports, modules } = useProject((state) => state.project);
  const paths = new Map<string | undefined, string | undefined>(ports.map(({ name, path }) => [name, path]));
  const places = new Set(modules.map((entry) => entry.mac ?? `${paths.get(entry.port)} ${addressOf(entry)}`));
  // A module in INIT mode is an entry's although it answers elsewhere.
  const compared = new Set(Object.values(useComparisons()).map((comparison) => comparison?.moduleId));
  const found = useModules((state) => state.modules).filter(
    ({ id, target }) =>
      !compared.has(id) &&
      !places.has(target.kind === "bus" ? `${target.port} ${target.address}` : target.kind === "lan" ? target.mac : ""),
  );
  return (
    found.length > 0 && (
      <Button
        variant="default"
        title="Reads the modules of the tree that the project does not have"
        onClick={() => attempt(() => captureModules(found, false))}
      >
        Add {found.length} found
      </Button>
    )
  );
}

function NoModules({ onAdd }: { onAdd(): void }): ReactNode {
  const recent = useRecentFiles((state) => state.files);
  return (
    <EmptyState
      icon={IconFileDescription}
      title="This project has no modules yet"
      actions={
        <>
          <Button onClick={onAdd}>Add module…</Button>
          <AddFound />
          <Button variant="default" onClick={() => attempt(importTable)}>
            Import CSV…
          </Button>
          <Button variant="default" onClick={() => attempt(() => openProject())}>
            Open a project…
          </Button>
          <Stack gap={0} w="100%" align="center" role="group" aria-label="Recent projects">
            {recent.map((file) => (
              <Button key={file.id} variant="subtle" title={file.path} onClick={() => attempt(() => openProject(file))}>
                <span translate="no">{file.name}</span>
              </Button>
            ))}
          </Stack>
        </>
      }
    >
      A project holds modules with all their settings. Build one with no hardware attached, or search a bus and add what
      you find. Then compare it with the bus, or write it.
    </EmptyState>
  );
}

function summaryOf({ entries, problems }: Overview, comparisons: Comparisons): string {
  const errors = problems.filter((problem) => problem.blocking).length;
  const compared = Object.values(comparisons);
  const matching = compared.filter((comparison) => comparison?.status === "match").length;
  const parts = [
    compared.length > 0 ? `${matching} of ${compared.length} match` : `${entries.length} in all`,
    compared.length > 0 && compared.length < entries.length && `${entries.length - compared.length} not compared`,
    errors > 0 && count(errors, "error"),
  ];
  return parts.filter(Boolean).join(", ");
}

function useFiltered({ entries, problemsOf }: Overview, comparisons: Comparisons, filter: string): Entry[] {
  const failures = useWork((state) => state.failures);
  return useMemo(() => {
    const words = filter.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length === 0) return entries;
    return entries.filter((entry) => {
      const comparison = comparisons[entry.id];
      const problems = problemsOf.get(entry.id)?.map(({ kind, blocking }) => `${kind} ${blocking ? "error" : ""}`);
      const text = [
        entry.label,
        entry.model,
        entry.map?.name,
        describeEntryLine(entry),
        failures[entry.id] && WRITE_FAILED,
        entry.port,
        addressOf(entry),
        entry.mac,
        comparison && statusWords(comparison),
        problems,
      ];
      const haystack = text.join(" ").toLowerCase();
      return words.every((word) => haystack.includes(word));
    });
  }, [entries, problemsOf, comparisons, failures, filter]);
}

const tick = (ticked: ReadonlySet<string>): void => useWork.setState({ ticked });

export function ModulesView(): ReactNode {
  const overview = useOverview();
  const comparisons = useComparisons();
  const selected = useEntry(useSelectedId());
  const [adding, setAdding] = useState(false);
  const filter = useWork((state) => state.filter);
  const allTicked = useWork((state) => state.ticked);
  const failures = useWork((state) => state.failures);
  const shown = useFiltered(overview, comparisons, filter);
  // What the filter hides is not edited or removed with the rest.
  const several = useMemo(() => shown.filter(({ id }) => allTicked.has(id)), [shown, allTicked]);
  const ticked = useMemo(() => new Set(several.map(({ id }) => id)), [several]);
  const detailed = several.length === 1 ? several[0] : selected;
  const missing = useMemo(() => missingPorts(Object.values(comparisons)), [comparisons]);
  const dialog = adding && <AddDialog onClose={() => setAdding(false)} />;

  function remove(entries: readonly Entry[]): void {
    const ids = new Set(entries.map(({ id }) => id));
    const stays = ({ id }: Entry): boolean => !ids.has(id);
    const neighbour = shown.slice(shown.findIndex(({ id }) => ids.has(id))).find(stays) ?? shown.findLast(stays);
    editProject((project) => removeEntries(project, ids));
    tick(new Set());
    if (neighbour) selectEntry(neighbour);
  }

  function stateOf({ id, port }: Entry): ReactNode {
    const [problem, comparison, failure] = [overview.problemsOf.get(id)?.[0], comparisons[id], failures[id]];
    if (problem?.blocking) return <ProblemTag problem={problem} />;
    if (failure && !failure.absence) return <FailureTag />;
    // A missing port is told once, above the table.
    if (comparison && !(comparison.status === "no-port" && port))
      return <StatusTag status={comparison.status} init={comparison.init} />;
    return problem && <ProblemTag problem={problem} />;
  }

  function row(entry: Entry): ReactNode {
    const line = describeEntryLine(entry);
    return (
      <>
        <span data-tick>
          <Checkbox.Indicator size="xs" checked={ticked.has(entry.id)} />
        </span>
        <span title={entry.port} translate="no">
          {entry.port?.replace(/^\/dev\/|^[\w-]+:\/\//, "") ?? "LAN"}
        </span>{" "}
        <span>
          <EntryPlace entry={entry} />
        </span>{" "}
        <span title={modelTitle(entry)} translate="no">
          {modelTitle(entry)}
        </span>{" "}
        <span title={entry.label} translate="no">
          {entry.label}
        </span>{" "}
        <span title={line}>{line.replace(/^Modbus /, "")}</span> <span>{stateOf(entry)}</span>
      </>
    );
  }

  const actions = (
    <>
      <TextInput
        aria-label="Filter"
        placeholder="Filter"
        w={110}
        leftSection={<IconSearch size={13} />}
        value={filter}
        onChange={(event) => useWork.setState({ filter: event.currentTarget.value })}
      />
      <AddFound />
      <Button variant="default" leftSection={<IconPlus size={14} />} onClick={() => setAdding(true)}>
        Add module…
      </Button>
    </>
  );
  return (
    <>
      <MissingPortNotices ports={missing} onChoose={() => attempt(() => compareOnOtherPorts(missing))} />
      {overview.entries.length === 0 ? (
        <NoModules onAdd={() => setAdding(true)} />
      ) : (
        <div className="project-columns">
          <Section
            title="Modules"
            description={<span role="status">{summaryOf(overview, comparisons)}</span>}
            actions={actions}
            flush
            grow
          >
            <div className="project-row project-heads">
              <Checkbox
                size="xs"
                aria-label="Tick all"
                checked={several.length > 0 && several.length === shown.length}
                indeterminate={several.length > 0 && several.length < shown.length}
                onChange={() => tick(new Set(several.length < shown.length ? shown.map(({ id }) => id) : []))}
              />
              {["Port", "Address", "Model", "Label", "Line settings", "State"].map((heading) => (
                <span key={heading} aria-hidden>
                  {heading}
                </span>
              ))}
            </div>
            {shown.length === 0 ? (
              <EmptyState title="No module fits the filter" />
            ) : (
              <EntryList
                label="Project modules"
                entries={shown}
                className="project-table"
                rowClassName="project-row"
                onClick={selectEntry}
                onOpen={({ id }) => openOfflineEntry(id)}
                onDelete={(entry) => remove(several.length > 0 ? several : [entry])}
                ticked={ticked}
                onTick={tick}
              >
                {row}
              </EntryList>
            )}
          </Section>
          {several.length > 1 ? (
            <SeveralEntries entries={several} onRemove={() => remove(several)} />
          ) : detailed ? (
            <EntryDetails
              key={detailed.id}
              entry={detailed}
              comparison={comparisons[detailed.id]}
              onRemove={() => remove([detailed])}
            />
          ) : (
            <Section title="Entry" grow>
              <EmptyState title="Choose a module">
                See its settings beside those of the real one, and edit, duplicate or write it. Tick several to edit
                them together.
              </EmptyState>
            </Section>
          )}
        </div>
      )}
      {dialog}
    </>
  );
}
