import { Button, Group, Text } from "@mantine/core";
import type { FormEvent, ReactNode } from "react";
import { isModbus } from "../../../shared/devices/converters/end-chars.ts";
import { type Port, portKey } from "../../../shared/devices/converters/specs.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { fromReport } from "../../../shared/errors.ts";
import { api } from "../../app/api.ts";
import { MessageFields, messageAsHex } from "../../components/message-fields.tsx";
import { count } from "../../components/words.ts";
import { addNote, addReply, addRows, updateBench, useBench } from "./bench-store.ts";
import type { WorkQueue } from "./use-work-queue.ts";

export interface PortControlsProps {
  moduleId: string;
  target: BusTarget;
  port: Port;
  hasOtherPorts: boolean;
  /** As last read from the converter. */
  values: Values;
  hasBufferCommands: boolean;
  /** One piece of work at a time, with one place for its error. */
  work: WorkQueue;
  disabled: boolean;
}

export function SendForm({ moduleId, target, port, values, work, disabled }: PortControlsProps): ReactNode {
  const bench = useBench(moduleId);
  const modbus = isModbus(values.endChar);
  const sendHex = bench.sendHex || modbus;
  // Otherwise the converter adds the port's end character, or takes ours for the end of its own message.
  const mayAddEnding = values[portKey(port, "endChar")] === "none";
  const typed = { message: bench.message, sendHex, ending: mayAddEnding ? bench.ending : undefined };

  async function send(): Promise<void> {
    const bytes = messageAsHex(typed);
    const time = Date.now();
    const reply = await api.call("converter.send", { target, comPort: port.name, bytes });
    addRows(moduleId, { time, peer: port.name, direction: "sent", data: bytes });
    addReply(moduleId, port.name, reply, "No answer from the device.");
  }

  function submit(event: FormEvent): void {
    event.preventDefault();
    work.add(send);
  }

  const example = modbus
    ? "Function code and data, like 03 00 00 00 01"
    : sendHex
      ? "Bytes, like 02 57 03"
      : "Text, like *idn?";
  return (
    <Group component="form" onSubmit={submit} flex={1} gap="xs" wrap="nowrap">
      <MessageFields
        value={typed}
        example={example}
        hexOnly={modbus}
        disabled={disabled}
        onChange={(changes) => updateBench(moduleId, changes)}
      />
      <Button type="submit" disabled={disabled} aria-busy={work.pending > 0}>
        Send
      </Button>
    </Group>
  );
}

export function PortButtons(props: PortControlsProps): ReactNode {
  const { moduleId, target, port, hasOtherPorts, hasBufferCommands, work, disabled } = props;
  const place = { target, comPort: port.name };
  const note = (text: string): void => addNote(moduleId, port.name, text);
  const button = (label: string, action: () => Promise<void>): ReactNode => (
    <Button variant="default" disabled={disabled} onClick={() => work.add(action)}>
      {label}
    </Button>
  );

  /** Port by port: the converter's own command for this joins the messages, and does not say whose each is. */
  async function readAllPorts(): Promise<void> {
    const { replies, error } = await api.call("converter.readEachBuffer", { target });
    for (const reply of replies) addReply(moduleId, reply.comPort, reply, "The buffer is empty.");
    if (error) throw fromReport(error);
  }

  async function setRts(rts: boolean): Promise<void> {
    await api.call("converter.setRts", { ...place, rts });
    note(`RTS is set ${rts ? "high" : "low"}.`);
  }

  return (
    <Group gap="xs" justify="space-between">
      <Group role="group" aria-label="Buffer" gap={6}>
        <Text c="dimmed">Buffer</Text>
        {button("Read", async () => {
          addReply(moduleId, port.name, await api.call("converter.readBuffer", place), "The buffer is empty.");
        })}
        {hasBufferCommands &&
          button("Count", async () => {
            note(`The buffer holds ${count((await api.call("converter.countBuffer", place)).count, "message")}.`);
          })}
        {button("Clear", async () => {
          await api.call("converter.clearBuffer", place);
          note("The buffer is cleared.");
        })}
        {hasOtherPorts && button("Read all ports", readAllPorts)}
      </Group>
      {port.handshake && (
        <Group role="group" aria-label="Handshake" gap={6}>
          <Text c="dimmed">Handshake</Text>
          {button("Read CTS", async () =>
            note(`CTS is ${(await api.call("converter.readCts", place)).cts ? "high" : "low"}.`),
          )}
          {button("RTS high", () => setRts(true))}
          {button("RTS low", () => setRts(false))}
        </Group>
      )}
    </Group>
  );
}
