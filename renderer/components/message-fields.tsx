import { NativeSelect, TextInput } from "@mantine/core";
import type { ReactNode } from "react";
import { bytesToHex, hexToBytes, textToBytes } from "../../shared/bytes.ts";
import { END_MODE_LABELS, TEXT_MODES } from "../../shared/devices/converters/end-chars.ts";
import { END_CHARS, type EndChar } from "../../shared/protocols/connection.ts";

/** Data to send, as typed. */
export interface TypedMessage {
  message: string;
  sendHex: boolean;
  /** Added to text. Undefined where the user has no say in it. */
  ending?: EndChar;
}

const ENDINGS = TEXT_MODES.map((value) => ({
  value,
  label: value === "none" ? "Add nothing" : `Add ${END_MODE_LABELS[value]}`,
}));

/** Throws if the text does not spell bytes. */
export function messageAsHex({ message, sendHex, ending = "none" }: TypedMessage): string {
  return bytesToHex(sendHex ? hexToBytes(message) : textToBytes(message + END_CHARS[ending]), "");
}

interface MessageFieldsProps {
  value: TypedMessage;
  example: string;
  hexOnly?: boolean;
  disabled?: boolean;
  onChange(changes: Partial<TypedMessage>): void;
}

/** Text or hex, the data, and a line ending, for a row that ends in a Send button. */
export function MessageFields({ value, example, hexOnly, disabled, onChange }: MessageFieldsProps): ReactNode {
  return (
    <>
      <NativeSelect
        aria-label="Send as"
        data={["Text", "Hex"]}
        value={value.sendHex ? "Hex" : "Text"}
        disabled={disabled || hexOnly}
        onChange={(event) => onChange({ sendHex: event.currentTarget.value === "Hex" })}
      />
      <TextInput
        aria-label="Data to send"
        flex={1}
        classNames={{ input: "mono" }}
        placeholder={example}
        maxLength={60_000}
        autoComplete="off"
        spellCheck={false}
        disabled={disabled}
        value={value.message}
        onChange={(event) => onChange({ message: event.currentTarget.value })}
      />
      {value.ending && !value.sendHex && (
        <NativeSelect
          aria-label="Line ending"
          data={ENDINGS}
          value={value.ending}
          disabled={disabled}
          onChange={(event) => onChange({ ending: event.currentTarget.value as EndChar })}
        />
      )}
    </>
  );
}
