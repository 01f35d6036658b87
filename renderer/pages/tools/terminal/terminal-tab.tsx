import { Button, Group, NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import type { BusTarget } from "../../../../shared/devices/target.ts";
import { PROTOCOLS } from "../../../../shared/protocols/connection.ts";
import { lineSchema } from "../../../../shared/tools/typed-frame.ts";
import { saveTextAs } from "../../../app/files/choose-file.ts";
import { useSelectedModule } from "../../../app/modules-store.ts";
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

function takeTarget(target: BusTarget): void {
  useTerminal.setState({ line: lineSchema.parse(target), address: target.address, ownConnection: false });
}

export function TerminalTab(): ReactNode {
  const line = useTerminal((state) => state.line);
  const raw = useTerminal((state) => state.raw);
  const empty = useTerminal((state) => state.exchanges.length === 0);
  const own = useTerminal((state) => state.ownConnection);
  const selected = useSelectedModule()?.target;
  useSelectedLine("terminal", (target, _module, asked) => (asked || !own) && takeTarget(target));
  const framed = { dcon: "DCON text", rtu: "Hex, with CRC added", ascii: "Hex, with LRC added" }[line.protocol];
  return (
    <TabPage fill>
      <Group gap="xs" align="flex-end">
        <LineFields
          line={line}
          protocols={PROTOCOLS}
          onChange={(change) => useTerminal.setState({ line: { ...line, ...change }, ownConnection: true })}
        />
        {own && selected?.kind === "bus" && (
          <Button variant="default" onClick={() => takeTarget(selected)}>
            Use the selected module
          </Button>
        )}
      </Group>
      <Section
        title="Commands and replies"
        flush
        grow
        actions={
          <>
            <NativeSelect
              aria-label="Send as"
              data={[
                { value: "framed", label: framed },
                { value: "raw", label: "Raw bytes in hex" },
              ]}
              value={raw ? "raw" : "framed"}
              onChange={(event) => useTerminal.setState({ raw: event.currentTarget.value === "raw" })}
            />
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
