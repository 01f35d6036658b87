import { Button, Group, TextInput } from "@mantine/core";
import { type FormEvent, type ReactNode, useState } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { MapValue, RegisterMap } from "../../../shared/devices/mapped/register-map.ts";
import { prepareWrite } from "../../../shared/devices/mapped/settings.ts";
import { api } from "../../app/api.ts";
import { useAction } from "../../components/action.tsx";
import { showPlan } from "../../components/settings/plan-dialog.tsx";
import { invalidateSettings } from "../../components/settings/settings-store.ts";

/** By the same plan and read-back as a setting. Resolves to whether anything was sent. */
async function writeValue(listed: ListedModule, whole: RegisterMap, name: string, typed: string): Promise<boolean> {
  const { map, changes } = prepareWrite(whole, new Map([[name, typed]]));
  const module = { ...listed, target: { ...listed.target, map } };
  const result = await showPlan(module, changes, await api.call("settings.plan", { target: module.target, changes }));
  // What that plan read back covers this one value only.
  if (result) invalidateSettings(listed.id);
  return result !== undefined;
}

interface WriteCellProps {
  module: ListedModule;
  map: RegisterMap;
  value: MapValue;
}

export function WriteCell({ module, map, value: { name, type } }: WriteCellProps): ReactNode {
  const [text, setText] = useState("");
  const write = useAction(async (typed: string) => (await writeValue(module, map, name, typed)) && setText(""));
  function submit(event: FormEvent): void {
    event.preventDefault();
    void write.run(text);
  }
  const button = { variant: "default", size: "compact-xs", "aria-busy": write.busy };
  return (
    <form onSubmit={submit}>
      {type === "bool" ? (
        <Group gap={4} wrap="nowrap">
          <Button {...button} aria-label={`Switch ${name} on`} onClick={() => write.run("on")}>
            On…
          </Button>
          <Button {...button} aria-label={`Switch ${name} off`} onClick={() => write.run("off")}>
            Off…
          </Button>
        </Group>
      ) : (
        <Group gap={4} wrap="nowrap">
          <TextInput
            w={120}
            aria-label={`New value of ${name}`}
            autoComplete="off"
            error={write.error !== undefined}
            value={text}
            onChange={(event) => {
              setText(event.currentTarget.value);
              write.clearError();
            }}
          />
          <Button {...button} type="submit" aria-label={`Write ${name}`}>
            Write…
          </Button>
        </Group>
      )}
      {write.error && (
        <div role="alert" className="values-problem">
          {write.error.message}
        </div>
      )}
    </form>
  );
}
