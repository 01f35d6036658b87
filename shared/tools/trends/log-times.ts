const DATE_AND_TIME =
  /^(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?(?:(?:T|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AP]M)?\s*(?:(Z|UTC|GMT)|([+-])(\d\d):?(\d\d)?)?)?$/i;
const SPREADSHEET_DAY_OF_1970 = 25_569;
const DAY_MS = 86_400_000;

export type DateOrder = "day-first" | "month-first";

export interface LogTime {
  time: number;
  /** It names no time zone, so it was taken as this computer's. */
  local: boolean;
}

function needsOrder(first: string): boolean {
  return first.length <= 2;
}

/** What the dates themselves show. Undefined when they would read either way, or when the year comes first. */
export function findDateOrder(cells: readonly string[]): DateOrder | undefined {
  for (const cell of cells) {
    const [, first = "", separator, second] = /^(\d{1,2})([-/.]) ?(\d{1,2})\2/.exec(cell) ?? [];
    if (separator === "." || Number(first) > 12) return "day-first";
    if (Number(second) > 12) return "month-first";
  }
  return undefined;
}

function fromNumber(number: number): LogTime | undefined {
  if (number >= 1e9 && number < 1e10) return { time: Math.round(number * 1000), local: false };
  if (number >= 1e12 && number < 1e13) return { time: number, local: false };
  if (!(number > SPREADSHEET_DAY_OF_1970 && number < 100_000)) return undefined;
  const onTheClock = Math.round((number - SPREADSHEET_DAY_OF_1970) * DAY_MS);
  return { time: new Date(new Date(onTheClock).toISOString().slice(0, -1)).getTime(), local: true };
}

/** Reads ISO 8601, and what spreadsheets make of it. `ambiguous` is a date like 01/02/2026 with no order given. */
export function parseLogTime(cell: string, order: DateOrder | undefined): LogTime | "ambiguous" | undefined {
  if (/^\d+([.,]\d+)?$/.test(cell)) return fromNumber(Number(cell.replace(",", ".")));
  const match = DATE_AND_TIME.exec(cell);
  if (!match) return undefined;
  const [, first = "", , second = "", third = "", hours = "0", minutes = "0", seconds = "0", half, utc, sign] = match;
  if (needsOrder(first) && !order && Number(first) !== Number(second)) return "ambiguous";
  const dayFirst = order === "day-first" ? [third, second, first] : [third, first, second];
  const [written = 0, month = 0, day = 0] = (needsOrder(first) ? dayFirst : [first, second, third]).map(Number);
  const year = written < 100 ? written + 2000 : written;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const milliseconds = Math.round(Number(seconds.replace(",", ".")) * 1000);
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  if (!exists || Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || milliseconds >= 61_000) return undefined;
  const parts = [year, month - 1, day, hour, Number(minutes), 0, milliseconds] as const;
  if (!utc && !sign) return { time: new Date(...parts).getTime(), local: true };
  const offsetMinutes = (Number(match[11] ?? 0) * 60 + Number(match[12] ?? 0)) * (sign === "-" ? -1 : 1);
  return { time: Date.UTC(...parts) - offsetMinutes * 60_000, local: false };
}
