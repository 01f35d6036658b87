import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import type { FoundModule, ListedModule } from "../../../shared/devices/found-module.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { INIT_CONNECTION } from "../../../shared/protocols/connection.ts";
import { api } from "../../app/api.ts";
import { runCommand } from "../../app/commands.ts";
import { followModule } from "../../app/module-actions.ts";
import { describeModule, modelName } from "../../app/module-names.ts";
import { useModules } from "../../app/modules-store.ts";
import { modulesOn } from "../../app/port-actions.ts";
import { useAction } from "../../components/action.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";

const STEPS = "Slide its switch to Init, then power it off and on. No other module on the line may be in INIT mode.";

/** Names both modules, because "its switch" would be taken for that of the one in the way. */
function stepsPast(other: FoundModule, module: ListedModule): string {
  if (!other.init) return "Give that module another address first: a module in INIT mode answers at address 0.";
  return `Only one module on a line can be in INIT mode. First slide the switch of the ${modelName(other)} that is in INIT mode to Run, and power it off and on. Then slide the switch of the ${describeModule(module)} to Init, and power that off and on.`;
}

/** The way to the settings that only INIT mode can change. Edits made so far go along. */
export function InitHint({ editor, module }: { editor: SettingsEditor; module: ListedModule }): ReactNode {
  const { snapshot, settings, edited } = editor;
  const find = useAction(async ({ port, address }: BusTarget) => {
    // Every module in INIT answers at the same place. Its stored address tells this one from another of its model.
    const isSame = async (found: FoundModule): Promise<boolean> =>
      found.init && (await api.call("settings.read", { target: found.target })).settings.address === address;
    await followModule(
      module,
      { ...INIT_CONNECTION, kind: "bus", port },
      { hint: STEPS, hintOnOther: (found) => stepsPast(found, module), isSame },
    );
  });
  const { target } = module;
  const inTheWay = useModules(({ modules, offline }) =>
    target.kind === "bus"
      ? modulesOn(target.port, modules).find(({ id, init }) => init && id !== module.id && !offline[id])
      : undefined,
  );
  const locked = settings.filter(({ key, effect }) => effect === "init" && snapshot?.blocked[key]);
  // Every Modbus module has its DCON checksum locked, which is worth a notice only once the user wants it changed.
  const matters = locked.some(({ key }) => key !== "checksum" || edited.includes(key));
  if (!matters || target.kind !== "bus") return null;

  const names = new Intl.ListFormat("en-GB").format(locked.map(({ label }) => label.toLowerCase()));
  const actions = (
    <>
      <Button variant="subtle" onClick={() => runCommand("help.init")}>
        About INIT
      </Button>
      <Button variant="default" aria-busy={find.busy} onClick={() => find.run(target)}>
        Find it in INIT mode
      </Button>
    </>
  );
  return (
    <>
      <Notice title={`Changing the ${names} needs INIT mode`} actions={actions}>
        {!find.error && (inTheWay ? stepsPast(inTheWay, module) : STEPS)}
      </Notice>
      <ErrorNotice error={find.error} />
    </>
  );
}
