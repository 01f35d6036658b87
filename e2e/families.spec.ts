import { expect, test } from "./support/app.ts";
import { channelRow, section } from "./support/locators.ts";
import { expectAccessible, openModule, openTab, searchBus, treeItem, writeChanges } from "./support/window.ts";

test("the second demo port: I-7000 and ADAM tabs, and an unknown module that gets a new address", async ({ page }) => {
  await searchBus(page, { port: "demo2", addresses: "1-8, 10", bauds: [9600], protocols: ["DCON"] });

  await openTab(page, "Trends");
  await page.getByRole("button", { name: "Add channels…" }).click();
  await expect(page.getByRole("group", { name: /I-7017Z/ }).getByRole("checkbox")).toHaveCount(10);
  await page.keyboard.press("Escape");

  await openModule(page, "I-7017Z");
  await expect(section(page, "How far this is confirmed")).toContainText("simulated modules only");
  await openTab(page, "AI");
  await expect(channelRow(page, "Analog inputs", "AI9")).toContainText(/\d\.\d{3} V/);
  await expect(channelRow(page, "Analog inputs", "AI10")).toBeHidden();
  await expect(section(page, "Calibration")).toBeHidden();
  await page.getByRole("checkbox", { name: "Raw values" }).check();
  await expect(channelRow(page, "Analog inputs", "AI0")).toContainText(/[+-]\d\d\.\d{3}/);
  await expectAccessible(page);

  await openModule(page, "I-7080", "DI/DO");
  await page.getByRole("combobox", { name: "Input type" }).selectOption("51");
  await writeChanges(page);
  await expect(channelRow(page, "Counters", "Counter1")).toContainText("2500 Hz");

  await openModule(page, "ADAM-4055", "DI/DO");
  await expect(page.getByRole("switch", { name: "DO7", exact: true })).toBeEnabled();
  await page.getByRole("switch", { name: "DO7", exact: true }).press("Space");
  await expect(channelRow(page, "Digital outputs", "DO7")).toContainText("On");

  await openModule(page, /0x0A|RL-8X|Unknown/);
  await page.getByRole("button", { name: "Use as any DCON module" }).click();
  await page.getByRole("textbox", { name: "Address", exact: true }).fill("20");
  await writeChanges(page);
  await expect(treeItem(page, /dcon.*20/)).toBeVisible();
});
