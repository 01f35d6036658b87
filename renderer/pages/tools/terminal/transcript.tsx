import { IconArrowLeft, IconArrowRight, IconTerminal2 } from "@tabler/icons-react";
import { memo, type ReactNode } from "react";
import { useLocale } from "../../../app/language/language-store.ts";
import { clockTime } from "../../../components/clock-time.ts";
import { EmptyState } from "../../../components/layout.tsx";
import { type Exchange, useTerminal } from "./terminal-store.ts";

function outcomeOf({ sent, error }: Exchange): string {
  return sent?.meaning ?? [error?.message, error?.hint].filter(Boolean).join(" ");
}

export function transcriptAsText(exchanges: readonly Exchange[]): string {
  const lines = exchanges.flatMap((exchange) => {
    const { time, text, sent } = exchange;
    return [
      [new Date(time).toISOString(), ">", text, sent?.requestMeaning],
      [(sent?.reply ? `${sent.ms} ms` : "").padStart(24), "<", sent?.reply, outcomeOf(exchange)],
    ];
  });
  return lines.map((parts) => `${parts.filter(Boolean).join("  ")}\r\n`).join("");
}

const Entry = memo(function Entry({ exchange }: { exchange: Exchange }): ReactNode {
  useLocale();
  const { time, text, sent } = exchange;
  return (
    <li>
      <span className="mono muted">{clockTime(time)}</span>
      <IconArrowRight size={14} role="img" aria-label="Sent" color="var(--info)" />
      <span className="mono terminal-request" translate="no">
        {sent?.request ?? text}
      </span>
      <span className="muted">{sent?.requestMeaning}</span>
      <span className="mono muted">{typeof sent?.reply === "string" && `${sent.ms.toFixed(1)} ms`}</span>
      <IconArrowLeft size={14} role="img" aria-label="Reply" />
      <span className="mono" translate="no">
        {sent?.reply ?? "–"}
      </span>
      <span data-problem={!sent || sent.refused || undefined}>{outcomeOf(exchange)}</span>
    </li>
  );
});

export function Transcript(): ReactNode {
  const exchanges = useTerminal((state) => state.exchanges);
  if (exchanges.length === 0) {
    return (
      <EmptyState icon={IconTerminal2} title="Nothing has been sent">
        Select a module in the tree to take its line settings, then pick a command or type one. It goes out as you write
        it, so it can move outputs.
      </EmptyState>
    );
  }
  // Laid out from the bottom up, which keeps the newest in sight until the user scrolls.
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard scrolls it
    <div className="terminal-transcript" role="log" aria-label="Transcript" tabIndex={0}>
      <ol>
        {exchanges.map((exchange) => (
          <Entry key={exchange.id} exchange={exchange} />
        ))}
      </ol>
    </div>
  );
}
