import { Button, Group, NativeSelect } from "@mantine/core";
import { type FormEvent, type ReactNode, useEffect, useState } from "react";
import { useShallow } from "zustand/react/shallow";
import { MultidropError } from "../../../../shared/errors.ts";
import { api } from "../../../app/api.ts";
import { useAction } from "../../../components/action.tsx";
import { MessageFields, messageAsHex } from "../../../components/message-fields.tsx";
import { ErrorNotice } from "../../../components/notice.tsx";
import { intervalChoices, useRepeat, useRepeatEndNotice } from "../../../components/repeat.ts";
import { useSocketTest } from "./socket-test-store.ts";

const REPEATS = [{ value: "0", label: "Once" }, ...intervalChoices(100, 1000, 10_000)];

export function SendBar(): ReactNode {
  const typed = useSocketTest(useShallow(({ message, sendHex, ending }) => ({ message, sendHex, ending })));
  const hasPeer = useSocketTest(({ peers }) => peers.length > 0);
  const [intervalMs, setIntervalMs] = useState(0);
  // The bytes are fixed when repeating starts, so that a half-typed edit never goes out on a live bus.
  const [repeated, setRepeated] = useState<string>();

  const send = useAction(async (again?: string) => {
    const hex = again ?? messageAsHex(typed);
    if (!hex) throw new MultidropError("invalid-value", "There is nothing to send.");
    if (!again && intervalMs > 0) setRepeated(hex);
    else await api.call("dataTest.send", { hex });
  });
  useRepeatEndNotice(repeated !== undefined);
  useRepeat(repeated ? intervalMs : undefined, async () => repeated && send.run(repeated));
  useEffect(() => {
    if (!hasPeer || send.error) setRepeated(undefined);
  }, [hasPeer, send.error]);

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (repeated) setRepeated(undefined);
    else void send.run();
  }

  return (
    <form className="data-send" onSubmit={submit}>
      <ErrorNotice error={send.error} />
      <Group gap="xs" wrap="nowrap">
        <MessageFields
          value={typed}
          example={typed.sendHex ? "Bytes, like 01 03 00 00 00 01 84 0A" : "Text, like $01M"}
          onChange={(changes) => useSocketTest.setState(changes)}
        />
        <NativeSelect
          aria-label="Repeat"
          data={REPEATS}
          disabled={repeated !== undefined}
          value={String(intervalMs)}
          onChange={(event) => setIntervalMs(Number(event.currentTarget.value))}
        />
        <Button type="submit" w={70} disabled={!hasPeer}>
          {repeated ? "Stop" : "Send"}
        </Button>
      </Group>
    </form>
  );
}
