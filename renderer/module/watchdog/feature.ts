import type { Feature } from "../../app/feature.ts";
import { hasIoTab } from "../io/io-tab.ts";
import { HeartbeatStatus } from "./heartbeat-status.tsx";
import { HeartbeatResident, heartbeatWarnings } from "./heartbeats.ts";
import { WatchdogTab } from "./watchdog-tab.tsx";

export const feature: Feature = {
  moduleTabs: [
    {
      id: "watchdog",
      title: "Watchdog",
      order: 80,
      shows: (subject) => hasIoTab(subject, "watchdog", ["watchdog"]),
      component: WatchdogTab,
    },
  ],
  resident: HeartbeatResident,
  statusItem: HeartbeatStatus,
  planWarnings: heartbeatWarnings,
};
