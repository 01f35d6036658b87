import { Button, Group, Modal, SimpleGrid, Text, TextInput } from "@mantine/core";
import { type FormEvent, type ReactNode, useState } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import { type ChannelField, formOf, readForm } from "../../../shared/tools/trends/channel-form.ts";
import { channelKey, isDigital, type TrendChannel, terminalName } from "../../../shared/tools/trends/channels.ts";
import { describeRoute } from "../../app/module-names.ts";
import { useFocusReturn } from "../../components/focus-return.ts";
import { history } from "./trends-store.ts";
import { useChannels } from "./use-channels.ts";

export function ChannelDialog({ channel: before, onClose }: { channel: TrendChannel; onClose(): void }): ReactNode {
  useFocusReturn();
  const channels = useChannels();
  const [form, setForm] = useState(() => formOf(before));
  const [tried, setTried] = useState(false);
  const key = channelKey(before);
  const others = channels.entries.filter((other) => channelKey(other) !== key).map(({ alias }) => alias);
  const { channel, problems } = readForm(
    form,
    before,
    others,
    before.scale || before.unit ? undefined : history.unitOf(key),
  );

  function submit(event: FormEvent): void {
    event.preventDefault();
    setTried(true);
    if (Object.keys(problems).length > 0) return;
    if (JSON.stringify(channel.scale) !== JSON.stringify(before.scale)) history.forget(key);
    channels.change([channel]);
    onClose();
  }
  function remove(): void {
    channels.change([], [before]);
    onClose();
  }
  const field = (name: ChannelField, label: string, placeholder = ""): ReactNode => (
    <TextInput
      label={label}
      placeholder={placeholder}
      data-autofocus={name === "alias" || undefined}
      maxLength={name === "alias" ? 80 : 20}
      error={tried && problems[name]}
      value={form[name]}
      onChange={(event) => setForm({ ...form, [name]: event.currentTarget.value })}
    />
  );
  const digital = isDigital(before);
  const grid = { cols: 2, verticalSpacing: 6, mt: 6 };
  return (
    <Modal opened title="Edit channel" size={460} onClose={onClose}>
      <form onSubmit={submit}>
        <Text size="xs" c="dimmed">
          {terminalName(before, findModel(before.target.model)?.io)} at {describeRoute(before.target)}
        </Text>
        <SimpleGrid {...grid}>
          {field("alias", "Name")}
          {!digital && field("unit", "Unit", "The module's")}
        </SimpleGrid>
        {!digital && (
          <>
            <Text fw={600} mt="sm">
              Scaling
            </Text>
            <Text size="xs" c="dimmed">
              Two readings and what they stand for, like 4 and 20 mA for 0 and 10 bar.
            </Text>
            <SimpleGrid {...grid}>
              {field("from1", "First reading")}
              {field("to1", "First scaled value")}
              {field("from2", "Second reading")}
              {field("to2", "Second scaled value")}
            </SimpleGrid>
          </>
        )}
        <Text fw={600} mt="sm">
          Alarms
        </Text>
        <Text size="xs" c="dimmed">
          {digital
            ? "Off is 0 and on is 1: a high limit of 0 alarms while it is on. Alarms move no output."
            : "In scaled values. An alarm ends once the reading is back by the dead band. Alarms move no output."}
        </Text>
        <SimpleGrid {...grid} cols={digital ? 2 : 3}>
          {field("low", "Low limit", "None")}
          {field("high", "High limit", "None")}
          {!digital && field("deadBand", "Dead band", "None")}
        </SimpleGrid>
        <Group gap="xs" mt="lg">
          <Button variant="default" mr="auto" onClick={remove}>
            Remove channel
          </Button>
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit">Save</Button>
        </Group>
      </form>
    </Modal>
  );
}
