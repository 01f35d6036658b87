import { Button, UnstyledButton } from "@mantine/core";
import { IconFlask } from "@tabler/icons-react";
import type { ReactNode } from "react";
import type { SubjectProps } from "../feature.ts";
import { closeSimulator, openSimulator, useSimulator } from "./simulator-store.ts";

export function SimulatorButton({ subject }: SubjectProps): ReactNode {
  const target = subject.kind === "live" ? subject.module.target : undefined;
  if (target?.kind !== "bus" || !/^demo\d?$/.test(target.port)) return null;
  return (
    <Button
      variant="default"
      aria-label="Show in the simulator"
      leftSection={<IconFlask size={14} aria-hidden />}
      onClick={() => openSimulator(target)}
    >
      Simulator
    </Button>
  );
}

export function SimulatorStatus(): ReactNode {
  const open = useSimulator((state) => state.open);
  return (
    <UnstyledButton
      className="status-item"
      aria-expanded={open}
      onClick={() => (open ? closeSimulator() : openSimulator())}
    >
      <IconFlask size={13} aria-hidden /> Simulator
    </UnstyledButton>
  );
}
