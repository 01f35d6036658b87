import { useEffect, useId, useState } from "react";
import { hex } from "../../../shared/bytes.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { addRows } from "./bench-store.ts";

export interface Listening {
  on: boolean;
  error: ErrorReport | undefined;
  toggle(on: boolean): void;
}

/** Logs what the converter sends unasked, while it is switched on and the tab is open. */
export function useListening(moduleId: string, target: BusTarget, model: string): Listening {
  const id = useId();
  const [state, setState] = useState<{ on: boolean; error?: ErrorReport }>({ on: false });

  useEffect(() => {
    if (!state.on) return;
    api
      .call("converter.listen", { id, target: { ...target, model } })
      .catch((error: unknown) => setState({ on: false, error: toReport(error) }));
    // A host that cannot be told has stopped already.
    return () => void api.call("converter.stopListening", { id }).catch(() => undefined);
  }, [state.on, id, target, model]);

  useHostEvent("converter.heard", (event) => {
    if (event.id !== id) return;
    const rows = event.messages.map(({ time, address, port, bytes }) => {
      const peer = port ?? (address === null ? "" : `0x${hex(address)}`);
      return { time, peer, direction: "received" as const, data: bytes };
    });
    addRows(moduleId, ...rows);
    if (event.error) setState({ on: false, error: event.error });
  });

  return { on: state.on, error: state.error, toggle: (on) => setState({ on }) };
}
