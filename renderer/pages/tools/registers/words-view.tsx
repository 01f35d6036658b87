import { Button, Group, NativeSelect } from "@mantine/core";
import { type FormEvent, type ReactNode, useState } from "react";
import { parseReference } from "../../../../shared/devices/mapped/files/addresses.ts";
import type { Model } from "../../../../shared/devices/model.ts";
import { TABLES, type TableName } from "../../../../shared/protocols/register-tables.ts";
import { VALUE_FORMATS, type ValueFormat } from "../../../../shared/tools/registers.ts";
import { useAction } from "../../../components/action.tsx";
import { Section } from "../../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../../components/notice.tsx";
import { FormField } from "./form-field.tsx";
import { ReadControls, useReadStatus } from "./polling.tsx";
import { RegisterTable } from "./register-table.tsx";
import { editView, placeOf, readShown, useRegisters } from "./registers-store.ts";
import { SavedViews } from "./saved-views.tsx";
import { TABLE_CHOICES } from "./table-choices.ts";
import { writeEntry } from "./write-entry.ts";

const FORMAT_CHOICES = Object.entries(VALUE_FORMATS).map(([value, label]) => ({ value, label }));

function PlaceFields(): ReactNode {
  const view = useRegisters((state) => state.view);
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
      <FormField field="offset" label="First (base 0)" width={88} />
      <FormField field="reference" label="Reference" width={76} />
      <FormField field="count" label="Count" width={54} />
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

/** 40001 in the field for base 0 is a true address to a SunSpec inverter, and a slip with any other device. */
function NumberingQuestion(): ReactNode {
  const typed = useRegisters(({ texts }) => texts.offset?.trim() ?? "");
  const place = /^[34]\d{4,5}$|^1\d{5}$/.test(typed) ? parseReference(typed) : undefined;
  if (!place) return null;
  const meant = `${TABLES[place.table].noun} ${place.offset}`;
  const action = (
    <Button variant="default" onClick={() => editView(place)}>
      Use {meant}
    </Button>
  );
  return (
    <Notice
      actions={action}
    >{`This field counts from 0. In a manual that starts at 40001, ${typed} is ${meant}.`}</Notice>
  );
}

/** A run of registers as they are, with no map. */
export function WordsView({ model }: { model: Model | undefined }): ReactNode {
  const view = useRegisters((state) => state.view);
  const error = useRegisters((state) => state.error);
  const place = useRegisters(placeOf);
  const readStatus = useReadStatus();
  const [written, setWritten] = useState<{ place: string; text: string }>();
  const write = useAction(async (offset: number, text: string, onDone: () => void) => {
    setWritten(undefined);
    setWritten({ place, text: await writeEntry(offset, text) });
    onDone();
  });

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
    void readShown();
  }

  const { label, writable } = TABLES[view.table];
  const advice = writable && "Type a value and press Enter to write it.";
  return (
    <>
      <form id="register-form" onSubmit={submit}>
        <Group gap="xs" align="flex-end">
          <PlaceFields />
          <ReadControls />
        </Group>
      </form>
      <NumberingQuestion />
      <ErrorNotice error={write.error ?? error} />
      <Section
        title={view.name || (model ? `${label} of the ${model.map?.name ?? model.name}` : label)}
        description={[readStatus, written?.place === place ? written.text : advice].filter(Boolean).join(" ")}
        actions={<SavedViews model={model} />}
        flush
        grow
      >
        <RegisterTable key={place + view.format} model={model} onWrite={onWrite} />
      </Section>
    </>
  );
}
