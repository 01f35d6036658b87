import type { ReactNode } from "react";
import { NumberField } from "../../../components/number-field.tsx";
import { type Field, fieldText, problemsOf, typeInto, useRegisters } from "./registers-store.ts";

interface FormFieldProps {
  field: Field;
  label: string;
  width: number;
  placeholder?: string;
}

/** The row has no room for a sentence, so a wrong field is only marked, and the tab says what is wrong. */
export function FormField({ field, label, width, placeholder }: FormFieldProps): ReactNode {
  const text = useRegisters((state) => fieldText(field, state));
  const isWrong = useRegisters((state) => field in problemsOf(state));
  return (
    <NumberField
      label={label}
      w={width}
      placeholder={placeholder}
      classNames={{ input: "mono" }}
      error={isWrong}
      value={text}
      onChange={(typed) => typeInto(field, typed)}
    />
  );
}
