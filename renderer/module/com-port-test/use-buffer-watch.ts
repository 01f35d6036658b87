import { useEffect, useState } from "react";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";
import { api } from "../../app/api.ts";
import { addReply } from "./bench-store.ts";
import type { Listening } from "./use-listening.ts";

const PAUSE_MS = 200;

/** Reads a port's buffer again and again: the way to follow a device on a shared bus, or behind a tM-752N. */
export function useBufferWatch(moduleId: string, target: BusTarget, comPort: string): Listening {
  // It names the port, so that choosing another does not empty that one's buffer unasked.
  const [state, setState] = useState<{ comPort?: string; error?: ErrorReport }>({});
  if (state.comPort !== undefined && state.comPort !== comPort) setState({});
  const on = state.comPort === comPort;

  useEffect(() => {
    if (!on) return;
    let stopped = false;
    async function watch(): Promise<void> {
      while (!stopped) {
        const reply = await api.call("converter.readBuffer", { target, comPort });
        // Also after a stop: the message has left the buffer.
        if (reply.bytes !== null) addReply(moduleId, comPort, reply, "");
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      }
    }
    watch().catch((error: unknown) => stopped || setState({ error: toReport(error) }));
    return () => {
      stopped = true;
    };
  }, [on, moduleId, target, comPort]);

  return { on, error: state.error, toggle: (wanted) => setState(wanted ? { comPort } : {}) };
}
