import { Button, Group, Modal, Stack, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { isSettled } from "../../../shared/devices/plan-types.ts";
import {
  hasFailed,
  type Offer,
  type ProjectPlan,
  plannedChanges,
  type WriteStep,
} from "../../../shared/project/results.ts";
import { useFocusReturn } from "../../components/focus-return.ts";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { OutputsConsent } from "../../components/settings/outputs-consent.tsx";
import { count } from "../../components/words.ts";
import { BusyProgress } from "./busy-progress.tsx";
import { askForPorts, MissingPortNotices, missingPorts } from "./port-question.tsx";
import { stopWork, useWork } from "./work-store.ts";
import { carryOutWrite, closeWrite, requestWrite, useWriteRequest, type WriteRequest } from "./write-actions.ts";
import { WriteSteps } from "./write-steps.tsx";

const TITLES = { write: "Write to modules", replace: "Replace a module", restore: "Restore the snapshot" } as const;

function Introduction({ request }: { request: WriteRequest }): ReactNode {
  const time = useWork((state) => state.snapshot?.time);
  const texts = {
    write: "Only what differs is written. A snapshot is kept first, so that it can be put back.",
    replace: "Disconnect the old module. Connect one of the same model that is factory-new or in INIT mode.",
    restore: `Puts back what the modules held before the write of ${new Date(time ?? 0).toLocaleString()}.`,
  };
  return <Text c="dimmed">{texts[request.kind]}</Text>;
}

const NONE: ReadonlySet<string> = new Set();

/** With a `request`, it offers to plan that again on other ports. */
function PortsOf({ steps, request }: { steps: WriteStep[]; request?: WriteRequest }): ReactNode {
  const ports = missingPorts(steps.map(({ comparison }) => comparison));
  const choose = request && (async () => (await askForPorts(ports)) && requestWrite({ ...request }));
  return <MissingPortNotices ports={ports} onChoose={choose} />;
}

function Review({ request, plan, busy }: { request: WriteRequest; plan: ProjectPlan; busy: boolean }): ReactNode {
  const [moveOutputs, setMoveOutputs] = useState(false);
  const skipped = useWriteRequest((state) => state.skipped) ?? NONE;
  const steps = plan.steps.filter(({ id }) => !skipped.has(id));
  const changes = steps.flatMap(plannedChanges).length;
  const movesOutputs = steps.flatMap(plannedChanges).some((change) => change.movesOutputs);
  const ticks = {
    skipped,
    disabled: busy,
    onChange: (next: ReadonlySet<string>) => useWriteRequest.setState({ skipped: next }),
  };
  // A serial server that needs no change still has to be entered in the project.
  const adopts = steps.some(({ target, mac }) => target?.kind === "lan" && target.mac !== mac);
  const take = ({ id }: WriteStep, { target }: Offer): Promise<void> =>
    requestWrite({ ...request, take: { ...request.take, [id]: target } });
  const isAlive = request.kind === "replace" && plan.steps.some(({ target, notes }) => target && notes.length === 0);
  return (
    <>
      {isAlive && <Notice>A module of this model answers at the entry's place, so no other is looked for.</Notice>}
      <PortsOf steps={plan.steps} request={busy ? undefined : request} />
      <WriteSteps
        steps={plan.steps}
        isPlan
        ticks={ticks}
        onTake={busy || request.kind === "restore" ? undefined : take}
      />
      {movesOutputs && <OutputsConsent agreed={moveOutputs} onChange={setMoveOutputs} />}
      {!busy && (
        <Group justify="flex-end" gap="xs">
          <Button variant="default" mr="auto" onClick={() => requestWrite({ ...request })}>
            Look again
          </Button>
          <Button variant="default" autoFocus onClick={closeWrite}>
            Cancel
          </Button>
          <Button
            disabled={(changes === 0 && !adopts) || (movesOutputs && !moveOutputs)}
            onClick={() => carryOutWrite(plan, steps, movesOutputs && moveOutputs)}
          >
            {changes > 0 ? `Write ${count(changes, "change")}` : adopts ? "Use it" : "Nothing to write"}
          </Button>
        </Group>
      )}
    </>
  );
}

function Outcome({ request, results }: { request: WriteRequest; results: WriteStep[] }): ReactNode {
  const changes = results.flatMap((step) => step.changes);
  const failed = results.filter(hasFailed).length;
  const written = `${count(changes.filter(isSettled).length, "change")} written and read back`;
  const canRestore = useWork((state) => !!state.snapshot) && request.kind !== "restore";
  // A chosen module may have moved on from where it was chosen, and is then found by its snapshot.
  const again = (): Promise<void> => requestWrite({ ...request, take: undefined });
  return (
    <>
      <Notice tone={failed > 0 ? "warning" : "ok"} title={written}>
        {failed > 0 &&
          `${count(failed, "module is", "modules are")} not complete. Writing again does only what is missing.`}
      </Notice>
      <PortsOf steps={results} />
      <WriteSteps steps={results} isPlan={false} />
      <Group justify="flex-end" gap="xs">
        {canRestore && (
          <Button variant="default" mr="auto" onClick={() => requestWrite({ kind: "restore" })}>
            Restore the snapshot…
          </Button>
        )}
        {failed > 0 && (
          <Button variant="default" onClick={again}>
            Write again…
          </Button>
        )}
        <Button autoFocus onClick={closeWrite}>
          Close
        </Button>
      </Group>
    </>
  );
}

function OpenDialog({ request }: { request: WriteRequest }): ReactNode {
  const { plan, results, error } = useWriteRequest();
  const busy = useWork((state) => state.busy);
  useFocusReturn();
  return (
    <Modal
      opened
      size={800}
      title={TITLES[request.kind]}
      closeOnClickOutside={false}
      onClose={() => (busy ? plan || stopWork() : closeWrite())}
    >
      <Stack gap="sm">
        {!results && <Introduction request={request} />}
        <ErrorNotice error={error} />
        {results ? (
          <Outcome request={request} results={results} />
        ) : (
          plan && <Review request={request} plan={plan} busy={!!busy} />
        )}
        <BusyProgress />
        {error && !plan && (
          <Button variant="default" ml="auto" autoFocus onClick={closeWrite}>
            Close
          </Button>
        )}
      </Stack>
    </Modal>
  );
}

export function WriteDialog(): ReactNode {
  const request = useWriteRequest((state) => state.request);
  return request && <OpenDialog request={request} />;
}
