import type { ReactNode } from "react";
import type { IoPart } from "../../../shared/devices/io.ts";
import type { SubjectProps } from "../../app/feature.ts";
import { TabPage } from "../../components/layout.tsx";
import { SettingsForm } from "../../components/settings/settings-form.tsx";
import { useSettings } from "../../components/settings/use-settings.ts";
import { LiveNotices } from "../io/live.tsx";
import { Requests } from "../io/requests.tsx";
import { useLiveIo } from "../io/use-live-io.ts";
import { DigitalInputs, DigitalOutputs } from "./channels.tsx";
import { Counters } from "./counters.tsx";

const PARTS: IoPart[] = ["di", "do", "counters", "latches", "alarms", "watchdog"];
/** Without outputs, a watchdog timeout changes nothing on this tab. */
const INPUT_PARTS = PARTS.filter((part) => part !== "watchdog");

export function DiDoTab({ subject }: SubjectProps): ReactNode {
  const editor = useSettings(subject);
  const live = useLiveIo(subject, subject.model?.io?.do ? PARTS : INPUT_PARTS);
  const layout = subject.model?.io;
  return (
    <TabPage>
      {live && layout && (
        <div className="io-columns">
          {layout.di > 0 && <DigitalInputs live={live} layout={layout} />}
          {layout.di === 0 && layout.counters > 0 && <Counters live={live} count={layout.counters} />}
          {layout.do > 0 && <DigitalOutputs live={live} layout={layout} editor={editor} />}
        </div>
      )}
      <LiveNotices live={live} />
      <SettingsForm editor={editor} tab="di-do" />
      {live && <Requests live={live} kinds={["sampleSynchronized", "takeResetFlag"]} />}
    </TabPage>
  );
}
