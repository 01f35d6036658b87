import { Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { IoResult } from "../../../shared/api/io.ts";
import type { IoCommand } from "../../../shared/io/commands.ts";
import { describeResetFlag, formatMask } from "../../../shared/io/format.ts";
import { ActionButton } from "../../components/action.tsx";
import { Section } from "../../components/layout.tsx";
import type { LiveProps } from "./live.tsx";

const SOFT_INIT_SECONDS = 30;

interface Request {
  command: IoCommand;
  label: string;
  help: string;
  answer(result: IoResult): string;
}

function describeSample({ synchronized }: IoResult): string {
  const masks = (["di", "do"] as const).flatMap((kind) => {
    const bits = synchronized?.[kind];
    return bits?.length ? [`${kind.toUpperCase()} ${formatMask(bits)}`] : [];
  });
  return `${masks.join(", ")}${synchronized?.fresh ? "" : " (an old sample: the module missed the broadcast)"}`;
}

const REQUESTS: Request[] = [
  {
    command: { kind: "sampleSynchronized" },
    label: "Take a synchronized sample",
    help: "Every module on the line samples at the same instant, replacing the sample that it held.",
    answer: describeSample,
  },
  {
    command: { kind: "takeResetFlag" },
    label: "Read the reset flag",
    help: "Tells whether the module has restarted. Reading clears the flag, for other programs too.",
    answer: ({ resetFlag }) => describeResetFlag(resetFlag === true),
  },
  {
    command: { kind: "softInit", seconds: SOFT_INIT_SECONDS },
    label: "Start soft INIT",
    help: "Lets commands from the terminal change line settings without the INIT switch. Write does this by itself.",
    answer: () => `Line settings can be changed for ${SOFT_INIT_SECONDS} s from then.`,
  },
];

function RequestRow({ live, request }: LiveProps & { request: Request }): ReactNode {
  const [answer, setAnswer] = useState<string>();
  async function ask(): Promise<void> {
    setAnswer(undefined);
    const result = await live.run(request.command);
    if (result) setAnswer(`${new Date().toLocaleTimeString()}: ${request.answer(result)}`);
  }
  return (
    <div className="io-action">
      <ActionButton action={ask} disabled={!live.reading}>
        {request.label}
      </ActionButton>
      <div>
        <Text size="xs" c="dimmed">
          {request.help}
        </Text>
        <Text role="status" fw={600}>
          {answer}
        </Text>
      </div>
    </div>
  );
}

/** The commands that use up or change state in the module, and so are never polled. */
export function Requests({ live, kinds }: LiveProps & { kinds: IoCommand["kind"][] }): ReactNode {
  const offered = REQUESTS.filter(({ command }) => kinds.includes(command.kind) && live.can(command.kind));
  if (offered.length === 0) return null;
  return (
    <Section title="On request">
      {offered.map((request) => (
        <RequestRow key={request.command.kind} live={live} request={request} />
      ))}
    </Section>
  );
}
