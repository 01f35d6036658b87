import type { KeyboardEvent, ReactNode } from "react";
import { openTab } from "../modules-store.ts";

/** Both levels of tabs control the one panel. */
export const PANEL_ID = "tab-panel";

interface TabStripProps {
  label: string;
  tabs: readonly { id: string; title: string }[];
  active: string;
  top?: boolean;
}

function onStripKey(event: KeyboardEvent<HTMLElement>): void {
  const tabs = [...event.currentTarget.querySelectorAll<HTMLElement>("[role=tab]")];
  const at = tabs.indexOf(event.target as HTMLElement);
  const index = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
  if (index === undefined) return;
  event.preventDefault();
  tabs.at(index)?.focus();
  tabs.at(index)?.click();
}

export function TabStrip({ label, tabs, active, top }: TabStripProps): ReactNode {
  return (
    <div role="tablist" aria-label={label} className="tab-strip" data-top={top} onKeyDown={onStripKey}>
      {tabs.map(({ id, title }) => (
        <button
          key={id}
          type="button"
          role="tab"
          data-tab={id}
          aria-selected={id === active}
          aria-controls={PANEL_ID}
          tabIndex={id === active ? 0 : -1}
          onClick={() => openTab(id)}
        >
          {title}
        </button>
      ))}
    </div>
  );
}
