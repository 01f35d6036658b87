import { Button, Stack, TextInput } from "@mantine/core";
import { IconFileDescription, IconPlus, IconSearch } from "@tabler/icons-react";
import { type ReactNode, useMemo, useState } from "react";
import { removeEntries } from "../../../shared/project/edit.ts";
import { addressOf, type Entry } from "../../../shared/project/project.ts";
import { statusWords } from "../../../shared/project/results.ts";
import { openOfflineEntry, useModules } from "../../app/modules-store.ts";
import { EmptyState, Section } from "../../components/layout.tsx";
import { count } from "../../components/words.ts";
import { AddDialog } from "./add-dialogs.tsx";
import { EntryDetails } from "./entry-details.tsx";
import { EntryList, EntryPlace, selectEntry } from "./entry-list.tsx";
import { importTable, openProject, useRecentFiles } from "./file-actions.ts";
import { ProblemTag, StatusTag } from "./status-tags.tsx";
import { editProject, type Overview, useEntry, useOverview, useProject, useSelectedId } from "./store.ts";
import { attempt, type Comparisons, captureModules, useComparisons } from "./work-store.ts";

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
                {file.name}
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
  return useMemo(() => {
    const words = filter.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length === 0) return entries;
    return entries.filter((entry) => {
      const comparison = comparisons[entry.id];
      const problems = problemsOf.get(entry.id)?.map(({ kind, blocking }) => `${kind} ${blocking ? "error" : ""}`);
      const text = [
        entry.label,
        entry.model,
        entry.port,
        addressOf(entry),
        entry.mac,
        comparison && statusWords(comparison),
        problems,
      ];
      const haystack = text.join(" ").toLowerCase();
      return words.every((word) => haystack.includes(word));
    });
  }, [entries, problemsOf, comparisons, filter]);
}

export function ModulesView(): ReactNode {
  const overview = useOverview();
  const comparisons = useComparisons();
  const selected = useEntry(useSelectedId());
  const [adding, setAdding] = useState(false);
  const [filter, setFilter] = useState("");
  const shown = useFiltered(overview, comparisons, filter);
  const dialog = adding && <AddDialog onClose={() => setAdding(false)} />;

  function remove(entry: Entry): void {
    const neighbour = shown[shown.indexOf(entry) + 1] ?? shown[shown.indexOf(entry) - 1];
    editProject((project) => removeEntries(project, new Set([entry.id])));
    if (neighbour) selectEntry(neighbour);
  }

  function row(entry: Entry): ReactNode {
    const [problem, comparison] = [overview.problemsOf.get(entry.id)?.[0], comparisons[entry.id]];
    return (
      <>
        <span title={entry.port}>{entry.port?.replace(/^\/dev\/|^\w+:\/\//, "") ?? "LAN"}</span>{" "}
        <span>
          <EntryPlace entry={entry} />
        </span>{" "}
        <span>{entry.model}</span> <span title={entry.label}>{entry.label}</span>{" "}
        <span>
          {comparison && !problem?.blocking ? (
            <StatusTag status={comparison.status} init={comparison.init} />
          ) : (
            problem && <ProblemTag problem={problem} />
          )}
        </span>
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
        onChange={(event) => setFilter(event.currentTarget.value)}
      />
      <AddFound />
      <Button variant="default" leftSection={<IconPlus size={14} />} onClick={() => setAdding(true)}>
        Add module…
      </Button>
    </>
  );
  return (
    <>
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
            <div className="project-row project-heads" aria-hidden>
              {["Port", "Address", "Model", "Label", "State"].map((heading) => (
                <span key={heading}>{heading}</span>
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
                onDelete={remove}
              >
                {row}
              </EntryList>
            )}
          </Section>
          {selected ? (
            <EntryDetails
              key={selected.id}
              entry={selected}
              comparison={comparisons[selected.id]}
              onRemove={() => remove(selected)}
            />
          ) : (
            <Section title="Entry" grow>
              <EmptyState title="Choose a module">
                See its settings beside those of the real one, and edit, duplicate or write it.
              </EmptyState>
            </Section>
          )}
        </div>
      )}
      {dialog}
    </>
  );
}
