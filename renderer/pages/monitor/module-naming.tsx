import { Button, Group, Input, NativeSelect, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import { domainOf, type Values } from "../../../shared/devices/setting.ts";
import { busModels } from "../../../shared/monitor/knowledge.ts";
import { placeKey } from "../../../shared/monitor/pairer.ts";
import type { ModuleReport } from "../../../shared/monitor/report.ts";
import { ValueInput } from "../../components/settings/value-input.tsx";
import { namedHere, nameModule, useMonitor } from "./monitor-store.ts";

const SOURCES = {
  user: undefined,
  project: "From the project",
  heard: "The module told the master its name",
} as const;

/** The model of one module, and the settings that its values cannot be decoded without. */
export function ModuleNaming({ module, missing }: { module: ModuleReport; missing: readonly string[] }): ReactNode {
  const named = useMonitor((store) => namedHere(store)?.[placeKey(module)]);
  const given = named?.settings ?? {};
  const model = findModel(named?.model ?? module.model);
  const asked = model?.settings.filter(({ key }) => missing.includes(key) || key in given) ?? [];
  const lacking = asked.filter(({ key }) => !(key in given));
  const give = (values: Values): void => nameModule(module, model?.name, { ...given, ...values });
  const context = { values: { protocol: module.protocol, ...given }, firmware: null };
  return (
    <div className="monitor-naming">
      <Group gap="xs" align="end">
        <NativeSelect
          label="Model"
          data={[{ value: "", label: "Not named" }, ...busModels().map(({ name }) => name)]}
          value={model?.name ?? ""}
          onChange={(event) => nameModule(module, event.currentTarget.value || undefined)}
        />
        <Text size="xs" c="dimmed" pb={6}>
          {module.modelSource && SOURCES[module.modelSource]}
        </Text>
      </Group>
      {lacking.length > 0 && (
        <Group gap="xs">
          <Text size="xs" flex="1 1 240px">
            The master has not asked for these settings, and no project gives them. Until they are known, the values
            that depend on them stay raw.
          </Text>
          <Button
            variant="default"
            size="compact-sm"
            onClick={() => give(Object.fromEntries(lacking.map(({ key, factory }) => [key, factory])))}
          >
            They are as from the factory
          </Button>
        </Group>
      )}
      {asked.length > 0 && (
        <Group gap="xs" align="start">
          {asked.map((setting) => (
            <div key={setting.key}>
              <Input.Label labelElement="div">{setting.label}</Input.Label>
              <ValueInput
                label={setting.label}
                domain={domainOf(setting, context)}
                value={given[setting.key]}
                onChange={(value) => give({ [setting.key]: value })}
              />
            </div>
          ))}
        </Group>
      )}
    </div>
  );
}
