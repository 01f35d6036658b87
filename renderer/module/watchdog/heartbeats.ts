import { useEffect } from "react";
import { create } from "zustand";
import type { ListedHeartbeat } from "../../../shared/api/io.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import type { Values } from "../../../shared/devices/setting.ts";
import { type BusTarget, describeTarget, type Target, targetKey } from "../../../shared/devices/target.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { confirm } from "../../components/confirm.tsx";
import { notifyError } from "../../components/notify.tsx";
import { count } from "../../components/words.ts";

/** The host's list. */
export const useHeartbeats = create<{ heartbeats: ListedHeartbeat[] }>(() => ({ heartbeats: [] }));

export function heartbeatOf(heartbeats: ListedHeartbeat[], target: Target): ListedHeartbeat | undefined {
  return heartbeats.find((heartbeat) => targetKey(heartbeat.target) === targetKey(target));
}

/** Asks first, unless the watchdog is known to be off. */
export async function stopHeartbeat(target: BusTarget, watchdogEnabled?: boolean): Promise<void> {
  const agreed =
    watchdogEnabled === false ||
    (await confirm({
      title: "Stop sending host-OK?",
      message: `If the watchdog at ${describeTarget(target)} is on and no other host feeds it, it times out, and the outputs go to their safe values.`,
      confirmLabel: "Stop host-OK",
      danger: true,
    }));
  if (agreed) await api.call("heartbeat.stop", { target });
}

export function heartbeatWarnings(module: ListedModule, changes: Values): string[] {
  const heartbeat = heartbeatOf(useHeartbeats.getState().heartbeats, module.target);
  if (!heartbeat && changes["watchdog.enabled"] === true) {
    return [
      'Multidrop is not sending host-OK to this module. Unless another host does, turn on "Automatic host-OK" first.',
    ];
  }
  const timeoutMs = Number(changes["watchdog.timeoutS"]) * 1000;
  if (heartbeat && changes["watchdog.enabled"] !== false && timeoutMs > 0 && timeoutMs < 2 * heartbeat.periodMs) {
    return [
      `Host-OK goes out every ${heartbeat.periodMs} ms until this write ends, so an enabled watchdog may time out. Write the timeout first, with the watchdog off.`,
    ];
  }
  return [];
}

export function HeartbeatResident(): null {
  const running = useHeartbeats(({ heartbeats }) => heartbeats.length);
  useHostEvent("heartbeat.changed", (change) => useHeartbeats.setState(change));
  // Heartbeats outlive a reload, so some may be running already.
  useEffect(() => {
    api.call("heartbeat.list", {}).then((heartbeats) => useHeartbeats.setState({ heartbeats }), notifyError);
  }, []);
  useCloseWarning(
    "heartbeat",
    running > 0
      ? `Multidrop is sending host-OK to ${count(running, "module")}. Without it, an enabled watchdog times out and the outputs go to their safe values.`
      : undefined,
  );
  return null;
}
