import { Anchor, Table, Text } from "@mantine/core";
import { useInViewport } from "@mantine/hooks";
import { type ReactNode, useMemo } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { type IoPart, partsOf } from "../../../shared/devices/io.ts";
import { mapOf } from "../../../shared/devices/target.ts";
import { findSetting } from "../../../shared/devices/validation.ts";
import { modelOf } from "../../../shared/project/entry-model.ts";
import { addressOf, type Entry } from "../../../shared/project/project.ts";
import type { LiveSubject } from "../../app/feature.ts";
import { unlessName } from "../../app/language/current.ts";
import { useLabel } from "../../app/module-labels.ts";
import { describeLine, modelName } from "../../app/module-names.ts";
import { openModule, openOfflineEntry } from "../../app/modules-store.ts";
import { Address } from "../../components/address.tsx";
import { ModuleState } from "../../components/module-state.tsx";
import { NoValue } from "../../components/no-value.tsx";
import { StatusTag } from "../../pages/project/status-tags.tsx";
import { LiveTag } from "../io/live.tsx";
import { useLiveIo } from "../io/use-live-io.ts";
import type { BusRow } from "./project-state.ts";
import { Inputs, Outputs, Unreadable, Watchdog } from "./readings.tsx";

const PARTS: IoPart[] = ["di", "do", "ai", "ao", "watchdog", "values"];
/** Counters are shown only where they are all the inputs that a module has. */
const WITH_COUNTERS: IoPart[] = [...PARTS, "counters"];
const INTERVAL_MS = 1000;
const MOST_DIFFERENCES_NAMED = 3;
const MOST_VALUES = 6;

/** Of a register map, which can hold hundreds of values, only the first few are read. */
function briefSubject(module: ListedModule): LiveSubject {
  const { target } = module;
  const whole = mapOf(target);
  const map = whole && { ...whole, values: whole.values.filter(({ access }) => access !== "w").slice(0, MOST_VALUES) };
  const brief = map && target.kind === "bus" ? { ...module, target: { ...target, map } } : module;
  return { kind: "live", module: brief, model: findModel(module.model, map) };
}

function LiveCells({ subject }: { subject: LiveSubject }): ReactNode {
  const layout = subject.model?.io;
  const live = useLiveIo(subject, layout?.di || layout?.ai ? PARTS : WITH_COUNTERS, INTERVAL_MS);
  if (!live || !layout) return null;
  const { reading, error } = live;
  if (!reading) {
    return (
      <Table.Td colSpan={3}>
        <LiveTag live={live} /> {live.status === "failed" && <span className="muted">{error?.message}</span>}
      </Table.Td>
    );
  }
  return (
    <>
      <Table.Td>
        <Inputs reading={reading} layout={layout} />
        <Unreadable reading={reading} parts={["di", "ai", "counters", "values"]} />
      </Table.Td>
      <Table.Td>
        <Outputs reading={reading} layout={layout} />
        <Unreadable reading={reading} parts={["do", "ao"]} />
      </Table.Td>
      <Table.Td>
        <Watchdog state={reading.watchdog} />
        <Unreadable reading={reading} parts={["watchdog"]} />
      </Table.Td>
    </>
  );
}

function Remark({ children }: { children: ReactNode }): ReactNode {
  return (
    <Table.Td colSpan={3} className="muted">
      {children}
    </Table.Td>
  );
}

function IoCells({ module, live }: { module: ListedModule; live: boolean }): ReactNode {
  const subject = useMemo(() => briefSubject(module), [module]);
  const layout = subject.model?.io;
  if (!subject.model) return <Remark>Open it to say which model it is.</Remark>;
  if (!layout || !partsOf(layout).some((part) => WITH_COUNTERS.includes(part)))
    return <Remark>No inputs or outputs</Remark>;
  if (live) return <LiveCells subject={subject} />;
  return ["inputs", "outputs", "watchdog"].map((column) => (
    <Table.Td key={column}>
      <NoValue />
    </Table.Td>
  ));
}

function Difference({ entry, comparison }: BusRow): ReactNode {
  if (!entry) return <span className="muted">Not in the project</span>;
  if (!comparison) return <span className="muted">Not compared</span>;
  const model = modelOf(entry);
  const names = comparison.differences.map(({ key }) => (model && findSetting(model, key)?.label) ?? key);
  const more = names.length > MOST_DIFFERENCES_NAMED ? ["…"] : [];
  return (
    <>
      <StatusTag status={comparison.status} init={comparison.init} />
      <Text size="xs" c="dimmed" title={names.join("\n")}>
        {[...names.slice(0, MOST_DIFFERENCES_NAMED), ...more].join(", ")}
      </Text>
    </>
  );
}

function Name({ label, model, onOpen }: { label: string | undefined; model: string; onOpen(): void }): ReactNode {
  return (
    <Anchor component="button" className="bus-name" onClick={onOpen}>
      {label && <b translate="no">{label} </b>}
      <span translate={unlessName(model)}>{model}</span>
    </Anchor>
  );
}

interface RowProps {
  row: BusRow;
  withProject: boolean;
}

interface ModuleRowProps extends RowProps {
  module: ListedModule;
  /** Which modules are polled. */
  polling: "none" | "all" | "in-view";
}

export function ModuleRow({ module, row, polling, withProject }: ModuleRowProps): ReactNode {
  const { target } = module;
  const { ref, inViewport } = useInViewport<HTMLTableRowElement>();
  const label = useLabel(target) ?? (row.entry?.model === module.model ? row.entry.label : undefined);
  const span = module.init ? 1 : findModel(module.model)?.addressCount;
  return (
    <Table.Tr ref={ref}>
      <Table.Td>{target.kind === "bus" && <Address value={target.address} span={span} />}</Table.Td>
      <Table.Td>
        <Name label={label} model={modelName(module)} onOpen={() => openModule(module.id)} />{" "}
        <ModuleState module={module} />
        <Text size="xs" c="dimmed" className="bus-line">
          {target.kind === "bus" && describeLine(target)}
        </Text>
      </Table.Td>
      <IoCells module={module} live={polling === "all" || (polling === "in-view" && inViewport)} />
      {withProject && (
        <Table.Td>
          <Difference {...row} />
        </Table.Td>
      )}
    </Table.Tr>
  );
}

export function EntryRow({ entry, row }: { entry: Entry; row: BusRow }): ReactNode {
  const address = addressOf(entry);
  return (
    <Table.Tr>
      <Table.Td>{address !== null && <Address value={address} />}</Table.Td>
      <Table.Td>
        <Name label={entry.label} model={entry.model} onOpen={() => openOfflineEntry(entry.id)} />
      </Table.Td>
      <Remark>In the project, but not among the modules found</Remark>
      <Table.Td>
        <Difference {...row} />
      </Table.Td>
    </Table.Tr>
  );
}
