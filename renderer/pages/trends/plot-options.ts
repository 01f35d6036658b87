import type uPlot from "uplot";
import type { Readings } from "../../../shared/tools/trends/excerpt.ts";
import type { Track } from "../../../shared/tools/trends/log-reader.ts";
import { tickLabels } from "../../../shared/tools/trends/tick-labels.ts";
import { translate } from "../../app/language/current.ts";

export interface Pen {
  color: string;
  dash: number[];
}

export interface DrawnTrack extends Omit<Track, "values"> {
  key: string;
  values: Readings;
  /** Its values have more digits than a module measures: a meter's total, or the cells of a log. */
  precise?: boolean;
  pen: Pen;
  low?: number;
  high?: number;
}

const COLORS = {
  light: ["#1b5fbd", "#c2410c", "#1a7538", "#a21caf", "#0e7490", "#946200", "#be123c", "#555e6c"],
  dark: ["#74a9ee", "#fb9a5b", "#74d492", "#e08cf0", "#4fd0e3", "#f2c063", "#ff8fa3", "#bcc3cd"],
};
const DASHES = [[], [8, 3], [2, 3]];
const AXIS_WIDTH = 66;
const MOST_AXES = 4;
const FONT = '11px "Inter Variable", sans-serif';
export const TIME_AXIS_HEIGHT = 40;

/** Neighbours differ in their dashes too, so that colour is not the only key. */
export function penOf(index: number, scheme: "light" | "dark"): Pen {
  return { color: COLORS[scheme][index % 8] ?? "gray", dash: DASHES[index % 3] ?? [] };
}

export function canvasFont(): string {
  return FONT.replace("11", String(11 * devicePixelRatio));
}

export function cssColor(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(name);
}

function axis(more: uPlot.Axis): uPlot.Axis {
  const rule = { stroke: () => cssColor("--border"), width: 1 };
  return { stroke: () => cssColor("--text-muted"), font: FONT, grid: rule, ticks: { ...rule, size: 4 }, ...more };
}

const DAY = "{YYYY}-{MM}-{DD}";
/** For each step between ticks: the usual label, then those where the year, month, day, hour, minute or second changes. */
const TIME_LABELS = [
  [86_400_000, DAY, null, null, null, null, null, null, 1],
  [60_000, "{HH}:{mm}", `\n${DAY}`, null, `\n${DAY}`, null, null, null, 1],
  [1000, "{HH}:{mm}:{ss}", `\n${DAY}`, null, `\n${DAY}`, null, null, null, 1],
  [1, "{HH}:{mm}:{ss}.{fff}", `\n${DAY}`, null, `\n${DAY}`, null, null, null, 1],
];

function timeAxis(labelled: boolean): uPlot.Axis {
  return axis({
    space: (_plot, _axis, from, to) => (to - from < 4000 ? 100 : 68),
    ...(labelled ? { size: TIME_AXIS_HEIGHT, values: TIME_LABELS } : { size: 4, values: () => [] }),
  });
}

function unitsOf(tracks: readonly DrawnTrack[]): string[] {
  return [...new Set(tracks.filter(({ digital }) => !digital).map(({ unit }) => unit))];
}

function tracksIn(tracks: readonly DrawnTrack[], unit: string): DrawnTrack[] {
  return tracks.filter((track) => !track.digital && track.unit === unit);
}

/** An axis that several traces share takes the colour of none of them. */
function axisColor([first, second]: readonly DrawnTrack[]): string {
  return first && !second ? first.pen.color : cssColor("--text-muted");
}

/** The units that have an axis on each side now: uPlot leaves out one that has no reading in sight. */
function shownAxes({ scales }: uPlot, tracks: readonly DrawnTrack[]): { left: string[]; right: string[] } {
  const units = unitsOf(tracks);
  const hasReadings = (unit: string): boolean => scales[`y${unit}`]?.min != null;
  return { left: units.slice(0, 1).filter(hasReadings), right: units.slice(1, MOST_AXES).filter(hasReadings) };
}

/** Above each axis, a stroke in the colour of every trace that is read against it. */
function drawAxisKeys(plot: uPlot, tracks: readonly DrawnTrack[]): void {
  const { ctx, bbox } = plot;
  const shown = shownAxes(plot, tracks);
  const pixel = devicePixelRatio;
  const room = (AXIS_WIDTH - 18) * pixel;
  ctx.save();
  for (const unit of [...shown.left, ...shown.right]) {
    const pens = tracksIn(tracks, unit).map(({ pen }) => pen);
    const step = Math.min(16 * pixel, room / pens.length);
    const right = bbox.left + bbox.width + (shown.right.indexOf(unit) * AXIS_WIDTH + 9) * pixel;
    const left = shown.left.includes(unit) ? bbox.left - 7 * pixel - step * pens.length : right;
    for (const [place, { color }] of pens.entries()) {
      ctx.fillStyle = color;
      ctx.fillRect(left + place * step, 4 * pixel, step * 0.85, 3 * pixel);
    }
  }
  ctx.restore();
}

