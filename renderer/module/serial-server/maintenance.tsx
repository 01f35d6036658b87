import { Button, Group } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { api } from "../../app/api.ts";
import { describeModule } from "../../app/module-names.ts";
import { ActionButton } from "../../components/action.tsx";
import { confirm } from "../../components/confirm.tsx";
import { Section } from "../../components/layout.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { ExtendedDialog } from "./extended-dialog.tsx";

/** For a T2. The T24 protocol has neither a restart nor a reset. */
export function Maintenance({ module }: { module: ListedModule }): ReactNode {
  const { target } = module;
  const [extended, setExtended] = useState(false);
  const cfgTarget = target.kind === "console" && target.route === "cfg" ? target : undefined;

  async function restart(): Promise<void> {
    const message = `${describeModule(module)} drops its connections, and passes no data for a few seconds.`;
    if (!(await confirm({ title: "Restart the serial server?", message, confirmLabel: "Restart" }))) return;
    await api.call("modules.restart", { target });
    notifyDone("The serial server restarted, and answers again.");
  }

  async function factoryReset(): Promise<void> {
    const agreed = await confirm({
      title: "Restore the factory settings?",
      message: `${describeModule(module)} loses every setting. It comes back as a TCP client at 192.168.0.7, with the login admin, admin.`,
      confirmLabel: "Restore factory settings",
      danger: true,
    });
    if (!agreed) return;
    await api.call("modules.factoryReset", { target });
    notifyDone("The factory settings are restored.");
  }

  return (
    <Section title="Maintenance">
      <Group gap="xs">
        <ActionButton action={restart}>Restart…</ActionButton>
        {cfgTarget ? (
          <Button variant="default" onClick={() => setExtended(true)}>
            Heartbeat, registration and cloud…
          </Button>
        ) : (
          <ActionButton action={factoryReset}>Factory reset…</ActionButton>
        )}
      </Group>
      {extended && cfgTarget && <ExtendedDialog target={cfgTarget} onClose={() => setExtended(false)} />}
    </Section>
  );
}
