// Starts the packaged app as a user would, and has it read a demo module and load its serial driver.
import { spawn } from "node:child_process";
import { join } from "node:path";
import { chromium, expect } from "@playwright/test";
import { testEnvironment, watchProcess } from "../../e2e/support/command.ts";
import type { Transport } from "../../shared/api.ts";
import { buildIdentity } from "./identity.ts";

const { outFolder, productName, fileName } = buildIdentity();
const windows = process.platform === "win32";
const program = join(
  outFolder,
  `${productName}-${process.platform}-${process.arch}`,
  fileName + (windows ? ".exe" : ""),
);

// The fuses switch off Node's inspector, which Playwright's Electron launcher needs. Chromium's own port still works.
const app = watchProcess(spawn(program, ["--demo", "--remote-debugging-port=0"], { env: testEnvironment() }));
try {
  const [endpoint] = await app.waitFor(/ws:\/\/127\.0\.0\.1:\S+(?=\s)/);
  const [context] = (await chromium.connectOverCDP(endpoint)).contexts();
  if (!context) throw new Error("The app has no window.");
  const page = context.pages()[0] ?? (await context.waitForEvent("page"));
  await expect(page.getByRole("tab", { name: "Search" })).toBeVisible({ timeout: 30_000 });

  const read = (port: string): Promise<unknown> =>
    page.evaluate((target) => (window as { multidrop?: Transport }).multidrop?.call("settings.read", { target }), {
      kind: "bus",
      port,
      address: 1,
      baud: 9600,
      format: "N81",
      protocol: "rtu",
      checksum: false,
    });
  expect(await read("demo")).toMatchObject({ ok: true, result: { settings: { address: 1 } } });
  // Only the native binding can report this.
  expect(await read(windows ? "COM250" : "/dev/ttyUSB250")).toMatchObject({ error: { code: "port-missing" } });
  console.log(`${program} starts and works.`);
} finally {
  app.child.kill();
}
process.exit();
