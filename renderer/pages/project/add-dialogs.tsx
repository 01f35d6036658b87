import { Autocomplete, Button, Group, Modal, NativeSelect, NumberInput, Stack, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { models, requireModel } from "../../../shared/devices/catalogue.ts";
import { parseNumber } from "../../../shared/devices/values.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { addEntry, duplicateEntry } from "../../../shared/project/edit.ts";
import { DEFAULT_PORT_NAME, describeEntry, type Entry, MAX_LABEL_LENGTH } from "../../../shared/project/project.ts";
import { useApp } from "../../app/app-store.ts";
import { useAction } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice } from "../../components/notice.tsx";
import { selectEntry } from "./entry-list.tsx";
import { editProject, useProject } from "./store.ts";

interface FormDialogProps {
  title: string;
  submitLabel: string;
  onSubmit(): void;
  onClose(): void;
  children: ReactNode;
}

function FormDialog({ title, submitLabel, onSubmit, onClose, children }: FormDialogProps): ReactNode {
  useFocusReturn();
  const submit = useAction(() => {
    onSubmit();
    onClose();
  });
  return (
    <Modal opened title={title} onClose={onClose} size={460}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void submit.run();
        }}
      >
        <Stack gap="sm">
          {children}
          <ErrorNotice error={submit.error} />
          <Group justify="flex-end" gap="xs">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit">{submitLabel}</Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

function CountInput({
  label,
  value,
  onChange,
}: {
  label: string;
  value: number | string;
  onChange(value: number | string): void;
}): ReactNode {
  return (
    <NumberInput
      label={label}
      min={1}
      max={255}
      allowDecimal={false}
      required
      withAsterisk={false}
      hideControls
      data-autofocus
      value={value}
      onChange={onChange}
    />
  );
}

function parseAddress(text: string): number | undefined {
  if (!text.trim()) return undefined;
  const address = parseNumber(text);
  if (address !== undefined && Number.isInteger(address) && address >= 0 && address <= 255) return address;
  throw new MultidropError("invalid-value", "The address must be a whole number from 0 to 255, like 5 or 0x1F.");
}

const MODEL_OPTIONS = models.map(({ name, summary }) => ({ value: name, label: `${name}: ${summary}` }));

export function AddDialog({ onClose }: { onClose(): void }): ReactNode {
  const { ports, modules } = useProject((state) => state.project);
  const attached = useApp((state) => state.ports).filter(({ path }) => !ports.some((port) => port.path === path));
  const portNames = [...new Set([...ports.map(({ name }) => name), ...attached.map(({ path }) => path)])];
  const last = modules.at(-1);
  const [model, setModel] = useState(
    MODEL_OPTIONS.find(({ value }) => value === last?.model)?.value ?? models[0]?.name ?? "",
  );
  // A real port is never picked unasked: something else may be behind it.
  const firstPort = useApp((state) => (state.info.demo ? "demo" : DEFAULT_PORT_NAME));
  const [port, setPort] = useState(last?.port ?? ports[0]?.name ?? firstPort);
  const [address, setAddress] = useState("");
  const [label, setLabel] = useState("");
  const [amount, setAmount] = useState<number | string>(1);
  const onBus = requireModel(model).addressCount > 0;

  function add(): void {
    editProject((project) => {
      const added = addEntry(project, {
        model,
        label: label.trim(),
        port: port.trim() || undefined,
        address: onBus ? parseAddress(address) : undefined,
      });
      const entry = added.modules.at(-1) as Entry;
      const result = duplicateEntry(added, entry, Math.max(0, Number(amount) - 1));
      selectEntry(entry);
      return result;
    });
  }
  return (
    <FormDialog title="Add a module" submitLabel="Add" onSubmit={add} onClose={onClose}>
      <NativeSelect
        label="Model"
        data={MODEL_OPTIONS}
        data-autofocus
        value={model}
        onChange={(event) => setModel(event.currentTarget.value)}
      />
      {onBus && (
        <Group grow align="start">
          <Autocomplete
            label="Port"
            data={portNames}
            filter={({ options }) => options}
            openOnFocus={false}
            maxLength={260}
            value={port}
            onChange={setPort}
          />
          <TextInput
            label="Address"
            placeholder="First free one"
            value={address}
            onChange={(event) => setAddress(event.currentTarget.value)}
          />
        </Group>
      )}
      <Group grow align="start">
        <TextInput
          label="Label"
          maxLength={MAX_LABEL_LENGTH}
          value={label}
          onChange={(event) => setLabel(event.currentTarget.value)}
        />
        <CountInput label="How many" value={amount} onChange={setAmount} />
      </Group>
    </FormDialog>
  );
}

export function DuplicateDialog({ entry, onClose }: { entry: Entry; onClose(): void }): ReactNode {
  const [copies, setCopies] = useState<number | string>(1);
  const duplicate = (): void => editProject((project) => duplicateEntry(project, entry, Number(copies)));
  return (
    <FormDialog
      title={`Duplicate ${describeEntry(entry)}`}
      submitLabel="Duplicate"
      onSubmit={duplicate}
      onClose={onClose}
    >
      The copies have the same settings, and take the next {entry.port ? "free" : "IP"} addresses. A number at the end
      of the label rises too.
      <CountInput label="Copies" value={copies} onChange={setCopies} />
    </FormDialog>
  );
}
