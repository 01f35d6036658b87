import { useViewportSize } from "@mantine/hooks";
import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from "react";
import { z } from "zod";
import { usePreference } from "../preferences.ts";
import { FeatureParts } from "./feature-parts.tsx";

const LOWEST = 100;
/** What the tabs keep for themselves. */
const RESERVED = 350;
const KEY_STEPS: Record<string, number> = { ArrowUp: 24, ArrowDown: -24 };

const openSchema = z.boolean();
const heightSchema = z.number().min(LOWEST);

export function useBottomPanelOpen(): [boolean, (open: boolean) => void] {
  return usePreference("bottomPanel.open", openSchema, false);
}

export function BottomPanel(): ReactNode {
  const [open] = useBottomPanelOpen();
  const [saved, save] = usePreference("bottomPanel.height", heightSchema, 200);
  const [dragged, setDragged] = useState<number>();
  const windowHeight = useViewportSize().height || window.innerHeight;
  if (!open) return null;

  const highest = Math.max(LOWEST, windowHeight - RESERVED);
  const fit = (wanted: number): number => Math.round(Math.min(highest, Math.max(LOWEST, wanted)));
  const height = fit(dragged ?? saved);
  function drag({ currentTarget, pointerId, clientY }: PointerEvent<HTMLElement>): void {
    const panel = currentTarget.parentElement;
    if (panel && currentTarget.hasPointerCapture(pointerId)) setDragged(panel.getBoundingClientRect().bottom - clientY);
  }
  function drop(): void {
    save(height);
    setDragged(undefined);
  }
  function step(event: KeyboardEvent): void {
    const change = KEY_STEPS[event.key];
    if (change) save(fit(height + change));
  }
  return (
    <section className="bottom-panel" aria-label="Traffic log" style={{ height }}>
      <hr
        className="panel-handle"
        aria-label="Height of the traffic log"
        aria-valuenow={height}
        aria-valuemin={LOWEST}
        aria-valuemax={highest}
        tabIndex={0}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={drag}
        onLostPointerCapture={drop}
        onKeyDown={step}
      />
      <FeatureParts part="bottomPanel" />
    </section>
  );
}
