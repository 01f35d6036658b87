import type { ReactNode } from "react";
import { describeNamedValue, type NamedValue } from "../../../../shared/devices/mapped/named-value.ts";
import { NoValue } from "../../../components/no-value.tsx";
import { Tag } from "../../../components/notice.tsx";

/** A value with its unit, or why there is none. */
export function ValueText({ reading }: { reading: NamedValue | undefined }): ReactNode {
  if (!reading) return <NoValue />;
  const text = describeNamedValue(reading);
  if (reading.status === "ok")
    return (
      <span className="mono map-value" translate={typeof reading.value === "boolean" ? undefined : "no"}>
        {text}
      </span>
    );
  return (
    <Tag tone={reading.status === "write-only" ? "neutral" : "warning"} title={reading.reason}>
      {text}
    </Tag>
  );
}
