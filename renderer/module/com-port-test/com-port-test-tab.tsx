import { Button, Group, NativeSelect, Switch } from "@mantine/core";
import { IconArrowsExchange } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { END_MODE_LABELS, type EndMode } from "../../../shared/devices/converters/end-chars.ts";
import { findSpec, hasFeature, type Port, portKey, type Spec } from "../../../shared/devices/converters/specs.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import type { LiveSubject, SubjectProps } from "../../app/feature.ts";
import { DataLog, ShowAs } from "../../components/data-log.tsx";
import { EmptyState, Section, TabPage } from "../../components/layout.tsx";
import { ErrorNotice, Notice } from "../../components/notice.tsx";
import { SettingsStatus } from "../../components/settings/settings-form.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";
import { PortAddress } from "../com-port/port-address.tsx";
import { updateBench, useBench } from "./bench-store.ts";
import { PortButtons, type PortControlsProps, SendForm } from "./port-controls.tsx";
import { useBufferWatch } from "./use-buffer-watch.ts";
import { useListening } from "./use-listening.ts";
import { useWorkQueue } from "./use-work-queue.ts";

function describePort(values: Values, port: Port): string {
  const [baud, format, mode] = ["baud", "format", "endChar"].map((name) => values[portKey(port, name)]);
  if (baud === undefined) return "";
  const ending = mode === "none" ? "no end character" : (END_MODE_LABELS[mode as EndMode] ?? mode);
  return ` · ${baud} ${format} · ${ending}`;
}

function Bench({ subject, target, spec }: { subject: LiveSubject; target: BusTarget; spec: Spec }): ReactNode {
  const { id: moduleId, firmware } = subject.module;
  const editor = useSettings(subject);
  const values = editor.stored;
  const bench = useBench(moduleId);
  const work = useWorkQueue();
  const listening = useListening(moduleId, target, spec.name);
  const port = spec.ports.find(({ name }) => name === bench.comPort) ?? (spec.ports[0] as Port);
  const watching = useBufferWatch(moduleId, target, port.name);
  const hasBufferCommands = hasFeature(spec, firmware, "bufferCommands");
  const controls: PortControlsProps = {
    moduleId,
    target,
    port,
    hasOtherPorts: spec.ports.length > 1,
    values,
    hasBufferCommands,
    work,
    disabled: listening.on,
  };
  const staysQuiet = editor.ready && !spec.ports.some((other) => values[portKey(other, "bypassToHost")]);

  const portChoice = (
    <NativeSelect
      aria-label="Device port"
      w={200}
      data={spec.ports.map((other) => ({
        value: other.name,
        label: [other.name, values[portKey(other, "alias")]].filter(Boolean).join(": "),
      }))}
      value={port.name}
      onChange={(event) => updateBench(moduleId, { comPort: event.currentTarget.value })}
    />
  );
  const logActions = (
    <>
      <Switch
        label="Keep reading the buffer"
        checked={watching.on}
        disabled={listening.on}
        onChange={(event) => watching.toggle(event.currentTarget.checked)}
      />
      {hasFeature(spec, firmware, "bypassToHost") && (
        <Switch
          label="Listen only"
          disabled={watching.on}
          checked={listening.on}
          onChange={(event) => listening.toggle(event.currentTarget.checked)}
        />
      )}
      <ShowAs hex={bench.showHex} onChange={(showHex) => updateBench(moduleId, { showHex })} />
      <Button variant="default" onClick={() => updateBench(moduleId, { rows: [] })}>
        Clear log
      </Button>
    </>
  );
  const whereabouts = (
    <>
      Address <PortAddress editor={editor} port={port} />
      {describePort(values, port)}
    </>
  );

  return (
    <TabPage fill>
      {editor.error && <SettingsStatus editor={editor} />}
      <Section title={`Through ${port.name}`} description={whereabouts}>
        <Group gap="xs" wrap="nowrap">
          {portChoice}
          <SendForm {...controls} />
        </Group>
        <PortButtons {...controls} />
        <ErrorNotice error={listening.error ?? watching.error ?? work.error} />
      </Section>
      {listening.on && staysQuiet && (
        <Notice tone="warning">
          No port has bypass to host on, so the devices' messages go to the buffers. Turn it on in the COM Port tab, or
          keep reading the buffer instead.
        </Notice>
      )}
      <Section
        title="Data"
        description={
          listening.on
            ? "Listening. This tab sends nothing."
            : work.pending > 1 && `Waiting their turn: ${work.pending - 1}`
        }
        actions={logActions}
        flush
        grow
      >
        {bench.rows.length > 0 ? (
          <DataLog rows={bench.rows} showHex={bench.showHex} peerWidth={4} />
        ) : (
          <EmptyState icon={IconArrowsExchange} title="No data yet">
            Send the device one of its own commands, or read what it has sent to the buffer. With the port's TXD joined
            to its RXD, whatever you send comes back.
          </EmptyState>
        )}
      </Section>
    </TabPage>
  );
}

export function ComPortTestTab({ subject }: SubjectProps): ReactNode {
  const spec = findSpec(subject.model?.name);
  if (subject.kind !== "live" || subject.module.target.kind !== "bus" || !spec) return null;
  return <Bench subject={subject} target={subject.module.target} spec={spec} />;
}
