import { Autocomplete, Group, NativeSelect, Text, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { models, requireModel } from "../../../shared/devices/catalogue.ts";
import type { Model } from "../../../shared/devices/model.ts";
import { domainOf, type Values } from "../../../shared/devices/setting.ts";
import { readNumber } from "../../../shared/devices/typed-value.ts";
import { checkChanges } from "../../../shared/devices/validation.ts";
import { addEntry, duplicateEntry, lineSettingsBeside } from "../../../shared/project/edit.ts";
import { completeValues } from "../../../shared/project/entry-values.ts";
import { takesMap } from "../../../shared/project/fitting.ts";
import { lineChoices } from "../../../shared/project/places.ts";
import { DEFAULT_PORT_NAME, describeEntry, type Entry, MAX_LABEL_LENGTH } from "../../../shared/project/project.ts";
import { useApp } from "../../app/app-store.ts";
import { NumberField } from "../../components/number-field.tsx";
import { ValueInput } from "../../components/settings/value-input.tsx";
import { selectEntry } from "./entry-list.tsx";
import { FormDialog } from "./form-dialog.tsx";
import { MapChoice } from "./map-choice.tsx";
import { editProject, useProject } from "./store.ts";
import { useWork } from "./work-store.ts";

const COUNT = { min: 1, max: 255, step: 1 };
const ADDRESS = { min: 0, max: 255, step: 1 };

function LineFields({
  model,
  line,
  onChange,
}: {
  model: Model;
  line: Values;
  onChange(change: Values): void;
}): ReactNode {
  const context = { values: completeValues(model, line), firmware: null };
  return (
    <div className="project-line-fields">
      {lineChoices(model, context.values).map((setting) => (
        <div key={setting.key}>
          <Text component="div" size="sm" fw={500} aria-hidden>
            {setting.label}
          </Text>
          <ValueInput
            label={setting.label}
            domain={domainOf(setting, context)}
            value={context.values[setting.key]}
            onChange={(value) => onChange({ [setting.key]: value })}
          />
        </div>
      ))}
    </div>
  );
}

const familyOf = ({ familyNotes }: Model): string => familyNotes?.title ?? "Others";
const MODEL_OPTIONS = [...new Set(models.map(familyOf))].map((group) => ({
  group,
  items: models
    .filter((model) => familyOf(model) === group)
    .map(({ name, summary }) => ({ value: name, label: `${name}: ${summary}` })),
}));

export function AddDialog({ onClose }: { onClose(): void }): ReactNode {
  const start = useProject((state) => state.project);
  const { ports, modules } = start;
  const attached = useApp((state) => state.ports).filter(({ path }) => !ports.some((port) => port.path === path));
  const portNames = [...new Set([...ports.map(({ name }) => name), ...attached.map(({ path }) => path)])];
  const last = modules.at(-1);
  const [model, setModel] = useState(models.find(({ name }) => name === last?.model)?.name ?? models[0]?.name ?? "");
  // A real port is never picked unasked: something else may be behind it.
  const firstPort = useApp((state) => (state.info.demo ? "demo" : DEFAULT_PORT_NAME));
  const [port, setPort] = useState(last?.port ?? ports[0]?.name ?? firstPort);
  const [address, setAddress] = useState("");
  const [label, setLabel] = useState("");
  const [amount, setAmount] = useState("1");
  const [chosenLine, setChosenLine] = useState<Values>({});
  const [map, setMap] = useState(last?.map);
  const chosen = requireModel(model);
  const onBus = chosen.addressCount > 0;
  // What was chosen for another model stays only if this one can have it.
  const allowed = checkChanges(chosen, { values: {}, firmware: null }, chosenLine).values;
  const line = { ...lineSettingsBeside(start, port.trim(), chosen), ...allowed };
  const offersMap = takesMap(chosen);

  function add(): void {
    editProject((project) => {
      const added = addEntry(project, {
        model,
        label: label.trim(),
        port: port.trim() || undefined,
        address: onBus && address.trim() ? readNumber(address, ADDRESS) : undefined,
        line,
        map: offersMap ? map : undefined,
      });
      const entry = added.modules.at(-1) as Entry;
      const result = duplicateEntry(added, entry, readNumber(amount, COUNT) - 1);
      useWork.setState({ ticked: new Set() });
      selectEntry(entry);
      return result;
    });
  }
  return (
    <FormDialog title="Add a module" submitLabel="Add" onSubmit={add} onClose={onClose} zIndex={190}>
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
          <NumberField
            label="Address"
            placeholder="First free one"
            rule={ADDRESS}
            value={address}
            onChange={setAddress}
          />
        </Group>
      )}
      {onBus && (
        <LineFields model={chosen} line={line} onChange={(change) => setChosenLine({ ...chosenLine, ...change })} />
      )}
      {offersMap && <MapChoice map={map} onChange={setMap} />}
      <Group grow align="start">
        <TextInput
          label="Label"
          maxLength={MAX_LABEL_LENGTH}
          value={label}
          onChange={(event) => setLabel(event.currentTarget.value)}
        />
        <NumberField label="How many" rule={COUNT} value={amount} onChange={setAmount} />
      </Group>
    </FormDialog>
  );
}

export function DuplicateDialog({ entry, onClose }: { entry: Entry; onClose(): void }): ReactNode {
  const [copies, setCopies] = useState("1");
  const duplicate = (): void => editProject((project) => duplicateEntry(project, entry, readNumber(copies, COUNT)));
  return (
    <FormDialog
      title={`Duplicate ${describeEntry(entry)}`}
      submitLabel="Duplicate"
      onSubmit={duplicate}
      onClose={onClose}
    >
      {entry.port
        ? "The copies have the same settings, and take the next free addresses. A number at the end of the label rises too."
        : "The copies have the same settings, and take the next IP addresses. A number at the end of the label rises too."}
      <NumberField label="Copies" data-autofocus rule={COUNT} value={copies} onChange={setCopies} />
    </FormDialog>
  );
}
