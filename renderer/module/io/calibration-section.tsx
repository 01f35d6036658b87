import { Button, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { api } from "../../app/api.ts";
import { describeModule } from "../../app/module-names.ts";
import { ActionButton } from "../../components/action.tsx";
import { confirm } from "../../components/confirm.tsx";
import { Section } from "../../components/layout.tsx";
import { notifyDone } from "../../components/notify.tsx";
import { CalibrationDialog } from "./calibration-dialog.tsx";
import type { LiveProps } from "./live.tsx";

export function CalibrationSection({
  live,
  kind,
  channels,
}: LiveProps & { kind: "ai" | "ao"; channels: readonly number[] }): ReactNode {
  const [open, setOpen] = useState(false);
  const { module, reading } = live;

  async function reloadFactory(): Promise<void> {
    const agreed = await confirm({
      title: "Reload the factory calibration?",
      message: `Any calibration made since the ${describeModule(module)} left the factory is lost, and its readings may shift at once.`,
      confirmLabel: "Reload factory calibration",
      danger: true,
    });
    if (!agreed) return;
    await api.call("calibration.reloadFactory", { target: module.target });
    notifyDone("The factory calibration is back in use.");
  }

  return (
    <Section title="Calibration">
      <div className="io-action">
        <Button variant="default" disabled={!reading || !live.can("calibration")} onClick={() => setOpen(true)}>
          Calibrate…
        </Button>
        <Text size="xs" c="dimmed">
          {reading && !live.can("calibration")
            ? "Calibration needs DCON. Start the module in INIT mode, then search again."
            : "Modules leave the factory calibrated. Do this only with a reference more accurate than the module."}
        </Text>
      </div>
      {live.can("reloadFactory") && (
        <div className="io-action">
          <ActionButton disabled={!reading} action={reloadFactory}>
            Reload factory calibration…
          </ActionButton>
          <Text size="xs" c="dimmed">
            Undoes every calibration made since.
          </Text>
        </div>
      )}
      {open && <CalibrationDialog live={live} kind={kind} channels={channels} onClose={() => setOpen(false)} />}
    </Section>
  );
}
