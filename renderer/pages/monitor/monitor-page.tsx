import { Button } from "@mantine/core";
import { IconEar } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { PLC_PORT } from "../../../shared/simulator/demo-plc.ts";
import { useAction } from "../../components/action.tsx";
import { EmptyState, TabPage } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { startListening } from "./actions.ts";
import { ModuleTable } from "./module-table.tsx";
import { useMonitor } from "./monitor-store.ts";
import { Findings, Summary } from "./summary.tsx";
import { Toolbar } from "./toolbar.tsx";
import { ValuesSection } from "./values-section.tsx";

function Waiting({ tryDemo }: { tryDemo(): void }): ReactNode {
  const phase = useMonitor((state) => state.phase);
  const trying = useMonitor((state) => state.trying);
  if (phase === "reading") return <EmptyState icon={IconEar} title="Reading the capture…" />;
  if (phase !== "idle") {
    return (
      <EmptyState icon={IconEar} title="Listening for frames…">
        {trying && <div>{`Trying ${trying.baud} ${trying.format}.`}</div>}
        If nothing comes, check that the master is running, and that D+ and D- are not swapped.
      </EmptyState>
    );
  }
  const demo = (
    <Button variant="default" onClick={tryDemo}>
      Try it on a simulated PLC
    </Button>
  );
  return (
    <EmptyState icon={IconEar} title="Understand a running bus without sending a byte" actions={demo}>
      Wire the adapter to a bus that a PLC is polling, choose its port, and press Listen. Monitor finds the baud rate,
      and shows who answers, what is read and written, and what goes wrong.
    </EmptyState>
  );
}

export function MonitorPage(): ReactNode {
  const report = useMonitor((state) => state.report);
  const error = useMonitor((state) => state.error);
  const warnings = useMonitor((state) => state.warnings);
  const action = useAction((work: () => unknown) => work());
  return (
    <TabPage fill={!report}>
      <Toolbar action={action} />
      <ErrorNotice error={action.error ?? error} />
      {warnings.map(({ message, hint }) => (
        <Notice key={message} tone="warning" title={message}>
          {hint}
        </Notice>
      ))}
      {report ? (
        <>
          <Summary report={report} />
          <ModuleTable report={report} />
          <Findings findings={report.findings} />
          <ValuesSection key={report.startedAt} report={report} />
        </>
      ) : (
        <Waiting tryDemo={() => action.run(() => startListening({ port: PLC_PORT, baud: "", format: "" }))} />
      )}
    </TabPage>
  );
}
