import { Button, Checkbox, Group, Modal, NativeSelect, Stack, Text } from "@mantine/core";
import { type ReactNode, useEffect, useState } from "react";
import type { CalibrationStage } from "../../../shared/devices/io.ts";
import { formatInput } from "../../../shared/io/format.ts";
import { api } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { useAction } from "../../components/action.tsx";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { notifyDone, notifyError } from "../../components/notify.tsx";
import type { LiveProps } from "./live.tsx";

const TRIMS = [-50, -10, -1, 1, 10, 50];

interface StepProps {
  /** What the user ticks before the step can run, so that a double click never runs two. */
  consent: string;
  button: string;
  /** Ends the whole calibration. */
  leave: string;
  onRun(): Promise<void>;
  /** Present for a step that is trimmed. */
  trim?: { limit: number; apply(counts: number): Promise<void> };
  onLeave(): void;
  children: ReactNode;
}

function Step({ consent, button, leave, onRun, trim, onLeave, children }: StepProps): ReactNode {
  const [agreed, setAgreed] = useState(false);
  const [trimmed, setTrimmed] = useState(0);
  const action = useAction((work: () => Promise<void>) => work());
  const signed = (counts: number): string => (counts > 0 ? `+${counts}` : String(counts));
  async function applyTrim(counts: number): Promise<void> {
    await trim?.apply(counts);
    setTrimmed((total) => total + counts);
  }
  return (
    <Stack gap="sm">
      {children}
      {trim && (
        <Group gap="xs" role="group" aria-label="Trim">
          {TRIMS.filter((counts) => Math.abs(counts) <= trim.limit).map((counts) => (
            <Button key={counts} variant="default" onClick={() => action.run(() => applyTrim(counts))}>
              {signed(counts)}
            </Button>
          ))}
          <Text role="status">Trimmed by {signed(trimmed)}</Text>
        </Group>
      )}
      <ErrorNotice error={action.error} />
      <Checkbox autoFocus data-autofocus label={consent} checked={agreed} onChange={() => setAgreed(!agreed)} />
      <Group justify="flex-end" gap="xs">
        <Button variant="default" onClick={onLeave}>
          {leave}
        </Button>
        <Button disabled={!agreed} aria-busy={action.busy} onClick={() => action.run(onRun)}>
          {button}
        </Button>
      </Group>
    </Stack>
  );
}

interface CalibrationDialogProps extends LiveProps {
  kind: "ai" | "ao";
  /** Those that can be calibrated. */
  channels: readonly number[];
  onClose(): void;
}

export function CalibrationDialog({ live, kind, channels, onClose }: CalibrationDialogProps): ReactNode {
  useFocusReturn();
  const [id] = useState(() => crypto.randomUUID());
  const [channel, setChannel] = useState(0);
  const [stages, setStages] = useState<CalibrationStage[]>([]);
  const [done, setDone] = useState(0);
  const stage = stages[done];
  const nameOf = (index: number): string => `${kind.toUpperCase()}${index}`;
  const input = kind === "ai" ? live.reading?.ai?.[channel] : undefined;

  useCloseWarning("calibration", stage && `The calibration of ${nameOf(channel)} is not finished.`);
  // However the dialog goes, the module is locked again and its output put back.
  useEffect(() => () => void api.call("calibration.end", { id }).catch(notifyError), [id]);

  async function begin(): Promise<void> {
    setStages(await api.call("calibration.begin", { id, target: live.module.target, kind, channel }));
  }

  async function advance({ id: stageId, trimLimit }: CalibrationStage): Promise<void> {
    if (!trimLimit) await api.call("calibration.run", { id, stage: stageId });
    if (done + 1 < stages.length) return setDone(done + 1);
    await api.call("calibration.end", { id });
    notifyDone(`${nameOf(channel)} is calibrated.`);
    onClose();
  }

  return (
    <Modal opened title={`Calibrate ${nameOf(channel)}`} size={560} onClose={onClose} closeOnClickOutside={false}>
      {stage ? (
        <Step
          key={stage.id}
          consent={stage.trimLimit ? "The meter shows that value" : "I am ready for this step"}
          button={stage.trimLimit ? "Next" : "Run this step"}
          leave="Stop calibrating"
          trim={
            stage.trimLimit
              ? { limit: stage.trimLimit, apply: (trim) => api.call("calibration.run", { id, stage: stage.id, trim }) }
              : undefined
          }
          onRun={() => advance(stage)}
          onLeave={onClose}
        >
          <Text fw={600} role="status">
            Step {done + 1} of {stages.length}: {stage.title}
          </Text>
          <Text>{stage.instruction}</Text>
          {input && <Text c="dimmed">It reads now: {formatInput(input)}</Text>}
          {stage.movesOutputs && <Notice tone="warning" title="This step moves the real output." />}
        </Step>
      ) : (
        <Step
          consent="I understand, and have the equipment"
          button="Begin"
          leave="Cancel"
          onRun={begin}
          onLeave={onClose}
        >
          <Notice tone="warning" title="Calibration overwrites what the factory stored.">
            With a wrong reference, every value from then on is wrong
            {live.can("reloadFactory")
              ? ", until the factory calibration is reloaded"
              : ", and this module cannot undo it"}
            . Each step is stored as it runs, also if you stop later.{" "}
            {kind === "ao"
              ? "The output goes to both ends of its range, and back afterwards: disconnect the machine first."
              : "Disconnect the field signal first."}
          </Notice>
          {channels.length > 1 && (
            <NativeSelect
              label="Channel"
              w={160}
              data={channels.map((index) => ({ value: String(index), label: nameOf(index) }))}
              value={channel}
              onChange={(event) => setChannel(Number(event.currentTarget.value))}
            />
          )}
        </Step>
      )}
    </Modal>
  );
}
