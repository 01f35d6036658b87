import { Button, Checkbox, Group, Stack, Text } from "@mantine/core";
import { IconCheck, IconRefresh, IconX } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { hasFailed, type Offer, plannedChanges, type WriteStep } from "../../../shared/project/results.ts";
import { ErrorNotice, Notice, Tag } from "../../components/notice.tsx";
import { ChangeTable } from "../../components/settings/change-table.tsx";
import { count } from "../../components/words.ts";
import { missingPorts } from "./port-question.tsx";
import { StatusTag } from "./status-tags.tsx";

interface StepProps {
  step: WriteStep;
  isPlan: boolean;
  startsOpen: boolean;
  onTake?(step: WriteStep, offer: Offer): void;
}

/** Which of the planned modules the user wants written. */
interface Ticks {
  skipped: ReadonlySet<string>;
  disabled: boolean;
  onChange(skipped: ReadonlySet<string>): void;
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
        {planned > 0 && <Tag tone="info">{count(planned, "change")}</Tag>}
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

function Tick({ steps, ticks: { skipped, disabled, onChange } }: { steps: WriteStep[]; ticks: Ticks }): ReactNode {
  const ticked = steps.filter(({ id }) => !skipped.has(id)).length;
  function toggle(): void {
    const next = new Set(skipped);
    for (const { id } of steps) ticked === steps.length ? next.add(id) : next.delete(id);
    onChange(next);
  }
  const name =
    steps.length > 1 ? { label: `${ticked} of ${steps.length} modules` } : { "aria-label": `Write ${steps[0]?.name}` };
  const isMixed = ticked > 0 && ticked < steps.length;
  return (
    <Checkbox
      {...name}
      m={4}
      disabled={disabled}
      checked={ticked === steps.length}
      indeterminate={isMixed}
      onChange={toggle}
    />
  );
}

/** The modules that there is something to say about. Those that match are only counted. */
export function WriteSteps({
  steps: all,
  ticks,
  ...shared
}: Pick<StepProps, "isPlan" | "onTake"> & { steps: WriteStep[]; ticks?: Ticks }): ReactNode {
  // A missing port is told once, not for each of its modules.
  const told = new Set(missingPorts(all.map(({ comparison }) => comparison)).flatMap(({ ids }) => ids));
  const steps = all.filter(({ id }) => !told.has(id));
  const writable = steps.filter((step) => plannedChanges(step).length > 0);
  const hasTicks = ticks !== undefined && all.length > 1 && writable.length > 0;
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
      {hasTicks && writable.length > 1 && <Tick steps={writable} ticks={ticks} />}
      {shown.map((step) => (
        <div key={step.id} className="project-ticked-step" data-ticks={hasTicks || undefined}>
          {hasTicks && writable.includes(step) && <Tick steps={[step]} ticks={ticks} />}
          <Step step={step} startsOpen={startsOpen(step)} {...shared} />
        </div>
      ))}
      {absent.length > MOST_ABSENT && (
        <Text c="dimmed">And {absent.length - MOST_ABSENT} more that were not reached.</Text>
      )}
      {matching > 0 && <Text c="dimmed">{count(matching, "module needs", "modules need")} no change.</Text>}
    </div>
  );
}
