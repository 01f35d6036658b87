import { Button, Group, NativeSelect } from "@mantine/core";
import { IconPlayerPlay, IconPlayerStop } from "@tabler/icons-react";
import { type FormEvent, type ReactNode, useState } from "react";
import { hex } from "../../../../shared/bytes.ts";
import { findModel } from "../../../../shared/devices/catalogue.ts";
import { moduleAt } from "../../../../shared/devices/meaning/frames.ts";
import { registerBlocks } from "../../../../shared/devices/meaning/register-names.ts";
import { TABLE_NAMES, TABLES, type TableName } from "../../../../shared/protocols/register-tables.ts";
import {
  MOST_REGISTERS,
  modbusTargetSchema,
  type RegisterView,
  VALUE_FORMATS,
  type ValueFormat,
} from "../../../../shared/tools/registers.ts";
import { modelName } from "../../../app/module-names.ts";
import { useModules, useSelectedModule } from "../../../app/modules-store.ts";
import { useAction } from "../../../components/action.tsx";
import { clockTime } from "../../../components/clock-time.ts";
import { Section, TabPage } from "../../../components/layout.tsx";
import { LineFields, useSelectedLine } from "../../../components/line-fields.tsx";
import { ErrorNotice, Notice } from "../../../components/notice.tsx";
import { intervalChoices, useRepeat } from "../../../components/repeat.ts";
import { RegisterTable } from "./register-table.tsx";
import { editView, placeOf, readView, useRegisters, writeEntry } from "./registers-store.ts";
import { blockView, SavedViews } from "./saved-views.tsx";
import { WholeNumber } from "./whole-number.tsx";

const TABLE_CHOICES = TABLE_NAMES.map((value) => ({
  value,
  label: `${hex(TABLES[value].readCode)} ${TABLES[value].label}`,
}));
const FORMAT_CHOICES = Object.entries(VALUE_FORMATS).map(([value, label]) => ({ value, label }));

function editTarget(change: object): void {
  editView({ target: { ...useRegisters.getState().view.target, ...change } });
}

function PlaceFields({ view }: { view: RegisterView }): ReactNode {
  const multiple = useRegisters((state) => state.multiple);
  const { bits, writable } = TABLES[view.table];
  const writeChoices = bits ? ["05 Single", "15 Multiple"] : ["06 Single", "16 Multiple"];
  return (
    <>
      <NativeSelect
        label="Table"
        data={TABLE_CHOICES}
        value={view.table}
        onChange={(event) => editView({ table: event.currentTarget.value as TableName })}
      />
      <WholeNumber
        label="First (base 0)"
        width={92}
        min={0}
        max={0xffff}
        value={view.offset}
        onChange={(offset) => editView({ offset })}
      />
      <WholeNumber
        label="Count"
        width={60}
        min={1}
        max={MOST_REGISTERS}
        value={view.count}
        onChange={(count) => editView({ count })}
      />
      <NativeSelect
        label="Show as"
        disabled={bits}
        data={FORMAT_CHOICES}
        value={view.format}
        onChange={(event) => editView({ format: event.currentTarget.value as ValueFormat })}
      />
      <NativeSelect
        label="Write with"
        disabled={!writable}
        data={writeChoices}
        value={writeChoices[Number(multiple)]}
        onChange={(event) => useRegisters.setState({ multiple: event.currentTarget.selectedIndex === 1 })}
      />
    </>
  );
}

export function RegistersTab(): ReactNode {
  const { view, error, reading } = useRegisters();
  const { target } = view;
  const selectedModule = useSelectedModule();
  const model = findModel(useModules(({ modules }) => moduleAt(modules, target)?.model) ?? target.model);
  // Polling belongs to one place: choosing another ends it, so that nothing is read that the user did not ask for.
  const [polled, setPolled] = useState<string>();
  const [written, setWritten] = useState<{ place: string; text: string }>();
  const place = placeOf(view);
  const polling = polled === place;
  if (polled && !polling) setPolled(undefined);

  useSelectedLine("registers", (selected, module) => {
    const modbus = modbusTargetSchema.safeParse({ ...selected, model: module.model ?? undefined }).data;
    const [block] = registerBlocks(findModel(module.model));
    if (modbus) editView({ target: modbus, name: "", names: undefined, ...(block && blockView(block)) });
    else if (target.port === "") editTarget({ port: selected.port, baud: selected.baud, format: selected.format });
  });
  useRepeat(polling ? view.intervalMs : undefined, () => readView(true));
  const write = useAction(async (offset: number, text: string, onDone: () => void) => {
    setWritten(undefined);
    setWritten({ place, text: await writeEntry(offset, text) });
    onDone();
  });
  const read = useAction(readView);

  async function onWrite(offset: number, text: string): Promise<boolean> {
    let done = false;
    await write.run(offset, text, () => {
      done = true;
    });
    return done;
  }
  function submit(event: FormEvent): void {
    event.preventDefault();
    write.clearError();
    setWritten(undefined);
    void read.run();
  }

  const status = [
    reading ? `Read at ${clockTime(reading.time)}.` : "Not read.",
    written?.place === place
      ? written.text
      : TABLES[view.table].writable && "Type a value and press Enter to write it.",
  ];
  return (
    <TabPage fill>
      <form className="register-form" onSubmit={submit}>
        <Group gap="xs" align="flex-end">
          <LineFields line={target} protocols={["rtu", "ascii"]} onChange={editTarget} />
          <WholeNumber
            label="Address"
            width={70}
            min={1}
            max={255}
            value={target.address}
            onChange={(address) => editTarget({ address, model: undefined })}
          />
        </Group>
        <Group gap="xs" align="flex-end">
          <PlaceFields view={view} />
          <Button type="submit" ml="auto" aria-busy={read.busy}>
            Read
          </Button>
          <NativeSelect
            aria-label="Polling interval"
            data={intervalChoices(100, 250, 500, 1000, 2000, 5000, 10_000, view.intervalMs)}
            value={String(view.intervalMs)}
            onChange={(event) => editView({ intervalMs: Number(event.currentTarget.value) })}
          />
          <Button
            variant="default"
            w={80}
            leftSection={polling ? <IconPlayerStop size={14} /> : <IconPlayerPlay size={14} />}
            onClick={() => setPolled(polling ? undefined : place)}
          >
            {polling ? "Stop" : "Poll"}
          </Button>
        </Group>
      </form>
      {selectedModule?.target.kind === "bus" && selectedModule.target.protocol === "dcon" && !reading && !error && (
        <Notice>
          The selected {modelName(selectedModule)} speaks DCON, which has no registers. Use the Terminal for it, or give
          the address of a Modbus device here.
        </Notice>
      )}
      <ErrorNotice error={write.error ?? error} />
      <Section
        title={view.name || `${TABLES[view.table].label}${model ? ` of the ${model.name}` : ""}`}
        description={status.filter(Boolean).join(" ")}
        actions={<SavedViews model={model} />}
        flush
        grow
      >
        <RegisterTable key={place + view.format} model={model} onWrite={onWrite} />
      </Section>
    </TabPage>
  );
}
