import { Button, Group, NativeSelect, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { models } from "../../../shared/devices/catalogue.ts";
import { ANY_DCON } from "../../../shared/devices/common/numbered-family.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { api } from "../../app/api.ts";
import { useAction } from "../../components/action.tsx";
import { Section } from "../../components/layout.tsx";
import { ErrorNotice } from "../../components/notice.tsx";

/** Lets the user say what a module is, when its own answer does not. */
export function ModelChoice({ module }: { module: ListedModule }): ReactNode {
  const [model, setModel] = useState(module.model ?? "");
  const choose = useAction(async (name: string) => {
    await api.call("modules.setModel", { id: module.id, model: name });
    setModel(name);
  });
  const fitsDcon = module.model === null && module.candidates.includes(ANY_DCON);
  const known = module.candidates.filter((name) => name !== ANY_DCON);
  const offered = models.filter(({ addressCount }) => addressCount > 0 === (module.target.kind === "bus"));
  const group = (label: string, fitting: boolean): ReactNode => {
    const members = offered.filter(({ name }) => module.candidates.includes(name) === fitting);
    if (members.length === 0) return null;
    return (
      <optgroup label={label}>
        {members.map(({ name, summary }) => (
          <option key={name} value={name}>
            {name}: {summary}
          </option>
        ))}
      </optgroup>
    );
  };
  const answer = module.identity ? `It calls itself ${module.identity}` : "It answers, but gives no name";
  const fit = known.length > 0 ? `Its answers fit: ${known.join(", ")}.` : "That fits no known model.";
  return (
    <Section title={module.model ? "Model" : "Which model is this?"}>
      <Text>
        {module.model
          ? "The model was chosen by you. If it is not the one on the case, correct it here."
          : `${answer}. ${fit}`}
      </Text>
      {!module.model && (
        <Text c="dimmed">
          Choose the name printed on its case, and only if it is in the list: the same command can mean something else
          to another device. The choice is remembered.
        </Text>
      )}
      <Group gap="xs">
        <NativeSelect
          aria-label="Model"
          w={420}
          value={model}
          onChange={(event) => setModel(event.currentTarget.value)}
        >
          <option value="" disabled>
            Choose a model…
          </option>
          {group("Fits its answers", true)}
          {group(module.candidates.length > 0 ? "Other models" : "Models", false)}
        </NativeSelect>
        <Button disabled={model === (module.model ?? "")} aria-busy={choose.busy} onClick={() => choose.run(model)}>
          Use this model
        </Button>
      </Group>
      {fitsDcon && (
        <Group gap="xs">
          <Button variant="default" onClick={() => choose.run(ANY_DCON)}>
            Use as any DCON module
          </Button>
          <Text c="dimmed" flex={1}>
            Its address, baud rate and checksum can then be changed. Nothing else in it is touched.
          </Text>
        </Group>
      )}
      <ErrorNotice error={choose.error} />
    </Section>
  );
}
