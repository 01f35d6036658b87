/** Local time to the millisecond: `2026-03-01 14:05:09.120`. */
export function dateAndTime(time: number): string {
  const onTheClock = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return onTheClock.toISOString().slice(0, -1).replace("T", " ");
}

/** `14:05:09.120`. */
export function clockTime(time: number): string {
  return dateAndTime(time).slice(-12);
}

/** For a suggested file name: `2026-03-01-1405`. */
export function fileStamp(): string {
  return dateAndTime(Date.now()).slice(0, 16).replace(" ", "-").replace(":", "");
}
