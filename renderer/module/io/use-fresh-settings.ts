import { useEffect, useRef } from "react";
import type { IoReading } from "../../../shared/devices/io.ts";
import { outdates, settingsShownBy } from "../../../shared/io/live-settings.ts";
import { invalidateSettings, useSettingsStore } from "../../components/settings/settings-store.ts";

/** Has a module's settings read again when a reading shows that they are no longer what the form holds. */
export function useFreshSettings(id: string | undefined, reading: IoReading | undefined): void {
  const entry = useSettingsStore((entries) => entries[id ?? ""]);
  /** The disagreement that was last acted on, so that one which a new read does not end cannot loop. */
  const handled = useRef<string>(undefined);
  useEffect(() => {
    if (!id || !reading || !entry?.snapshot || entry.reading) return;
    const disagreement = outdates(reading, entry.snapshot.settings)
      ? JSON.stringify([id, settingsShownBy(reading)])
      : undefined;
    if (disagreement && disagreement !== handled.current) invalidateSettings(id);
    handled.current = disagreement;
  }, [id, reading, entry]);
}
