import { Button, Text } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { LiveSubject } from "../../app/feature.ts";
import { ActionButton, runReported } from "../action.tsx";
import { Tag } from "../notice.tsx";
import { count } from "../words.ts";
import { makePlan, showPlan } from "./plan-dialog.tsx";
import { useSettings } from "./use-settings.ts";

/** The one way to write drafts, whichever tabs they were made in. The window puts it under the module tabs. */
export function WriteBar({ subject }: { subject: LiveSubject }): ReactNode {
  const { edited, problems, changes, settings, discard } = useSettings(subject);
  const labelOf = (key: string): string => settings.find((setting) => setting.key === key)?.label ?? key;
  const [problem] = Object.entries(problems);
  const clean = edited.length === 0;
  const summary = problem ? `${labelOf(problem[0])}: ${problem[1]}` : [...new Set(edited.map(labelOf))].join(", ");
  async function review(): Promise<void> {
    void showPlan(subject.module, changes, await makePlan(subject.module, changes));
  }
  return (
    <section className="write-bar" aria-label="Unwritten changes">
      {!clean && (
        <Tag tone="warning" icon={IconPencil}>
          {count(edited.length, "change")} not written
        </Tag>
      )}
      <Text size="xs" c={problem ? "red" : "dimmed"} flex={1} truncate title={summary}>
        {clean ? "No changes. You see every change before it is written." : summary}
      </Text>
      <Button variant="default" disabled={clean} onClick={() => runReported(() => discard())}>
        Discard
      </Button>
      <ActionButton variant="filled" disabled={clean || !!problem} action={review}>
        Write…
      </ActionButton>
    </section>
  );
}
