import { findSpec } from "../../../shared/devices/converters/specs.ts";
import type { Feature } from "../../app/feature.ts";
import { ComPortTab } from "./com-port-tab.tsx";
import { ConverterFooter, SlowNotice } from "./configuration-parts.tsx";

export const feature: Feature = {
  moduleTabs: [
    {
      id: "com-port",
      title: "COM Port",
      order: 30,
      shows: ({ model }) => findSpec(model?.name) !== undefined,
      component: ComPortTab,
    },
  ],
  configurationHeader: SlowNotice,
  configurationFooter: ConverterFooter,
};
