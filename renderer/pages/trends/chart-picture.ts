import { type Span, statisticsOf } from "../../../shared/tools/trends/excerpt.ts";
import { api } from "../../app/api.ts";
import { chooseFile } from "../../app/files/choose-file.ts";
import { translate } from "../../app/language/current.ts";
import { dateAndTime, fileStamp } from "../../components/clock-time.ts";
import { describeStatistics } from "./legend.tsx";
import { canvasFont, cssColor, type DrawnTrack } from "./plot-options.ts";

const MARGIN = 14;
const LINE_HEIGHT = 18;
const PEN_WIDTH = 26;

/** The plots as they are on the screen, with the span above them and a legend below, so that it stands alone. */
function paint(plots: HTMLElement, times: ArrayLike<number>, tracks: readonly DrawnTrack[], span: Span): string {
  const sources = [...plots.querySelectorAll("canvas")];
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const [margin = 0, line = 0, pen = 0] = [MARGIN, LINE_HEIGHT, PEN_WIDTH].map((size) => size * devicePixelRatio);
  const legend = tracks.map((track) => {
    const figures = describeStatistics(statisticsOf(times, track.values, span), track);
    return { ...track.pen, text: `${track.name}    ${translate(figures)}` };
  });
  context.font = canvasFont();
  const widths = [
    ...sources.map(({ width }) => width),
    ...legend.map(({ text }) => pen + context.measureText(text).width),
  ];
  canvas.width = Math.max(...widths) + 2 * margin;
  canvas.height = sources.reduce((sum, { height }) => sum + height, 2 * margin + line * (legend.length + 1));

  context.fillStyle = cssColor("--mantine-color-body");
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.font = canvasFont();
  context.textBaseline = "middle";
  context.fillStyle = cssColor("--mantine-color-text");
  context.fillText(span.map((time) => dateAndTime(time).slice(0, -4)).join(" – "), margin, margin + line / 2);
  let top = margin + line;
  for (const source of sources) {
    context.drawImage(source, margin, top);
    top += source.height;
  }
  for (const [index, { color, dash, text }] of legend.entries()) {
    const middle = top + line * (index + 0.5);
    context.strokeStyle = color;
    context.lineWidth = 2.5 * devicePixelRatio;
    context.setLineDash(dash);
    context.stroke(new Path2D(`M${margin} ${middle}h${pen * 0.75}`));
    context.fillText(text, margin + pen, middle);
  }
  return canvas.toDataURL("image/png").split(",")[1] ?? "";
}

export async function saveChartPicture(...chart: Parameters<typeof paint>): Promise<void> {
  // Before the dialog, as a live chart moves on while it is open.
  const base64 = paint(...chart);
  const file = await chooseFile({ mode: "save", kind: "png", suggestedName: `trend-${fileStamp()}.png` });
  if (file) await api.call("files.writeBytes", { grant: file.id, base64 });
}
