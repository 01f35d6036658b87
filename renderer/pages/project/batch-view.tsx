import { Autocomplete, Button, Checkbox, Group, NativeSelect, Progress, Stack, Text } from "@mantine/core";
import {
  type Icon,
  IconAlertTriangle,
  IconArrowsExchange,
  IconCheck,
  IconCircleCheck,
  IconPencil,
  IconPlug,
  IconStack2,
} from "@tabler/icons-react";
import { type ReactNode, useEffect, useMemo } from "react";
import { create } from "zustand";
import { isKnownByMapAlone } from "../../../shared/project/entry-model.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { BatchState } from "../../../shared/project/results.ts";
import { api } from "../../app/api.ts";
import { confirm } from "../../components/confirm.tsx";
import { EmptyState, Section } from "../../components/layout.tsx";
import { Tag, type Tone } from "../../components/notice.tsx";
import { EntryList, EntryPlace, selectEntry } from "./entry-list.tsx";
import { usePortPaths } from "./ports-view.tsx";
import { useProject } from "./store.ts";
import { attempt, currentJob, stopWork, useWork, whileBusy } from "./work-store.ts";
import { Step } from "./write-steps.tsx";

const BUSY = "Batch commissioning";

const PHASES: Record<BatchState["phase"], { title: string; tone: Tone; icon: Icon }> = {
  idle: { title: "Ready", tone: "neutral", icon: IconStack2 },
  waiting: { title: "Waiting for a module", tone: "info", icon: IconPlug },
  writing: { title: "Writing", tone: "warning", icon: IconPencil },
  swap: { title: "Swap the module", tone: "ok", icon: IconArrowsExchange },
  rejected: { title: "Not this module", tone: "danger", icon: IconAlertTriangle },
  finished: { title: "Finished", tone: "ok", icon: IconCircleCheck },
};

interface Options {
  port?: string;
  /** Empty for all. */
  model: string;
  factoryNew: boolean;
  moveOutputs: boolean;
}

const useOptions = create<Options>(() => ({ model: "", factoryNew: false, moveOutputs: false }));

async function showProgress(ids: string[], reset = false): Promise<void> {
  const batch = await api.call("project.batchProgress", { ...currentJob(ids), reset });
  useWork.setState((work) =>
    work.busy === BUSY ? {} : { batch: { ...batch, last: reset ? undefined : work.batch?.last } },
  );
}

async function start(ids: string[], port: string): Promise<void> {
  const { factoryNew, moveOutputs } = useOptions.getState();
  try {
    useWork.setState({
      batch: await whileBusy(BUSY, () =>
        api.call("project.batch", { ...currentJob(ids), port, factoryNew, moveOutputs }),
      ),
    });
  } finally {
    await showProgress(ids);
  }
}

async function startOver(ids: string[]): Promise<void> {
  const message = "Every entry is open again, and a module that is done already is no longer recognised.";
  if (await confirm({ title: "Forget which modules are done?", message, confirmLabel: "Start over" }))
    await showProgress(ids, true);
}

function Instruction({ batch: { phase, message } }: { batch: BatchState }): ReactNode {
  const { title, tone, icon: Picture } = PHASES[phase];
  return (
    <div className="project-instruction" data-tone={tone} role="status">
      <Picture size={40} aria-hidden />
      <div>
        <Text fz={22} fw={650} lh={1.3}>
          {title}
        </Text>
        <Text size="lg">{message}</Text>
      </div>
    </div>
  );
}

