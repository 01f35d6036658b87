import type { ReactNode } from "react";
import { channelsUpTo, type IoPart } from "../../../shared/devices/io.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { TabPage } from "../../components/layout.tsx";
import { SettingsForm } from "../../components/settings/settings-form.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";
import { CalibrationSection } from "../io/calibration-section.tsx";
import { LiveNotices } from "../io/live.tsx";
import { useLiveIo } from "../io/use-live-io.ts";
import { OutputControl } from "./output-control.tsx";

const PARTS: IoPart[] = ["ao", "watchdog"];

export function AoTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const live = useLiveIo(subject, PARTS);
  const count = subject.model?.io?.ao ?? 0;
  const calibrated = subject.model?.io?.calibration?.ao;
  return (
    <TabPage>
      {live &&
        channelsUpTo(count).map((channel) => (
          <OutputControl key={channel} live={live} editor={editor} channel={channel} />
        ))}
      <LiveNotices live={live} />
      <SettingsForm editor={editor} tab="ao" />
      {live && calibrated && <CalibrationSection live={live} kind="ao" channels={calibrated} />}
    </TabPage>
  );
}
