import { Anchor, Checkbox } from "@mantine/core";
import type { ReactNode } from "react";

interface FieldGroupProps {
  legend: string;
  /** Beside the legend. */
  extra?: ReactNode;
  problem?: string;
  disabled?: boolean;
  children: ReactNode;
}

export function FieldGroup({ legend, extra, problem, disabled, children }: FieldGroupProps): ReactNode {
  return (
    <fieldset className="choices" aria-label={legend} disabled={disabled}>
      <legend>
        {legend}
        {extra}
      </legend>
      {children}
      {problem && (
        <div className="setting-problem" role="alert">
          {problem}
        </div>
      )}
    </fieldset>
  );
}

export function toggled<Value>(values: readonly Value[], value: Value): Value[] {
  return values.includes(value) ? values.filter((other) => other !== value) : [...values, value];
}

interface ChoicesProps<Value> extends Pick<FieldGroupProps, "legend" | "problem" | "disabled"> {
  offered: readonly Value[];
  chosen: readonly Value[];
  onChange(chosen: Value[]): void;
  labelOf?(value: Value): string;
  /** Without it, the boxes are spread over one row. */
  columns?: number;
  /** Gives the group an "All" link, which comes back to these when pressed again. */
  usual?: readonly Value[];
}

/** A check box for each value. One that is chosen is always shown, so that nothing is searched unseen. */
export function Choices<Value>(props: ChoicesProps<Value>): ReactNode {
  const { offered, chosen, onChange, labelOf = String, columns, usual, ...group } = props;
  const all = offered.every((value) => chosen.includes(value));
  const shortcut = usual && (
    <Anchor component="button" type="button" size="xs" onClick={() => onChange([...(all ? usual : offered)])}>
      {all ? "Usual" : "All"}
    </Anchor>
  );
  return (
    <FieldGroup {...group} extra={shortcut}>
      <div
        className="choice-boxes"
        style={columns ? { gridTemplateColumns: `repeat(${columns}, 1fr)` } : { gridAutoFlow: "column" }}
      >
        {[...new Set([...offered, ...chosen])].map((value) => (
          <Checkbox
            key={String(value)}
            label={labelOf(value)}
            checked={chosen.includes(value)}
            disabled={group.disabled}
            onChange={() => onChange(toggled(chosen, value))}
            styles={{ label: { paddingLeft: 6, whiteSpace: "nowrap" } }}
          />
        ))}
      </div>
    </FieldGroup>
  );
}
