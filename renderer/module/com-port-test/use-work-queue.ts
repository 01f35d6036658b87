import { useRef, useState } from "react";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";

export interface WorkQueue {
  /** Runs after what was added before it. Never rejects. */
  add(work: () => Promise<void>): void;
  /** How many pieces are under way or waiting. */
  pending: number;
  /** The first failure since the queue was last empty. */
  error: ErrorReport | undefined;
}

/** A send can take seconds, and a click meanwhile must not be lost. */
export function useWorkQueue(): WorkQueue {
  const last = useRef(Promise.resolve());
  const [state, setState] = useState<Omit<WorkQueue, "add">>({ pending: 0, error: undefined });

  function add(work: () => Promise<void>): void {
    setState(({ pending, error }) => ({ pending: pending + 1, error: pending > 0 ? error : undefined }));
    last.current = last.current
      .then(work)
      .then(() => undefined, toReport)
      .then((failure) => setState(({ pending, error }) => ({ pending: pending - 1, error: error ?? failure })));
  }
  return { ...state, add };
}
