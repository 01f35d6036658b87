import { VisuallyHidden } from "@mantine/core";
import { IconAlertCircle, IconAlertTriangle, IconShieldCheck } from "@tabler/icons-react";
import type { ReactNode } from "react";
import {
  channelLabel,
  type IoLayout,
  type IoPart,
  type IoReading,
  type WatchdogState,
} from "../../../shared/devices/io.ts";
import { describeNamedValue } from "../../../shared/devices/mapped/named-value.ts";
import { formatAnalog, formatInput } from "../../../shared/io/format.ts";
import { unlessName } from "../../app/language/current.ts";
import { Tag } from "../../components/notice.tsx";

interface ReadingProps {
  reading: IoReading;
  layout: IoLayout;
}

function Bits({ kind, reading, layout }: ReadingProps & { kind: "di" | "do" }): ReactNode {
  const bits = reading[kind];
  if (!bits?.length) return null;
  return (
    <div className="bus-bits">
      <span className="muted" aria-hidden>
        {kind.toUpperCase()}
      </span>
      {bits.map((on, channel) => {
        const name = channelLabel(layout, kind, channel);
        const state = on ? `${name} on` : `${name} off`;
        return (
          <span key={name} className="bus-bit" data-on={on || undefined} title={state}>
            <span aria-hidden>{name.replace(/^D[IO]/, "")}</span>
            <VisuallyHidden>{state}</VisuallyHidden>
          </span>
        );
      })}
    </div>
  );
}

function Values({
  values,
}: {
  values: readonly (readonly [name: string, text: string, isData?: boolean])[];
}): ReactNode {
  if (values.length === 0) return null;
  return (
    <div className="bus-values">
      {values.map(([name, text, isData]) => (
        <span key={name} translate={isData ? "no" : undefined}>
          <span className="muted" translate={unlessName(name)}>
            {name}
          </span>{" "}
          {text}
        </span>
      ))}
    </div>
  );
}

/** An empty cell would say that the module has no such part. */
export function Unreadable({ reading, parts }: { reading: IoReading; parts: readonly IoPart[] }): ReactNode {
  const reasons = parts.flatMap((part) => reading.unreadable?.[part] ?? []);
  if (reasons.length === 0) return null;
  return (
    <Tag tone="danger" icon={IconAlertCircle} title={reasons.join("\n")}>
      Unreadable
    </Tag>
  );
}

/** A number of an unknown type code must not pass for a measurement. */
function withScale(text: string, { unscaledType }: { unscaledType?: string }): string {
  return unscaledType === undefined ? text : `${text} (as sent)`;
}

export function Inputs(props: ReadingProps): ReactNode {
  const { ai = [], counters = [], counterUnit = "", values = [] } = props.reading;
  return (
    <>
      <Bits kind="di" {...props} />
      <Values values={ai.map((input, channel) => [`AI${channel}`, withScale(formatInput(input), input)])} />
      <Values values={counters.map((counted, channel) => [`Counter ${channel}`, `${counted} ${counterUnit}`])} />
      <Values
        values={values.map((value) => [value.name, describeNamedValue(value), typeof value.value === "string"])}
      />
    </>
  );
}

export function Outputs(props: ReadingProps): ReactNode {
  const { ao = [] } = props.reading;
  return (
    <>
      <Bits kind="do" {...props} />
      <Values
        values={ao.map((output, channel) => [`AO${channel}`, withScale(formatAnalog(output.value, output), output)])}
      />
    </>
  );
}

export function Watchdog({ state }: { state: WatchdogState | undefined }): ReactNode {
  if (!state) return null;
  if (state.timedOut) {
    return (
      <Tag tone="warning" icon={IconAlertTriangle} title="The outputs went to their safe values.">
        Timed out
      </Tag>
    );
  }
  if (!state.enabled) return <span className="muted">Off</span>;
  return <Tag tone="ok" icon={IconShieldCheck}>{`On, ${state.timeoutS} s`}</Tag>;
}