/** A reading between two gaps has no line to show it. */
function lonePoints({ data, series }: uPlot, index: number): number[] {
  const [first = 0, last = 0] = series[0]?.idxs ?? [];
  const values = data[index] ?? [];
  const lone: number[] = [];
  for (let at = first; at <= last && lone.length < 2000; at++) {
    if (values[at] != null && values[at - 1] == null && values[at + 1] == null) lone.push(at);
  }
  return lone;
}

/** A thin line in its channel's colour for each alarm limit that is in sight. */
function drawLimits(plot: uPlot, tracks: readonly DrawnTrack[]): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.font = canvasFont();
  ctx.textAlign = "right";
  ctx.textBaseline = "bottom";
  for (const { digital, unit, pen, low, high } of tracks) {
    for (const [label, limit] of [
      ["Low", low],
      ["High", high],
    ] as const) {
      if (digital || limit === undefined) continue;
      const y = Math.round(plot.valToPos(limit, `y${unit}`, true));
      if (!(y >= bbox.top && y <= bbox.top + bbox.height)) continue;
      ctx.fillStyle = pen.color;
      ctx.fillRect(bbox.left, y, bbox.width, 1);
      ctx.fillText(`${translate(label)} ${limit} ${unit}`, bbox.left + bbox.width, y);
    }
  }
  ctx.restore();
}

export type PlotOptions = Pick<uPlot.Options, "series" | "axes" | "scales" | "padding" | "hooks">;

/** One scale for each unit. Both plots leave the same room for their axes, so that their times line up. */
export function analogOptions(tracks: readonly DrawnTrack[]): PlotOptions {
  const units = unitsOf(tracks);
  const valueAxes = units.slice(0, MOST_AXES).map((unit, index) =>
    axis({
      scale: `y${unit}`,
      side: index === 0 ? 3 : 1,
      size: AXIS_WIDTH,
      stroke: axisColor(tracksIn(tracks, unit)),
      values: (_, ticks) => tickLabels(ticks, unit),
      ...(index > 0 && { grid: { show: false } }),
    }),
  );
  const lines = tracks
    .filter(({ digital }) => !digital)
    .map(({ unit, pen }) => ({
      scale: `y${unit}`,
      stroke: pen.color,
      dash: pen.dash,
      width: 1.5,
      points: { show: false, filter: lonePoints, size: 4, fill: pen.color },
    }));
  return {
    series: [{}, ...lines],
    axes: [timeAxis(!tracks.some(({ digital }) => digital)), ...valueAxes],
    padding: [
      18,
      (plot) => 16 + (valueAxes.slice(1).length - shownAxes(plot, tracks).right.length) * AXIS_WIDTH,
      0,
      (plot) => (1 - shownAxes(plot, tracks).left.length) * AXIS_WIDTH,
    ],
    hooks: { draw: [(plot) => drawLimits(plot, tracks), (plot) => drawAxisKeys(plot, tracks)] },
  };
}

/** Each digital track has a lane: its own scale puts 0 and 1 there, below its name. */
export function digitalOptions(
  tracks: readonly DrawnTrack[],
  stepped: uPlot.Series.PathBuilder | undefined,
): PlotOptions {
  const lanes = tracks.filter(({ digital }) => digital);
  const valueAxes = Math.min(MOST_AXES, unitsOf(tracks).length);
  const laneHeight = 2.6;
  const scales = lanes.map((_, lane) => {
    const range = [-(lanes.length - 1 - lane) * laneHeight - 0.3, lane * laneHeight + 2.3];
    return [`lane${lane}`, { auto: false, range }];
  });
  const drawNames = (plot: uPlot): void => {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.font = canvasFont();
    ctx.textAlign = "left";
    ctx.textBaseline = "middle";
    ctx.fillStyle = cssColor("--mantine-color-text");
    for (const [lane, { name }] of lanes.entries()) {
      ctx.fillText(name, bbox.left + 6 * devicePixelRatio, plot.valToPos(1.65, `lane${lane}`, true));
    }
    ctx.restore();
  };
  const lines = lanes.map(({ pen }, lane) => ({
    scale: `lane${lane}`,
    stroke: pen.color,
    fill: `${pen.color}30`,
    fillTo: 0,
    width: 1.5,
    paths: stepped,
    points: { show: false },
  }));
  return {
    series: [{}, ...lines],
    scales: Object.fromEntries(scales),
    axes: [timeAxis(true), { show: false }],
    padding: [2, 16 + Math.max(0, valueAxes - 1) * AXIS_WIDTH, 0, AXIS_WIDTH],
    hooks: { draw: [drawNames] },
  };
}