function Queue({ batch: { done, pending }, modules }: { batch: BatchState; modules: Entry[] }): ReactNode {
  const entries = useMemo(() => {
    const byId = new Map(modules.map((entry) => [entry.id, entry]));
    return [...pending, ...done].flatMap((id) => byId.get(id) ?? []);
  }, [modules, done, pending]);
  return (
    <Section title="Order" description="All-factory entries come last." flush grow>
      <EntryList
        label="Batch order"
        entries={entries}
        className="project-table"
        rowClassName="project-queue-row"
        onClick={selectEntry}
        onOpen={selectEntry}
      >
        {(entry) => (
          <>
            <span>
              <EntryPlace entry={entry} />
            </span>{" "}
            <span>{entry.model}</span> <span translate="no">{entry.label}</span>{" "}
            <span>
              {entry.id === pending[0] && <Tag tone="info">Next</Tag>}
              {done.includes(entry.id) && (
                <Tag tone="ok" icon={IconCheck}>
                  Done
                </Tag>
              )}
            </span>
          </>
        )}
      </EntryList>
    </Section>
  );
}

export function BatchView(): ReactNode {
  const { modules, ports } = useProject((state) => state.project);
  const { busy, batch } = useWork();
  const options = useOptions();
  const paths = usePortPaths();
  const models = [
    ...new Set(
      modules.filter((entry) => entry.port !== undefined && !isKnownByMapAlone(entry)).map((entry) => entry.model),
    ),
  ];
  const model = models.includes(options.model) ? options.model : "";
  const ids = useMemo(
    () => modules.filter((entry) => !model || entry.model === model).map(({ id }) => id),
    [modules, model],
  );
  useEffect(() => void showProgress(ids).catch(console.warn), [ids]);
  if (models.length === 0) {
    return (
      <EmptyState icon={IconStack2} title="There is no RS-485 module to commission">
        Add one, and duplicate it for the whole box. Each module that you then plug in gets the next entry.
      </EmptyState>
    );
  }
  if (!batch) return null;

  const running = busy === BUSY;
  const port = options.port ?? ports[0]?.path ?? "";
  const total = batch.done.length + batch.pending.length;
  return (
    <div className="project-columns">
      <Section title="Batch commissioning" description="Each module gets the next entry." flush grow>
        <Stack gap="sm" p="sm" className="project-scroll">
          <Group gap="xs" align="end" wrap="nowrap">
            <Autocomplete
              label="Bench port"
              flex={1}
              data={paths}
              filter={({ options: all }) => all}
              disabled={running}
              maxLength={260}
              value={port}
              onChange={(text) => useOptions.setState({ port: text })}
            />
            <NativeSelect
              label="Entries"
              data={[{ value: "", label: "All models" }, ...models]}
              disabled={running}
              value={model}
              onChange={(event) => useOptions.setState({ model: event.currentTarget.value })}
            />
            <Button
              variant="default"
              disabled={running || batch.done.length === 0}
              onClick={() => attempt(() => startOver(ids))}
            >
              Start over…
            </Button>
            <Button
              variant={running ? "default" : "filled"}
              disabled={!running && (!port.trim() || batch.pending.length === 0)}
              onClick={() => (running ? stopWork() : attempt(() => start(ids, port.trim())))}
            >
              {running ? "Stop" : batch.done.length > 0 ? "Carry on" : "Start"}
            </Button>
          </Group>
          <Checkbox
            label="Also take factory-new modules that are not in INIT mode"
            disabled={running}
            checked={options.factoryNew}
            onChange={(event) => useOptions.setState({ factoryNew: event.currentTarget.checked })}
          />
          <Checkbox
            label="Nothing is wired to the outputs: they may move"
            disabled={running}
            checked={options.moveOutputs}
            onChange={(event) => useOptions.setState({ moveOutputs: event.currentTarget.checked })}
          />
          <Instruction batch={batch} />
          <Group gap="sm" wrap="nowrap">
            <Progress flex={1} aria-label="Modules done" value={(100 * batch.done.length) / Math.max(1, total)} />
            <Text fw={600}>
              {batch.done.length} of {total} done
            </Text>
          </Group>
          {batch.last && <Step key={batch.last.id} step={batch.last} isPlan={false} startsOpen />}
        </Stack>
      </Section>
      <Queue batch={batch} modules={modules} />
    </div>
  );
}
