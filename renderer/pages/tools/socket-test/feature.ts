import type { Feature } from "../../../app/feature.ts";
import { DATA_TEST_TAB, DataTestUpdates } from "./data-test-store.ts";
import { DataTestTab } from "./data-test-tab.tsx";

export const feature: Feature = {
  tabs: [{ id: DATA_TEST_TAB, title: "Socket Test", order: 135, component: DataTestTab }],
  resident: DataTestUpdates,
};
