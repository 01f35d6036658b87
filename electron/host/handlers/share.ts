import { join } from "node:path";
import type { ShareState, shareCalls } from "../../../shared/api/share.ts";
import { type ErrorReport, MultidropError, throwIfStopped, toReport } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";
import type { Heartbeats } from "../io/heartbeats.ts";
import { Sharing } from "../share/sharing.ts";
import { defaultStorageFolder } from "../storage.ts";

export function shareHandlers(
  context: HostContext,
  heartbeats: Heartbeats,
  storageFolder: string | undefined,
): Handlers<typeof shareCalls> {
  let sharing: Sharing | undefined;
  let closing: Promise<void> | undefined;
  let error: ErrorReport | undefined;
  const state = (): ShareState => ({ shared: sharing?.describe() ?? null, ...(error && { error }) });
  const onChange = (): void => context.emit("share.changed", state());

  async function stop(): Promise<void> {
    if (sharing) {
      closing = sharing.close();
      sharing = undefined;
      onChange();
    }
    await closing;
  }
  context.onClose(stop);

  return {
    async "share.start"(request) {
      await closing;
      throwIfStopped(context.lifetime);
      if (sharing) throw new MultidropError("usage", "A project is being shared already.", "Stop sharing it first.");
      const certificates = join(storageFolder ?? defaultStorageFolder(), "opcua");
      const started = new Sharing({ context, heartbeats, certificates, onChange }, request);
      sharing = started;
      error = undefined;
      started.ended.catch((failure: unknown) => {
        if (sharing !== started) return;
        // A failure to start is the caller's to show.
        if (started.describe()) error = toReport(failure);
        return stop();
      });
      return started.listen().finally(onChange);
    },
    "share.stop": stop,
    "share.state": state,
    "share.trust": ({ thumbprint }) => sharing?.trust(thumbprint),
  };
}
