import { Button, Checkbox, Group, Modal, Stack, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import {
  channelKey,
  channelsOf,
  MOST_CHANNELS,
  type TrendChannel,
  terminalName,
} from "../../../shared/tools/trends/channels.ts";
import { describeModule } from "../../app/module-names.ts";
import { openTab, useModules } from "../../app/modules-store.ts";
import { useFocusReturn } from "../../components/focus-return.ts";
import { EmptyState } from "../../components/layout.tsx";
import { count } from "../../components/words.ts";
import { useToggledKeys } from "./legend.tsx";
import { useChannels } from "./trends-store.ts";

interface Offer {
  terminal: string;
  channel: TrendChannel;
}

function offersOf({ target, model: name }: ListedModule): Offer[] {
  const model = findModel(name);
  if (target.kind !== "bus" || !model?.io) return [];
  return channelsOf(model.io).map((place) => {
    const terminal = terminalName(place, model.io);
    const alias = `${model.name} #${target.address} ${terminal}`;
    return { terminal, channel: { target: { ...target, model: model.name }, ...place, alias } };
  });
}

function placeOf({ target }: ListedModule): string {
  return target.kind === "bus" ? `${target.port} ${target.address}` : "";
}

export function AddChannels({ onClose }: { onClose(): void }): ReactNode {
  useFocusReturn();
  const channels = useChannels();
  const modules = useModules((state) => state.modules).filter((module) => offersOf(module).length > 0);
  modules.sort((left, right) => placeOf(left).localeCompare(placeOf(right), "en", { numeric: true }));
  const [chosen, toggle] = useToggledKeys();
  const present = new Set(channels.entries.map(channelKey));
  const tooMany = present.size + chosen.size > MOST_CHANNELS;

  function add(): void {
    const aliases = new Set(channels.entries.map(({ alias }) => alias));
    const added = modules.flatMap(offersOf).flatMap(({ channel }) => {
      if (!chosen.has(channelKey(channel))) return [];
      // The same model may have the same address on two ports, and a log needs headings that differ.
      const alias = aliases.has(channel.alias)
        ? `${channel.alias} on ${channel.target.port}`.slice(0, 80)
        : channel.alias;
      aliases.add(alias);
      return [{ ...channel, alias }];
    });
    channels.change(added);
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
          <fieldset key={module.id} className="channel-offers">
            <legend>{describeModule(module)}</legend>
            {offersOf(module).map(({ terminal, channel }) => {
              const key = channelKey(channel);
              return (
                <Checkbox
                  key={key}
                  label={terminal}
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
