import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import type { App } from "./app.ts";

const MODULES = [
  ["Pump starters", "tM-P4C4", { address: 1, protocol: "rtu" }],
  ["Tank levels", "tM-AD4P2C2", { address: 2, protocol: "dcon" }],
  ["Bearing temperatures", "tM-TH8", { address: 3, protocol: "dcon", checksum: true }],
  ["Line pressures", "tM-AD5", { address: 4, protocol: "rtu", responseDelayMs: 5 }],
  ["Dosing valve", "tM-DA1P1R1", { address: 5, protocol: "dcon" }],
  ["Door switches", "tM-P8", { address: 6, protocol: "ascii" }],
] as const;

export const DEMO_PROJECT_NAMES: string[] = ["Waterworks", "Cabinet", ...MODULES.map(([label]) => label)];

/** Opens a project that labels the first six modules of the demo bus. The one at address 4 differs from it. */
export async function openDemoProject(app: App): Promise<void> {
  const modules = MODULES.map(([label, model, settings]) => ({ label, model, port: "Cabinet", settings }));
  const project = { format: "multidrop-project", version: 1, ports: [{ name: "Cabinet", path: "demo" }], modules };
  writeFileSync(join(app.folder, "Waterworks.json"), JSON.stringify(project));
  await app.chooseFile("Waterworks.json", () => app.page.keyboard.press("Control+o"));
  await expect(app.page.getByRole("navigation")).toContainText("Waterworks");
}
