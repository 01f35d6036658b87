import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import type { Target } from "../../../shared/devices/target.ts";
import { api } from "../../app/api.ts";
import { describeRoute } from "../../app/module-names.ts";
import { setOffline } from "../../app/modules-store.ts";
import { useAction } from "../action.tsx";
import { ErrorNotice, Notice } from "../notice.tsx";
import { notifyDone } from "../notify.tsx";
import { invalidateSettings } from "./settings-store.ts";

interface FindAgainProps {
  moduleId: string;
  /** Where it will answer after a normal restart. */
  target: Target;
  init: boolean;
  onFound?(): void;
}

/** Says how to bring the stored line settings into use, and follows the module there. */
export function FindAgain({ moduleId, target, init, onFound }: FindAgainProps): ReactNode {
  const find = useAction(async () => {
    const found = await api.call("modules.locate", { target, replaces: moduleId });
    setOffline(found.id, undefined);
    invalidateSettings(found.id);
    notifyDone(`Found at ${describeRoute(found.target)}.`);
    onFound?.();
  });
  const steps = `${init ? "Set the INIT switch back to Run, then switch" : "Switch"} the module off and on.`;
  const button = (
    <Button variant="default" aria-busy={find.busy} onClick={() => find.run()}>
      Find it again
    </Button>
  );
  return (
    <>
      <Notice
        title={init ? "This module is in INIT mode" : "Restart the module to use the new settings"}
        actions={button}
      >
        {init && "The settings shown are the stored ones, and all of them can be changed now. To use them: "}
        {steps} It will then answer at {describeRoute(target)}.
      </Notice>
      <ErrorNotice
        error={find.error?.code === "no-reply" ? { ...find.error, hint: `${steps} Then try again.` } : find.error}
      />
    </>
  );
}
