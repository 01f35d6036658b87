import { Button, Group, NativeSelect, TextInput } from "@mantine/core";
import { IconPlayerStop, IconSend } from "@tabler/icons-react";
import { type FormEvent, type KeyboardEvent, type ReactNode, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { hex } from "../../../../shared/bytes.ts";
import { BLANK, type FrameRequest, parseFrame } from "../../../../shared/tools/typed-frame.ts";
import { useAction } from "../../../components/action.tsx";
import { requirePort } from "../../../components/line-fields.tsx";
import { ErrorNotice } from "../../../components/notice.tsx";
import { intervalChoices, useRepeat, useRepeatEndNotice } from "../../../components/repeat.ts";
import { CommandPicker } from "./command-picker.tsx";
import { exchange, readHistory, remember, useTerminal } from "./terminal-store.ts";

const REPEATS = [{ value: "0", label: "Once" }, ...intervalChoices(100, 250, 500, 1000, 2000, 5000, 10_000, 60_000)];
const HISTORY_STEPS: Record<string, number> = { ArrowUp: 1, ArrowDown: -1 };

export function CommandBar(): ReactNode {
  const { line, text, raw, address, intervalMs } = useTerminal();
  const field = useRef<HTMLInputElement>(null);
  // Where the arrow keys are in the history. Index 0 is what was typed before.
  const browsing = useRef<{ texts: string[]; index: number }>(undefined);
  // Fixed when repeating starts, so that a half-typed edit never goes out. Other line settings end it.
  const [repeated, setRepeated] = useState<FrameRequest>();
  const repeating = repeated?.line === line;

  useRepeatEndNotice(repeating);
  useRepeat(repeating ? intervalMs : undefined, async () => {
    if (repeated && !(await exchange(repeated))) setRepeated(undefined);
  });

  function selectBlank(): void {
    const blank = BLANK.exec(field.current?.value ?? "");
    field.current?.focus();
    if (blank) field.current?.setSelectionRange(blank.index, blank.index + blank[0].length);
  }

  const send = useAction(async () => {
    const request = { line, text, raw };
    selectBlank();
    parseFrame(request);
    requirePort(line);
    remember(text);
    browsing.current = undefined;
    field.current?.select();
    if (intervalMs > 0) setRepeated(request);
    else await exchange(request);
  });

  function edit(next: string): void {
    browsing.current = undefined;
    send.clearError();
    useTerminal.setState({ text: next });
  }

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (repeating) setRepeated(undefined);
    else void send.run();
  }

  function browse(event: KeyboardEvent): void {
    const step = HISTORY_STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    const { texts, index } = browsing.current ?? { texts: [...new Set([text, ...readHistory()])], index: 0 };
    browsing.current = { texts, index: Math.min(texts.length - 1, Math.max(0, index + step)) };
    useTerminal.setState({ text: texts[browsing.current.index] });
  }

  const example = raw
    ? "24 30 31 4D 0D"
    : line.protocol === "dcon"
      ? `$${hex(address)}M`
      : `${hex(address)} 03 01 E2 00 02`;
  return (
    <form className="terminal-command" onSubmit={submit}>
      <ErrorNotice error={send.error} />
      <Group gap="xs" wrap="nowrap">
        <CommandPicker
          onPick={(picked) => {
            flushSync(() => edit(picked));
            selectBlank();
          }}
        />
        <TextInput
          ref={field}
          aria-label="Command"
          placeholder={`${example}   (↑ for earlier commands)`}
          flex={1}
          classNames={{ input: "mono" }}
          maxLength={4000}
          spellCheck={false}
          autoComplete="off"
          value={text}
          onChange={(event) => edit(event.currentTarget.value)}
          onKeyDown={browse}
        />
        <NativeSelect
          aria-label="Repeat"
          data={REPEATS}
          disabled={repeating}
          value={String(intervalMs)}
          onChange={(event) => useTerminal.setState({ intervalMs: Number(event.currentTarget.value) })}
        />
        <Button
          type="submit"
          w={84}
          aria-busy={send.busy}
          leftSection={repeating ? <IconPlayerStop size={14} /> : <IconSend size={14} />}
        >
          {repeating ? "Stop" : "Send"}
        </Button>
      </Group>
    </form>
  );
}
