import type { Feature } from "../../../app/feature.ts";
import { SOCKET_TEST_TAB, SocketTestUpdates } from "./socket-test-store.ts";
import { SocketTestTab } from "./socket-test-tab.tsx";

export const feature: Feature = {
  tabs: [{ id: SOCKET_TEST_TAB, title: "Socket Test", order: 135, component: SocketTestTab }],
  resident: SocketTestUpdates,
};
