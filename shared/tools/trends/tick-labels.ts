const LONGEST_LABEL = 9;

/**
 * The fullest form in which all fit beside an axis. A number that the edge of the chart cut would read as another, so
 * the ticks of a meter's total give up their common first digits, and show that they do.
 */
export function tickLabels(ticks: readonly number[], unit: string): string[] {
  const numbers = ticks.map((tick) => Number(tick.toPrecision(12)));
  const forms = [
    numbers.map((number) => `${number} ${unit}`.trim()),
    numbers.map(String),
    numbers.map((number) => number.toExponential()),
  ];
  const fitting = forms.find((labels) => labels.every(({ length }) => length <= LONGEST_LABEL));
  if (fitting) return fitting;
  const decimals = Math.max(...numbers.map((number) => /\.(\d+)$/.exec(String(number))?.[1]?.length ?? 0));
  return numbers.map((number) => `${number < 0 ? "-" : ""}…${number.toFixed(decimals).slice(2 - LONGEST_LABEL)}`);
}
