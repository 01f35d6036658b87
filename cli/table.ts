import { hex } from "../shared/bytes.ts";

type Cell = string | number | boolean | null | undefined;

/** Text from a device or a file must not be able to steer the terminal. */
export function safeText(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (character) => `<${hex(character.charCodeAt(0))}>`);
}

/** Columns padded with spaces. An absent value shows as a dash. */
export function table(headings: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const lines = [headings, ...rows].map((row) =>
    row.map((cell) => safeText(String(cell ?? "-")).replaceAll("\n", " ")),
  );
  const widths = headings.map((_, column) =>
    lines.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  return lines
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
