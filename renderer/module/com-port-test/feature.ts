import { findSpec } from "../../../shared/devices/converters/specs.ts";
import type { Feature } from "../../app/feature.ts";
import { ComPortTestTab } from "./com-port-test-tab.tsx";

export const feature: Feature = {
  moduleTabs: [
    {
      id: "com-port-test",
      title: "COM Port Test",
      order: 40,
      shows: ({ kind, model }) => kind === "live" && findSpec(model?.name) !== undefined,
      component: ComPortTestTab,
    },
  ],
};
