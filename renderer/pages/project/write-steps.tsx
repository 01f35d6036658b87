import { Button, Group, Stack, Text } from "@mantine/core";
import { IconCheck, IconRefresh, IconX } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { hasFailed, type Offer, plannedChanges, type WriteStep } from "../../../shared/project/results.ts";
import { ErrorNotice, Notice, Tag } from "../../components/notice.tsx";
import { ChangeTable } from "../../components/settings/change-table.tsx";
import { count } from "../../components/words.ts";
import { StatusTag } from "./status-tags.tsx";

interface StepProps {
  step: WriteStep;
  isPlan: boolean;
  startsOpen: boolean;
  onTake?(step: WriteStep, offer: Offer): void;
}

const MOST_OPEN = 8;
const MOST_ABSENT = 50;

function StepTags({ step, isPlan }: Pick<StepProps, "step" | "isPlan">): ReactNode {
  const { absence, changes } = step;
  if (absence) return <StatusTag status={absence} />;
  if (changes.length === 0)
    return (
      <Tag tone="ok" icon={IconCheck}>
        Nothing to write
      </Tag>
    );
  if (isPlan) {
    const planned = plannedChanges(step).length;
    return (
      <>
        {changes.some((change) => change.movesOutputs) && <Tag tone="warning">Moves outputs</Tag>}
        {step.warnings.length > 0 && <Tag tone="warning">{count(step.warnings.length, "warning")}</Tag>}
        {planned < changes.length && <Tag tone="danger">{changes.length - planned} out of reach</Tag>}
        <Tag tone="info">{count(planned, "change")}</Tag>
      </>
    );
  }
  if (hasFailed(step))
    return (
      <Tag tone="danger" icon={IconX}>
        Not complete
      </Tag>
    );
  if (changes.some(({ status }) => status === "waiting-for-restart"))
    return (
      <Tag tone="warning" icon={IconRefresh}>
        Restart it
      </Tag>
    );
  return (
    <Tag tone="ok" icon={IconCheck}>
      Done
    </Tag>
  );
}

export function Step({ step, isPlan, startsOpen, onTake }: StepProps): ReactNode {
  const [open, setOpen] = useState(startsOpen);
  const { name, notes, warnings, changes, offers, error } = step;
  return (
    <details className="project-step" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <span className="tree-label">{name}</span> <StepTags step={step} isPlan={isPlan} />
      </summary>
      {open && (
        <Stack gap="xs" p="xs" pt={0}>
          {notes.length > 0 && <Notice>{notes.join(" ")}</Notice>}
          <ErrorNotice error={error} />
          {onTake &&
            offers.map((offer) => (
              <Group key={offer.description} gap="xs" wrap="nowrap">
                <Button
                  variant="default"
                  flex="none"
                  aria-label={`Take ${offer.description}`}
                  onClick={() => onTake(step, offer)}
                >
                  Take this one
                </Button>
                <Text>{offer.description}</Text>
              </Group>
            ))}
          {changes.length > 0 && <ChangeTable changes={changes} isPlan={isPlan} label={`Changes of ${name}`} />}
          {warnings.length > 0 && <Notice tone="warning">{warnings.join("\n")}</Notice>}
        </Stack>
      )}
    </details>
  );
}

/** The modules that there is something to say about. Those that match are only counted. */
export function WriteSteps({
  steps,
  ...shared
}: Pick<StepProps, "isPlan" | "onTake"> & { steps: WriteStep[] }): ReactNode {
  const present = steps.filter(({ absence, changes, notes }) => !absence && changes.length + notes.length > 0);
  const absent = steps.filter(({ absence }) => absence);
  const shown = [...present, ...absent.slice(0, MOST_ABSENT)];
  const matching = steps.length - present.length - absent.length;
  // Which module is taken, and what needs a decision, must not be folded away.
  const startsOpen = (step: WriteStep): boolean =>
    step.absence
      ? shown.length <= MOST_OPEN || (step.offers.length > 0 && absent.length <= MOST_OPEN)
      : present.length <= MOST_OPEN || step.notes.length + step.warnings.length > 0 || hasFailed(step);
  return (
    <div className="project-steps">
      {shown.map((step) => (
        <Step key={step.id} step={step} startsOpen={startsOpen(step)} {...shared} />
      ))}
      {absent.length > MOST_ABSENT && (
        <Text c="dimmed">And {absent.length - MOST_ABSENT} more that were not reached.</Text>
      )}
      {matching > 0 && <Text c="dimmed">{count(matching, "module needs", "modules need")} no change.</Text>}
    </div>
  );
}
