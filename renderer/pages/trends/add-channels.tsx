import { Button, Checkbox, Group, Modal, Stack, Text } from "@mantine/core";
import { type ReactNode, useEffect } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { layoutWith } from "../../../shared/devices/io.ts";
import { mapOf, withoutMap } from "../../../shared/devices/target.ts";
import { automaticAlias } from "../../../shared/tools/trends/channel-names.ts";
import {
  channelsOf,
  MOST_CHANNELS,
  type TrendChannel,
  terminalKey,
  terminalName,
} from "../../../shared/tools/trends/channels.ts";
import { unlessName } from "../../app/language/current.ts";
import { useLabels } from "../../app/module-labels.ts";
import { describeModule } from "../../app/module-names.ts";
import { openTab, useModules } from "../../app/modules-store.ts";
import { useFocusReturn } from "../../components/focus-return.ts";
import { EmptyState } from "../../components/layout.tsx";
import { entryOf, readSettings, useSettingsStore } from "../../components/settings/settings-store.ts";
import { count } from "../../components/words.ts";
import { useToggledKeys } from "./legend.tsx";
import { useChannels } from "./use-channels.ts";

interface Offer {
  terminal: string;
  channel: TrendChannel;
}

function offersOf({ id, target, model: name }: ListedModule): Offer[] {
  const model = findModel(name, mapOf(target));
  if (target.kind !== "bus" || !model?.io) return [];
  return channelsOf(layoutWith(model.io, entryOf(id).snapshot?.settings)).map((place) => {
    const channel = { target: { ...withoutMap(target), model: model.name }, ...place };
    return { terminal: terminalName(place, model.io), channel: { ...channel, alias: automaticAlias(channel) } };
  });
}

function placeOf({ target }: ListedModule): string {
  return target.kind === "bus" ? `${target.port} ${target.address}` : "";
}

/** Reads the settings of the modules whose channels depend on them, and shows the caller anew when they arrive. */
function useDecidingSettings(): void {
  useSettingsStore();
  useEffect(() => {
    for (const module of useModules.getState().modules) {
      if (findModel(module.model)?.io?.aiBySetting && entryOf(module.id).readFor !== module) void readSettings(module);
    }
  }, []);
}

export function AddChannels({ onClose }: { onClose(): void }): ReactNode {
  useFocusReturn();
  useDecidingSettings();
  const channels = useChannels();
  const modules = useModules((state) => state.modules).filter((module) => offersOf(module).length > 0);
  modules.sort((left, right) => placeOf(left).localeCompare(placeOf(right), "en", { numeric: true }));
  const labelOf = useLabels();
  const [chosen, toggle] = useToggledKeys();
  const present = new Set(channels.entries.map(terminalKey));
  const tooMany = present.size + chosen.size > MOST_CHANNELS;

  function add(): void {
    const offered = modules.flatMap(offersOf).map(({ channel }) => channel);
    channels.add(offered.filter((channel) => chosen.has(terminalKey(channel))));
    onClose();
  }

  return (
    <Modal opened title="Add channels" size={780} onClose={onClose}>
      {modules.length === 0 && (
        <EmptyState
          title="No module with inputs or outputs is listed"
          actions={<Button onClick={() => openTab("search")}>Search for modules</Button>}
        />
      )}
      <Stack gap="sm" mah={420} p={2} style={{ overflowY: "auto" }}>
        {modules.map((module) => (
          <fieldset key={module.id} className="channel-offers" data-named={mapOf(module.target) && true}>
            <legend>{[labelOf(module.target), describeModule(module)].filter(Boolean).join(" · ")}</legend>
            {offersOf(module).map(({ terminal, channel }) => {
              const key = terminalKey(channel);
              return (
                <Checkbox
                  key={key}
                  label={<span translate={unlessName(terminal)}>{terminal}</span>}
                  styles={{ label: { paddingLeft: 6 } }}
                  disabled={present.has(key)}
                  checked={present.has(key) || chosen.has(key)}
                  onChange={() => toggle(key)}
                />
              );
            })}
          </fieldset>
        ))}
      </Stack>
      <Group justify="flex-end" gap="xs" mt="lg">
        {tooMany && <Text c="red">A trend has {MOST_CHANNELS} channels at most.</Text>}
        <Button variant="default" onClick={onClose}>
          Cancel
        </Button>
        <Button disabled={chosen.size === 0 || tooMany} onClick={add}>
          Add {count(chosen.size, "channel")}
        </Button>
      </Group>
    </Modal>
  );
}
