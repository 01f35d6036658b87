import { Button, Checkbox, Group, Modal, Stack, Text } from "@mantine/core";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { create } from "zustand";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { isSettled, type Plan, type PlanResult, updateSnapshot } from "../../../shared/devices/plan-types.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import { sameTarget } from "../../../shared/devices/target.ts";
import { api } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { useFeatureParts } from "../../app/features.ts";
import { describeModule, describeRoute } from "../../app/module-names.ts";
import { setOffline } from "../../app/modules-store.ts";
import { useAction } from "../action.tsx";
import { useFocusReturn } from "../focus-return.ts";
import { ErrorNotice, Notice } from "../notice.tsx";
import { count } from "../words.ts";
import { WorkProgress } from "../work-progress.tsx";
import { ChangeTable } from "./change-table.tsx";
import { FindAgain } from "./find-again.tsx";
import { OutputsConsent } from "./outputs-consent.tsx";
import { entryOf, recordResult, updateEntry } from "./settings-store.ts";

interface Request {
  module: ListedModule;
  changes: Values;
  plan: Plan;
  resolve(result: PlanResult | undefined): void;
}

const useRequest = create<{ request?: Request }>(() => ({}));

/** Rejects when no plan can be made. */
export async function makePlan(module: ListedModule, changes: Values): Promise<Plan> {
  const plan = await api.call("settings.plan", { target: module.target, changes });
  updateEntry(module.id, { snapshot: updateSnapshot(entryOf(module.id).snapshot, plan.before), error: undefined });
  setOffline(module.id, undefined);
  return plan;
}

/** Writes the plan if the user agrees. Resolves when the dialog closes, to undefined if nothing was written. */
export async function showPlan(module: ListedModule, changes: Values, plan: Plan): Promise<PlanResult | undefined> {
  if (useRequest.getState().request) return undefined;
  return new Promise((resolve) => useRequest.setState({ request: { module, changes, plan, resolve } }));
}

function Warnings({ warnings }: { warnings: readonly string[] }): ReactNode {
  return [...new Set(warnings)].map((warning) => (
    <Notice key={warning} tone="warning">
      {warning}
    </Notice>
  ));
}

function Outcome({
  module,
  result,
  onClose,
}: {
  module: ListedModule;
  result: PlanResult;
  onClose(): void;
}): ReactNode {
  const closeButton = useRef<HTMLButtonElement>(null);
  useEffect(() => closeButton.current?.focus(), []);
  const total = result.changes.length;
  const settled = result.changes.filter(isSettled).length;
  const complete = settled === total;
  const title = `${complete ? "" : `${settled} of `}${count(total, "change")} written and read back`;
  return (
    <>
      <Notice tone={complete ? "ok" : "warning"} title={title}>
        {!sameTarget(module.target, result.target) && `The module now answers at ${describeRoute(result.target)}. `}
        {!complete && "The table says what became of the rest."}
      </Notice>
      <ErrorNotice error={result.error} />
      <ChangeTable changes={result.changes} />
      <Warnings warnings={result.warnings} />
      {result.targetAfterRestart && (
        <FindAgain module={module} target={result.targetAfterRestart} init={result.before.init} onFound={onClose} />
      )}
      <Group justify="flex-end">
        <Button ref={closeButton} onClick={onClose}>
          Close
        </Button>
      </Group>
    </>
  );
}

interface ReviewProps {
  request: Request;
  busy: boolean;
  onWrite(moveOutputs: boolean): void;
  onClose(): void;
}

function Review({ request: { module, changes, plan }, busy, onWrite, onClose }: ReviewProps): ReactNode {
  const [moveOutputs, setMoveOutputs] = useState(false);
  const [shareAddress, setShareAddress] = useState(false);
  const added = useFeatureParts("planWarnings").flatMap(([, warn]) => warn(module, changes));
  const writable = plan.changes.filter((change) => change.status === "planned").length;
  const allowed = writable > 0 && (!plan.movesOutputs || moveOutputs) && (!plan.addressTaken || shareAddress);
  const needsCare = plan.warnings.length + added.length > 0 || !allowed;
  return (
    <>
      {plan.changes.length > 0 ? (
        <ChangeTable changes={plan.changes} isPlan />
      ) : (
        <Notice>The module already holds these values.</Notice>
      )}
      <Warnings warnings={[...plan.warnings, ...added]} />
      {plan.addressTaken && (
        <Checkbox
          label="Use this address although it is taken"
          checked={shareAddress}
          onChange={(event) => setShareAddress(event.currentTarget.checked)}
        />
      )}
      {plan.movesOutputs && <OutputsConsent agreed={moveOutputs} onChange={setMoveOutputs} />}
      {busy && <WorkProgress label="Writing and reading back…" />}
      <Group justify="flex-end" gap="xs">
        <Button variant="default" disabled={busy} data-autofocus={needsCare || undefined} onClick={onClose}>
          Cancel
        </Button>
        <Button
          disabled={!allowed}
          aria-busy={busy}
          data-autofocus={!needsCare || undefined}
          onClick={() => onWrite(moveOutputs)}
        >
          {writable > 0 ? `Write ${count(writable, "change")}` : "Nothing to write"}
        </Button>
      </Group>
    </>
  );
}

function OpenPlan({ request }: { request: Request }): ReactNode {
  const { module, changes, plan } = request;
  const [result, setResult] = useState<PlanResult>();
  const write = useAction(async (moveOutputs: boolean) => {
    // The host plans again from a fresh read, so it gets only the changes that the user has just seen.
    const shown = Object.entries(changes).filter(([key]) => plan.changes.some((change) => change.key === key));
    const written = await api.call("settings.apply", {
      target: module.target,
      changes: Object.fromEntries(shown),
      reviewed: plan,
      moveOutputs,
    });
    recordResult(module.id, written);
    setResult(written);
  });
  useFocusReturn();
  useCloseWarning("write", write.busy ? `Settings are being written to the ${describeModule(module)}.` : undefined);

  function close(): void {
    if (write.busy) return;
    useRequest.setState({ request: undefined });
    request.resolve(result);
  }
  return (
    <Modal opened size={760} title={result ? "Result" : "Review changes"} onClose={close} closeOnClickOutside={false}>
      <Stack gap="sm">
        <Text c="dimmed">{describeModule(module)}</Text>
        <ErrorNotice error={write.error} />
        {result ? (
          <Outcome module={module} result={result} onClose={close} />
        ) : (
          <Review request={request} busy={write.busy} onWrite={write.run} onClose={close} />
        )}
      </Stack>
    </Modal>
  );
}

export function PlanDialog(): ReactNode {
  const { request } = useRequest();
  return request && <OpenPlan request={request} />;
}
