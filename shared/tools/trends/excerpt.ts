/** One value for each time. Null and NaN are gaps: a large log is held in typed arrays, which have no null. */
export type Readings = ArrayLike<number | null>;
export type Span = [from: number, to: number];

export interface Statistics {
  minimum: number;
  maximum: number;
  mean: number;
}

/** What a chart draws of a span of time. */
export interface Excerpt {
  times: number[];
  values: (number | null)[][];
}

/** About one for each pixel of a chart. */
const SLICES = 1000;
/** A pause is a gap when it is this many times the usual step, and more than a hiccup. */
const GAP_STEPS = 2.5;
const SHORTEST_GAP_MS = 1000;
const NEIGHBOURS = 4;

export function readingAt(readings: Readings, index: number): number | null {
  const value = readings[index] ?? null;
  return Number.isNaN(value) ? null : value;
}

/** The first row at this time or later. */
function rowFrom(times: ArrayLike<number>, time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((times[middle] as number) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function nearestRow(times: ArrayLike<number>, time: number): number {
  const after = Math.min(rowFrom(times, time), times.length - 1);
  return after > 0 && time - (times[after - 1] as number) < (times[after] as number) - time ? after - 1 : after;
}

/** Whether nothing was read for a while before this row, judged by the steps around it: the interval may change. */
function followsGap(times: ArrayLike<number>, row: number): boolean {
  const stepTo = (index: number): number => (times[index] as number) - (times[index - 1] as number);
  if (row < 1 || stepTo(row) < SHORTEST_GAP_MS) return false;
  let [short, all] = [0, 0];
  for (let other = Math.max(1, row - NEIGHBOURS); other <= Math.min(times.length - 1, row + NEIGHBOURS); other++) {
    if (other === row) continue;
    all++;
    if (stepTo(other) * GAP_STEPS < stepTo(row)) short++;
  }
  return short > all * 0.6;
}

function statisticsOfRows(readings: Readings, start: number, end: number): Statistics | undefined {
  let [minimum, maximum, sum, count] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0];
  for (let row = start; row < end; row++) {
    const value = readings[row];
    if (value == null || Number.isNaN(value)) continue;
    if (value < minimum) minimum = value;
    if (value > maximum) maximum = value;
    sum += value;
    count++;
  }
  return count > 0 ? { minimum, maximum, mean: sum / count } : undefined;
}

/** Of the readings within the span. Undefined when there is none. */
export function statisticsOf(times: ArrayLike<number>, readings: Readings, [from, to]: Span): Statistics | undefined {
  return statisticsOfRows(readings, rowFrom(times, from), rowFrom(times, to + 0.5));
}

/**
 * The rows of a span and one on either side, with an empty row in each gap. Rows too close to be told apart give way
 * to their lowest and highest values, so that no spike is lost.
 */
export function excerptOf(times: ArrayLike<number>, tracks: readonly Readings[], [from, to]: Span): Excerpt {
  const excerpt: Excerpt = { times: [], values: tracks.map(() => []) };
  const add = (time: number, valueIn: (readings: Readings, track: number) => number | null): void => {
    excerpt.times.push(time);
    for (const [track, readings] of tracks.entries()) excerpt.values[track]?.push(valueIn(readings, track));
  };
  const sliceMs = (to - from) / SLICES;
  const end = Math.min(times.length, rowFrom(times, to) + 1);
  for (let row = Math.max(0, rowFrom(times, from) - 1); row < end; ) {
    const time = times[row] as number;
    if (excerpt.times.length > 0 && followsGap(times, row)) add((time + (times[row - 1] as number)) / 2, () => null);
    const next = Math.min(end, rowFrom(times, time + sliceMs));
    if (next - row <= 4) {
      add(time, (readings) => readingAt(readings, row));
      row++;
      continue;
    }
    const [first, last] = [times[row + 1] as number, times[next - 2] as number];
    const extremes = tracks.map((readings) => statisticsOfRows(readings, row, next));
    add(time, (readings) => readingAt(readings, row));
    add(first, (_, track) => extremes[track]?.minimum ?? null);
    add(last, (_, track) => extremes[track]?.maximum ?? null);
    add(times[next - 1] as number, (readings) => readingAt(readings, next - 1));
    row = next;
  }
  return excerpt;
}
