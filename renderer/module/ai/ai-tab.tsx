import type { ReactNode } from "react";
import type { IoPart } from "../../../shared/devices/io.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { TabPage } from "../../components/layout.tsx";
import { SettingsForm } from "../../components/settings/settings-form.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";
import { CalibrationSection } from "../io/calibration-section.tsx";
import { LiveNotices } from "../io/live.tsx";
import { Requests } from "../io/requests.tsx";
import { useLiveIo } from "../io/use-live-io.ts";
import { Alarms } from "./alarms.tsx";
import { AnalogInputs, isChannelSetting } from "./inputs.tsx";
import { isUserTypeSetting, UserTypes } from "./user-types.tsx";

const PARTS: IoPart[] = ["ai", "alarms"];

export function AiTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const live = useLiveIo(subject, PARTS);
  const layout = subject.model?.io;
  if (!layout) return null;
  return (
    <TabPage>
      <LiveNotices live={live} />
      <AnalogInputs live={live} editor={editor} count={layout.ai} />
      {live && layout.alarms > 0 && <Alarms live={live} layout={layout} />}
      <SettingsForm
        editor={editor}
        tab="ai"
        omit={(setting) => isChannelSetting(setting) || isUserTypeSetting(setting)}
      />
      <UserTypes editor={editor} />
      {live && (
        <Requests live={live} kinds={layout.di + layout.do > 0 ? ["softInit"] : ["softInit", "takeResetFlag"]} />
      )}
      {live && layout.calibration && <CalibrationSection live={live} kind="ai" channels={layout.calibration.ai} />}
    </TabPage>
  );
}
