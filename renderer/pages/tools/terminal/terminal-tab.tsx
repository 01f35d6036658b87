import { Button, Group, NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import { PROTOCOLS } from "../../../../shared/protocols/connection.ts";
import { lineSchema } from "../../../../shared/tools/typed-frame.ts";
import { saveTextAs } from "../../../app/files/choose-file.ts";
import { ActionButton } from "../../../components/action.tsx";
import { fileStamp } from "../../../components/clock-time.ts";
import { Section, TabPage } from "../../../components/layout.tsx";
import { LineFields, useSelectedLine } from "../../../components/line-fields.tsx";
import { notifyDone } from "../../../components/notify.tsx";
import { CommandBar } from "./command-bar.tsx";
import { useTerminal } from "./terminal-store.ts";
import { Transcript, transcriptAsText } from "./transcript.tsx";

async function saveTranscript(): Promise<void> {
  const text = transcriptAsText(useTerminal.getState().exchanges);
  const file = await saveTextAs("txt", `terminal-${fileStamp()}.txt`, text);
  if (file) notifyDone(`Saved ${file.name}.`);
}

export function TerminalTab(): ReactNode {
  const line = useTerminal((state) => state.line);
  const raw = useTerminal((state) => state.raw);
  const empty = useTerminal((state) => state.exchanges.length === 0);
  useSelectedLine("terminal", (target) =>
    useTerminal.setState({ line: lineSchema.parse(target), address: target.address }),
  );
  const framed = { dcon: "DCON text", rtu: "Hex, with CRC added", ascii: "Hex, with LRC added" }[line.protocol];
  return (
    <TabPage fill>
      <Group gap="xs" align="flex-end">
        <LineFields
          line={line}
          protocols={PROTOCOLS}
          onChange={(change) => useTerminal.setState({ line: { ...line, ...change } })}
        />
        <NativeSelect
          label="Send as"
          data={[framed, "Raw bytes in hex"]}
          value={raw ? "Raw bytes in hex" : framed}
          onChange={(event) => useTerminal.setState({ raw: event.currentTarget.value !== framed })}
        />
      </Group>
      <Section
        title="Commands and replies"
        flush
        grow
        actions={
          <>
            <ActionButton disabled={empty} action={saveTranscript}>
              Save…
            </ActionButton>
            <Button variant="default" onClick={() => useTerminal.setState({ exchanges: [] })}>
              Clear
            </Button>
          </>
        }
      >
        <Transcript />
        <CommandBar />
      </Section>
    </TabPage>
  );
}
