import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import { findModel } from "../../../shared/devices/catalogue.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { Target } from "../../../shared/devices/target.ts";
import { followModule } from "../../app/module-actions.ts";
import { describeRoute } from "../../app/module-names.ts";
import { useAction } from "../action.tsx";
import { ErrorNotice, Notice } from "../notice.tsx";

interface FindAgainProps {
  module: ListedModule;
  /** Where it will answer after a normal restart. */
  target: Target;
  init: boolean;
  onFound?(): void;
}

function restartSteps(module: ListedModule, init: boolean): string {
  if (!init) return "Power the module off and on.";
  const hasPin = findModel(module.model)?.family === "i-752n";
  return `${hasPin ? "Remove the wire from INIT*" : "Slide its switch to Run"}, then power it off and on.`;
}

/** Says how to bring the stored line settings into use, and follows the module there. */
export function FindAgain({ module, target, init, onFound }: FindAgainProps): ReactNode {
  const steps = restartSteps(module, init);
  const find = useAction(async () => {
    await followModule(module, target, {
      hint: `${steps} Then try again.`,
      hintOnOther: () => "Two modules cannot share that place. Give one of them another address, then try again.",
    });
    onFound?.();
  });
  const title = init ? "INIT mode: the settings shown are the stored ones" : "The new settings need a restart";
  const button = (
    <Button variant="default" aria-busy={find.busy} onClick={() => find.run()}>
      Find it again
    </Button>
  );
  return (
    <>
      <Notice title={title} actions={button}>
        {steps} It will then answer at {describeRoute(target)}.
      </Notice>
      <ErrorNotice error={find.error} />
    </>
  );
}
