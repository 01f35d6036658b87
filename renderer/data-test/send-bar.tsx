import { Button, Group, NativeSelect, TextInput } from "@mantine/core";
import { type FormEvent, type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { END_CHARS, type EndChar } from "../../shared/bus/connection.ts";
import { bytesToHex, hexToBytes, textToBytes } from "../../shared/bytes.ts";
import { MultidropError } from "../../shared/errors.ts";
import { api } from "../app/api.ts";
import { useAction } from "../components/action.tsx";
import { ErrorNotice } from "../components/notice.tsx";
import { useDataTest } from "./data-test-store.ts";

const ENDINGS = [
  { value: "none", label: "No ending" },
  { value: "cr", label: "Add CR" },
  { value: "lf", label: "Add LF" },
  { value: "crlf", label: "Add CR LF" },
];
const REPEATS = [
  { value: "0", label: "Once" },
  { value: "100", label: "Every 100 ms" },
  { value: "1000", label: "Every second" },
  { value: "10000", label: "Every 10 s" },
];

function typedBytes(): Uint8Array {
  const { message, sendHex, ending } = useDataTest.getState();
  const bytes = sendHex ? hexToBytes(message) : textToBytes(message + END_CHARS[ending as EndChar]);
  if (bytes.length > 0) return bytes;
  throw new MultidropError("invalid-value", "There is nothing to send.");
}

export function SendBar(): ReactNode {
  const message = useDataTest((state) => state.message);
  const sendHex = useDataTest((state) => state.sendHex);
  const ending = useDataTest((state) => state.ending);
  const hasPeer = useDataTest(({ peers }) => peers.length > 0);
  const [intervalMs, setIntervalMs] = useState(0);
  // The bytes are fixed when repeating starts, so that a half-typed edit never goes out on a live bus.
  const [repeated, setRepeated] = useState<string>();

  const send = useAction(async (again?: string) => {
    const hex = again ?? bytesToHex(typedBytes(), "");
    await api.call("dataTest.send", { hex });
    if (!again && intervalMs > 0) setRepeated(hex);
  });
  const sendAgain = useEffectEvent((hex: string) => void send.run(hex));
  const mustStop = !hasPeer || send.error !== undefined;
  useEffect(() => {
    if (mustStop) setRepeated(undefined);
    if (mustStop || !repeated) return;
    const timer = setInterval(() => sendAgain(repeated), intervalMs);
    return () => clearInterval(timer);
  }, [repeated, intervalMs, mustStop]);

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (repeated) setRepeated(undefined);
    else void send.run();
  }

  return (
    <form className="data-send" onSubmit={submit}>
      <ErrorNotice error={send.error} />
      <Group gap="xs" wrap="nowrap">
        <NativeSelect
          aria-label="Send as"
          data={["Text", "Hex"]}
          value={sendHex ? "Hex" : "Text"}
          onChange={(event) => useDataTest.setState({ sendHex: event.currentTarget.value === "Hex" })}
        />
        <TextInput
          aria-label="Data to send"
          flex={1}
          classNames={{ input: "mono" }}
          placeholder={sendHex ? "01 03 00 00 00 01 84 0A" : "$01M"}
          maxLength={60_000}
          spellCheck={false}
          value={message}
          onChange={(event) => useDataTest.setState({ message: event.currentTarget.value })}
        />
        {!sendHex && (
          <NativeSelect
            aria-label="Line ending"
            data={ENDINGS}
            value={ending}
            onChange={(event) => useDataTest.setState({ ending: event.currentTarget.value })}
          />
        )}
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
