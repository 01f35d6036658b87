import { Button, Group, SegmentedControl, Text } from "@mantine/core";
import type { KeyboardEvent, ReactNode } from "react";
import { findModel } from "../../../../shared/devices/catalogue.ts";
import { moduleAt } from "../../../../shared/devices/meaning/frames.ts";
import { mapOf, sameTarget } from "../../../../shared/devices/target.ts";
import { modelName } from "../../../app/module-names.ts";
import { useModules, useSelectedModule } from "../../../app/modules-store.ts";
import { TabPage } from "../../../components/layout.tsx";
import { LineFields, useSelectedLine } from "../../../components/line-fields.tsx";
import { Notice } from "../../../components/notice.tsx";
import { modbusTargetOf, takeModule } from "./follow-module.ts";
import { FormField } from "./form-field.tsx";
import { MapView } from "./map-view.tsx";
import { ProbeView } from "./probe-view.tsx";
import {
  changeRegisters,
  editConnection,
  editView,
  type ModbusTarget,
  type Mode,
  problemsOf,
  useRegisters,
} from "./registers-store.ts";
import { WordsView } from "./words-view.tsx";

const MODES: { value: Mode; label: string }[] = [
  { value: "words", label: "Raw" },
  { value: "map", label: "Map" },
  { value: "probe", label: "Probe" },
];

function Counters(): ReactNode {
  const requests = useRegisters((state) => state.requests);
  const errors = useRegisters((state) => state.errors);
  return (
    <Group gap={4} ml="auto" wrap="nowrap">
      <Text size="xs" c="dimmed" className="register-counters">{`Requests: ${requests} · Errors: ${errors}`}</Text>
      <Button variant="subtle" size="compact-xs" onClick={() => useRegisters.setState({ requests: 0, errors: 0 })}>
        Reset
      </Button>
    </Group>
  );
}

/** Enter in the connection does what it does in the fields below, which belong to the mode on show. */
function submitOnEnter({ key, target, defaultPrevented }: KeyboardEvent): void {
  if (key !== "Enter" || defaultPrevented || !(target instanceof HTMLInputElement)) return;
  document.querySelector<HTMLFormElement>("#register-form")?.requestSubmit();
}

export function RegistersTab(): ReactNode {
  const mode = useRegisters((state) => state.mode);
  const target = useRegisters(({ view }) => view.target);
  const isIdle = useRegisters(({ reading, error }) => !reading && !error);
  const problem = useRegisters((state) => (state.error ? undefined : Object.values(problemsOf(state))[0]));
  const selected = useSelectedModule();
  const selectedTarget = modbusTargetOf(selected);
  const listed = useModules(({ modules }) => moduleAt(modules, target));
  const model = findModel(listed?.model ?? target.model, mapOf(listed?.target));

  useSelectedLine("registers", ({ port, baud, format }, module, asked) => {
    const { ownConnection, polling } = useRegisters.getState();
    if (!asked && (ownConnection || polling === "on")) return;
    if (modbusTargetOf(module)) takeModule(module);
    else if (target.port === "") editView({ target: { ...target, port, baud, format } });
  });

  return (
    <TabPage fill>
      <Group gap="xs" align="flex-end" onKeyDown={submitOnEnter}>
        <LineFields
          line={target}
          protocols={["rtu", "ascii"]}
          onChange={(change) => editConnection(change as Partial<ModbusTarget>)}
        />
        <FormField field="address" label="Address" width={62} />
        <FormField field="timeout" label="Timeout (ms)" width={88} placeholder="Auto" />
        {selected && selectedTarget && !sameTarget(selectedTarget, target) && (
          <Button variant="default" onClick={() => takeModule(selected)}>
            Use the selected module
          </Button>
        )}
      </Group>
      <Group gap="xs">
        <SegmentedControl
          aria-label="What to do"
          data={MODES}
          value={mode}
          onChange={(value) => changeRegisters({ mode: value as Mode })}
        />
        {problem && (
          <Text size="xs" c="var(--danger)" role="alert">
            {problem}
          </Text>
        )}
        <Counters />
      </Group>
      {selected?.target.kind === "bus" && selected.target.protocol === "dcon" && isIdle && mode === "words" && (
        <Notice>
          The selected {modelName(selected)} speaks DCON, which has no registers. Use the Terminal for it, or give the
          address of a Modbus device here.
        </Notice>
      )}
      {mode === "words" && <WordsView model={model} />}
      {mode === "map" && <MapView />}
      {mode === "probe" && <ProbeView />}
    </TabPage>
  );
}
