import type { ReactNode } from "react";
import { WorkProgress } from "../../components/work-progress.tsx";
import { stopWork, useWork } from "./work-store.ts";

/** Renders nothing while no work is under way. */
export function BusyProgress(): ReactNode {
  const busy = useWork((state) => state.busy);
  const { current, ...figures } = useWork((state) => state.progress) ?? {};
  return busy && <WorkProgress label={busy} detail={current} {...figures} onStop={stopWork} />;
}
