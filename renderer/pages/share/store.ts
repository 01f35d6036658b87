import { useEffect } from "react";
import { create } from "zustand";
import {
  SHARE_HOST,
  SHARE_PORT,
  type ShareRequest,
  type ShareSettings,
  type ShareState,
} from "../../../shared/api/share.ts";
import type { Installation } from "../../../shared/project/project.ts";
import { api, useHostEvent } from "../../app/api.ts";
import { useCloseWarning } from "../../app/close-warnings.ts";
import { confirm } from "../../components/confirm.tsx";
import { notifyError } from "../../components/notify.tsx";
import { currentJob } from "../project/work-store.ts";

interface State extends ShareState {
  /** As last chosen. Writes and host-OK are asked for anew each time. */
  settings: ShareSettings;
  /** What is being shared, unless the window has been reloaded since. */
  project?: Installation;
}

export const useShare = create<State>(() => ({
  shared: null,
  // Slower than the command's, to leave the line room for the rest of the window.
  settings: { host: SHARE_HOST, listen: SHARE_PORT, intervalMs: 500, allowWrites: false, hostOk: false },
}));

export async function startSharing(settings: ShareSettings, login: ShareRequest["login"]): Promise<void> {
  const { project } = currentJob();
  await api.call("share.start", { project, settings, login });
  useShare.setState({ project, settings });
}

export async function stopSharing(): Promise<void> {
  const agreed =
    !useShare.getState().shared?.settings.hostOk ||
    (await confirm({
      title: "Stop sharing?",
      message:
        "Host-OK stops too. A watchdog that no other host feeds times out, and its outputs go to their safe values.",
      confirmLabel: "Stop sharing",
      danger: true,
    }));
  if (agreed) await api.call("share.stop", {});
}

export function ShareResident(): null {
  const isOn = useShare(({ shared }) => shared !== null);
  useHostEvent("share.changed", ({ shared, error }) => useShare.setState({ shared, error }));
  // Sharing outlives a reload.
  useEffect(() => {
    api.call("share.state", {}).then((state) => useShare.setState(state), notifyError);
  }, []);
  useCloseWarning("share", isOn ? "The project is shared over OPC UA. Its clients will lose their values." : undefined);
  return null;
}
