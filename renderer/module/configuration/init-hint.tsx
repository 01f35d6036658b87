import { Button } from "@mantine/core";
import type { ReactNode } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { INIT_CONNECTION } from "../../../shared/protocols/connection.ts";
import { api } from "../../app/api.ts";
import { runCommand } from "../../app/commands.ts";
import { followModule } from "../../app/module-actions.ts";
import { useAction } from "../../components/action.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import type { SettingsEditor } from "../../components/settings/use-settings.ts";

const STEPS = "Slide its switch to Init, then power it off and on. No other module on the line may be in INIT mode.";

/** The way to the settings that only INIT mode can change. Edits made so far go along. */
export function InitHint({ editor, module }: { editor: SettingsEditor; module: ListedModule }): ReactNode {
  const { snapshot, settings, edited } = editor;
  const find = useAction(async ({ port, address }: BusTarget) => {
    // Every module in INIT answers at the same place. Its stored address tells this one from another of its model.
    const isSame = async (found: ListedModule): Promise<boolean> =>
      found.init && (await api.call("settings.read", { target: found.target })).settings.address === address;
    await followModule(module, { ...INIT_CONNECTION, kind: "bus", port }, STEPS, isSame);
  });
  const { target } = module;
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
        {STEPS}
      </Notice>
      <ErrorNotice error={find.error} />
    </>
  );
}
