import { type CSSProperties, type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import uPlot from "uplot";
import { excerptOf, nearestRow, type Span } from "../../../shared/tools/trends/excerpt.ts";
import { MOST_POINTS } from "../../../shared/tools/trends/history.ts";
import { useLocale } from "../../app/language/language-store.ts";
import { analogOptions, type DrawnTrack, digitalOptions } from "./plot-options.ts";

interface PlotProps {
  kind: "analog" | "digital";
  times: ArrayLike<number>;
  /** Of both kinds. */
  tracks: DrawnTrack[];
  span: Span;
  style: CSSProperties;
  onZoom(span: Span): void;
  onReset(): void;
  onCursor(index: number | undefined): void;
}

export function Plot({ kind, times, tracks, span, style, onZoom, onReset, onCursor }: PlotProps): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(undefined);
  const look = JSON.stringify([useLocale(), tracks.map(({ values: _, ...track }) => track)]);
  const zoom = useEffectEvent(onZoom);
  const reset = useEffectEvent(onReset);
  const point = useEffectEvent((source: uPlot) => {
    const { left = -1 } = source.cursor;
    onCursor(left < 0 ? undefined : nearestRow(times, source.posToVal(left, "x")));
  });

  const create = useEffectEvent((element: HTMLElement): uPlot => {
    const options =
      kind === "analog" ? analogOptions(tracks) : digitalOptions(tracks, uPlot.paths.stepped?.({ align: 1 }));
    const zoomToSelection = (source: uPlot): void => {
      const { left, width } = source.select;
      if (width > 4) zoom([source.posToVal(left, "x"), source.posToVal(left + width, "x")]);
      source.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    };
    const onDoubleClick = (): null => {
      reset();
      return null;
    };
    return new uPlot(
      {
        ...options,
        ms: 1,
        width: element.clientWidth,
        height: element.clientHeight,
        legend: { show: false },
        cursor: {
          y: false,
          points: { show: false },
          drag: { x: true, y: false, setScale: false },
          bind: { dblclick: () => onDoubleClick },
        },
        hooks: {
          ...options.hooks,
          setSelect: [zoomToSelection],
          setCursor: [(source) => point(source)],
        },
      },
      undefined,
      element,
    );
  });

  // Axes and scales are fixed when a plot is made, so another look takes another plot.
  useEffect(() => {
    const element = holder.current;
    if (!element) return;
    const made = create(element);
    plot.current = made;
    const resizing = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resizing.observe(element);
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [look]);

  const [min, max] = span;
  useEffect(() => {
    const draw = (): void => {
      const lists = tracks.filter(({ digital }) => digital === (kind === "digital")).map(({ values }) => values);
      const excerpt = excerptOf(times, lists, [min, max]);
      plot.current?.batch((made: uPlot) => {
        made.setData([excerpt.times, ...excerpt.values], false);
        made.setScale("x", { min, max });
      });
    };
    if (times.length <= MOST_POINTS) return draw();
    // A large log is drawn after the frame that lays out its page, or that frame would take too long.
    let timer: ReturnType<typeof setTimeout> | undefined;
    const frame = requestAnimationFrame(() => {
      timer = setTimeout(draw);
    });
    return () => {
      cancelAnimationFrame(frame);
      clearTimeout(timer);
    };
  }, [look, kind, times, tracks, min, max]);

  return <div ref={holder} className="trend-plot" style={style} />;
}
