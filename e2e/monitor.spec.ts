import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import { expectAccessible, openTab, treeItem } from "./support/window.ts";

test("a PLC's bus is understood, trended, logged, saved and opened again", async ({ app, page }) => {
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const modules = page.getByRole("table", { name: "Addresses heard" });
  const values = page.getByRole("table", { name: "Values heard" });
  const log = join(app.folder, "heard.csv");
  const logged = () => (existsSync(log) ? readFileSync(log, "utf8").trim().split("\r\n") : []);
  await openTab(page, "Monitor");
  await button("Try it on a simulated PLC").click();

  await expect(page.getByRole("region", { name: "Bus" })).toContainText("19200", { timeout: 20_000 });
  await expect(page.getByRole("region", { name: "Findings" })).toContainText(
    "Address 7 is polled in Modbus RTU and never",
  );
  await expect(values.getByRole("row", { name: /2 \(0x02\) AI0/ })).toContainText(/-?\d+\.\d{3} V/);
  await expectAccessible(page);

  await modules.getByRole("button", { name: "Name it…" }).first().click();
  await page.getByLabel("Model", { exact: true }).selectOption("tM-P4C4");
  await expect(values.getByRole("row", { name: /DO0/ })).toContainText(/(On|Off)\s*Written/);
  await button("Add to the tree").click();
  await expect(treeItem(page, /tM-P4C4/)).toBeVisible();
  await button("Add to the project").click();
  await expect(page.getByText("Modules added to the project: 3.")).toBeVisible();
  await expect(page.getByText(/Not added.*address 4/)).toBeVisible();
  await button("Dismiss").evaluateAll((buttons) => {
    for (const dismiss of buttons) (dismiss as HTMLElement).click();
  });

  await page.getByLabel("Values of").selectOption("");
  await page.getByLabel("Trend AI0 of address 2").check();
  await page.getByLabel("Trend 10033 of address 4").check();
  await button("Trend the ticked").click();
  await expect(page.getByRole("listitem", { name: "tM-AD5 #2 AI0" }).last()).toContainText(/\d V/);
  await expect(page.getByRole("listitem", { name: /#4 10033/ }).last()).toContainText(/On|Off/i);

  await openTab(page, "Monitor");
  await app.chooseFile("heard.csv", () => button("Log all to a file…").click());
  await expect.poll(() => logged()[0]).toContain("Address 2 AI0 [V]");
  page.on("dialog", (dialog) => dialog.accept());
  await page.reload();
  const rows = logged().length;
  await expect.poll(() => logged().length).toBeGreaterThan(rows);
  await openTab(page, "Monitor");
  await expect(page.getByText("Listening, and sending nothing")).toBeVisible();

  await button("Stop").click();
  await expect(page.getByText("Stopped", { exact: true })).toBeVisible();
  const counts = () => modules.locator("td.monitor-number:not(:last-child)").allTextContents();
  const heard = await counts();
  await app.chooseFile("bus.pcapng", () => button("Save capture…").click());
  await expect(page.getByText("Saved bus.pcapng.")).toBeVisible();
  await app.chooseFile("bus.pcapng", () => button("Open capture…").click());
  await expect(page.getByText(/bus.pcapng, captured from/)).toBeVisible();
  expect(await counts()).toEqual(heard);
});
