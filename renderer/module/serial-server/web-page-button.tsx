import { IconExternalLink } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { openWebPage } from "../../app/web-page.ts";
import { ActionButton } from "../../components/action.tsx";
import { notifyDone } from "../../components/notify.tsx";

interface WebPageButtonProps {
  /** Any named network is simulated, and its addresses must not reach a real browser. */
  network: string | undefined;
  ip: string;
  port?: number | undefined;
  compact?: boolean;
}

export function WebPageButton({ network, ip, port = 80, compact }: WebPageButtonProps): ReactNode {
  const open = (): Promise<void> | void =>
    network
      ? notifyDone(`On a real network, this opens http://${ip}:${port}/ in your browser.`)
      : openWebPage(ip, port);
  return (
    <ActionButton
      action={open}
      aria-label={`Web page of ${ip}`}
      size={compact ? "compact-xs" : undefined}
      leftSection={<IconExternalLink size={14} aria-hidden />}
    >
      Web page
    </ActionButton>
  );
}
