import { Button, Group, NativeSelect, Text } from "@mantine/core";
import { IconPhoto } from "@tabler/icons-react";
import { type CSSProperties, type ReactNode, useState } from "react";
import { channelKey, isDigital, type TrendChannel } from "../../../../shared/tools/trends/channels.ts";
import {
  freeSpot,
  LARGEST_PICTURE_MB,
  type LayoutItem,
  layoutItemKey,
  layoutItemSchema,
  layoutPictureSchema,
} from "../../../../shared/tools/trends/layout.ts";
import { useAction } from "../../../components/action.tsx";
import { EmptyState } from "../../../components/layout.tsx";
import { ErrorNotice } from "../../../components/notice.tsx";
import { useProjectSection } from "../../project/store.ts";
import { useSavedList } from "../../tools/registers/use-saved-list.ts";
import { useChannels } from "../use-channels.ts";
import { choosePicture } from "./picture.ts";
import { PlacedItem } from "./placed-item.tsx";
import "./layout.css";

const SHAPES: { value: LayoutItem["shape"]; label: string }[] = [
  { value: "value", label: "Value" },
  { value: "lamp", label: "Lamp" },
  { value: "gauge", label: "Gauge" },
];
const pictureSchema = layoutPictureSchema.optional();
const BLANK_RATIO = 16 / 9;

function PlaceFields({
  channels,
  onPlace,
}: {
  channels: TrendChannel[];
  onPlace(channel: TrendChannel, shape: LayoutItem["shape"]): void;
}): ReactNode {
  const [chosenKey, setChosenKey] = useState<string>();
  const [chosenShape, setChosenShape] = useState<string>();
  const channel = channels.find((other) => channelKey(other) === chosenKey) ?? channels[0];
  if (!channel) return null;
  const shapes = SHAPES.filter(({ value }) => value !== "gauge" || !isDigital(channel));
  const shape = shapes.find(({ value }) => value === chosenShape)?.value ?? (isDigital(channel) ? "lamp" : "value");
  return (
    <>
      <NativeSelect
        aria-label="Channel to place"
        maw={220}
        data={channels.map((other) => ({ value: channelKey(other), label: other.alias }))}
        value={channelKey(channel)}
        onChange={(event) => setChosenKey(event.currentTarget.value)}
      />
      <NativeSelect
        aria-label="Shown as"
        data={shapes}
        value={shape}
        onChange={(event) => setChosenShape(event.currentTarget.value)}
      />
      <Button variant="default" onClick={() => onPlace(channel, shape)}>
        Place
      </Button>
    </>
  );
}

/** The trend's channels on the user's own picture. It only shows: nothing here can reach an output. */
export function Layout(): ReactNode {
  const { entries: channels, change: changeChannels } = useChannels();
  const items = useSavedList("layout", layoutItemSchema, layoutItemKey);
  const [picture, setPicture] = useProjectSection("layoutPicture", pictureSchema, undefined);
  const [arranging, setArranging] = useState(false);
  const [selectedKey, setSelectedKey] = useState<string>();
  const [ratio, setRatio] = useState(BLANK_RATIO);
  const selected = items.entries.find((item) => layoutItemKey(item) === selectedKey);
  const choosing = useAction(async () => {
    const chosen = await choosePicture();
    if (!chosen) return;
    setPicture(chosen);
    setArranging(true);
  });

  function place(channel: TrendChannel, shape: LayoutItem["shape"]): void {
    const id = channelKey(channel);
    // Without an id of its own, its key would change with the project's port.
    if (!channel.id) changeChannels([{ ...channel, id }]);
    const item = { channel: id, shape, ...freeSpot(items.entries) };
    if (!items.entries.some((other) => layoutItemKey(other) === layoutItemKey(item))) items.change([item]);
    setSelectedKey(layoutItemKey(item));
  }

  if (!picture && items.entries.length === 0 && !arranging) {
    return (
      <>
        <ErrorNotice error={choosing.error} />
        <EmptyState
          icon={IconPhoto}
          title="Show the values on a picture of your plant"
          actions={
            <>
              <Button onClick={() => choosing.run()}>Choose a picture…</Button>
              <Button variant="default" onClick={() => setArranging(true)}>
                Begin without one
              </Button>
            </>
          }
        >
          PNG or JPEG, up to {LARGEST_PICTURE_MB} MB. It is saved with the project. A layout moves no output.
        </EmptyState>
      </>
    );
  }
  return (
    <>
      <Group gap={6} px="sm" pt={6}>
        <Button variant={arranging ? "filled" : "default"} onClick={() => setArranging(!arranging)}>
          {arranging ? "Done" : "Arrange"}
        </Button>
        {arranging && (
          <>
            <PlaceFields channels={channels} onPlace={place} />
            <Button variant="default" disabled={!selected} onClick={() => selected && items.change([], [selected])}>
              Remove item
            </Button>
            <Button variant="default" onClick={() => (picture ? setPicture(undefined) : choosing.run())}>
              {picture ? "Remove picture" : "Choose a picture…"}
            </Button>
            <Text size="xs" c="dimmed" w="100%">
              Drag an item, or move it with the arrow keys. Shift makes the steps longer.
            </Text>
          </>
        )}
      </Group>
      <ErrorNotice error={choosing.error} />
      <div className="layout-room">
        <section
          className="layout-stage"
          aria-label="Layout"
          style={{ "--ratio": picture ? ratio : BLANK_RATIO } as CSSProperties}
        >
          {picture && (
            <img
              src={picture.data}
              alt={picture.name}
              draggable={false}
              onLoad={({ currentTarget }) => setRatio(currentTarget.naturalWidth / currentTarget.naturalHeight)}
            />
          )}
          {items.entries.map((item) => (
            <PlacedItem
              key={layoutItemKey(item)}
              item={item}
              channel={channels.find((channel) => channelKey(channel) === item.channel)}
              arranging={arranging}
              selected={item === selected}
              onSelect={() => setSelectedKey(layoutItemKey(item))}
              onMove={(moved) => items.change([moved])}
              onRemove={() => items.change([], [item])}
            />
          ))}
        </section>
      </div>
    </>
  );
}
