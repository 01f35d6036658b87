import { useDocumentVisibility } from "@mantine/hooks";
import { useEffect, useRef, useState } from "react";
import { z } from "zod";
import type { IoResult } from "../../../shared/api/io.ts";
import type { ListedModule } from "../../../shared/devices/found-module.ts";
import { type IoPart, type IoReading, partsOf } from "../../../shared/devices/io.ts";
import type { Target } from "../../../shared/devices/target.ts";
import { type ErrorReport, toReport } from "../../../shared/errors.ts";
import type { IoAbility } from "../../../shared/io/abilities.ts";
import type { IoCommand } from "../../../shared/io/commands.ts";
import type { Sample } from "../../../shared/io/poller.ts";
import { api } from "../../app/api.ts";
import { useApp } from "../../app/app-store.ts";
import type { Subject } from "../../app/feature.ts";
import { setOffline, useModules } from "../../app/modules-store.ts";
import { usePreference } from "../../app/preferences.ts";
import { invalidateSettings } from "../../components/settings/settings-store.ts";
import { useFreshSettings } from "./use-fresh-settings.ts";

export interface LiveIo {
  module: ListedModule;
  status: "waiting" | "live" | "paused" | "offline" | "failed";
  /** Undefined unless the status is `live`, so that a stale value cannot be shown. */
  reading: IoReading | undefined;
  /** Why there is no reading. */
  error: ErrorReport | undefined;
  /** Why the last command failed. */
  commandError: ErrorReport | undefined;
  can(ability: IoAbility): boolean;
  /** Commands go out in the order given. Resolves to undefined when it failed. */
  run(command: IoCommand): Promise<IoResult | undefined>;
}

const pollingSchema = z.object({ intervalMs: z.number().min(0).max(60_000).nullable() });
/** How much later than its interval a reading may be, before the one on show is taken down. */
const STALE_AFTER_MS = 5000;

/** Read straight after a command, so that its control follows without waiting for the next full reading. */
const READ_BACK: Partial<Record<IoCommand["kind"], IoPart[]>> = {
  writeOutput: ["do"],
  writeOutputs: ["do"],
  writeAnalog: ["ao"],
  resetWatchdog: ["watchdog"],
};

/** Null is paused. */
export function usePollInterval(): [number | null, (intervalMs: number | null) => void] {
  const [stored, store] = usePreference("io.polling", pollingSchema, { intervalMs: 250 });
  return [stored.intervalMs, (intervalMs) => store({ intervalMs })];
}

/** Polls those of the parts that the module has, while the caller is on screen. Undefined for a project entry. */
export function useLiveIo(subject: Subject, wanted: readonly IoPart[], ownIntervalMs?: number): LiveIo | undefined {
  const module = subject.kind === "live" ? subject.module : undefined;
  const layout = subject.model?.io;
  const [chosenIntervalMs] = usePollInterval();
  const intervalMs = ownIntervalMs ?? chosenIntervalMs;
  const hostLost = useApp((state) => state.hostLost);
  const onScreen = useDocumentVisibility() === "visible" && !hostLost;
  const [sample, setSample] = useState<Sample>();
  const [abilities, setAbilities] = useState<IoAbility[]>([]);
  const [commandError, setCommandError] = useState<ErrorReport>();
  const lastCommand = useRef<Promise<unknown>>(Promise.resolve());

  useEffect(() => {
    if (!module || !layout || !onScreen || intervalMs === null) return;
    const id = crypto.randomUUID();
    let staleTimer: number | undefined;
    const stopListening = api.on("io.sample", (event) => {
      if (event.id !== id) return;
      const next = event.sample;
      setSample(next);
      // What comes back may have been set up differently, and its settings may never have been read.
      if (next.ok && useModules.getState().offline[module.id]) invalidateSettings(module.id);
      setOffline(module.id, !next.ok && next.offline ? next.error : undefined);
      window.clearTimeout(staleTimer);
      if (!next.ok) return;
      setAbilities(next.abilities);
      staleTimer = window.setTimeout(() => setSample(undefined), intervalMs + STALE_AFTER_MS);
    });
    const parts = partsOf(layout).filter((part) => wanted.includes(part));
    api
      .call("io.watch", { id, target: module.target, parts, intervalMs })
      .catch((error) => setSample({ ok: false, time: Date.now(), error: toReport(error), offline: false }));
    return () => {
      stopListening();
      window.clearTimeout(staleTimer);
      setSample(undefined);
      // It fails only when the host has gone, and the polling with it.
      api.call("io.unwatch", { id }).catch(() => undefined);
    };
  }, [module, layout, wanted, onScreen, intervalMs]);

  useFreshSettings(module?.id, sample?.ok ? sample.reading : undefined);

  if (!module) return undefined;

  async function send(target: Target, command: IoCommand): Promise<IoResult | undefined> {
    const read = READ_BACK[command.kind] ?? [];
    try {
      const result = await api.call("io.run", { target, commands: [command], read });
      setCommandError(undefined);
      // While polling is paused, nothing else would show that the timeout switched the watchdog off.
      if (command.kind === "resetWatchdog") invalidateSettings(module?.id);
      setSample((last) => (last?.ok ? { ...last, reading: { ...last.reading, ...result } } : last));
      return result;
    } catch (error) {
      setCommandError(toReport(error));
      return undefined;
    }
  }

  const failure = sample?.ok === false ? sample : undefined;
  const idle = intervalMs === null ? "paused" : "waiting";
  return {
    module,
    status: failure ? (failure.offline ? "offline" : "failed") : sample ? "live" : idle,
    reading: sample?.ok ? sample.reading : undefined,
    error: failure?.error,
    commandError,
    can: (ability) => abilities.includes(ability),
    run(command) {
      const result = lastCommand.current.then(() => send(module.target, command));
      lastCommand.current = result;
      return result;
    },
  };
}
