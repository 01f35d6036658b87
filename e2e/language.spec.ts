import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import { findEnglish, setSystemLanguage } from "./support/language.ts";
import { inLanguage } from "./support/translations.ts";
import { openModule, openTab, searchBus, treeItem } from "./support/window.ts";

const zh = (message, ...values) => inLanguage("zh-Hans", message, ...values);
const button = (page, name) => page.getByRole("button", { name, exact: true });
const tab = (page, name) => page.getByRole("tab", { name, exact: true });

async function choose(page, menu, item) {
  await button(page, menu).click();
  await page.getByRole("menuitem", { name: item }).click();
}

test("the window follows the system until a language is chosen, which loses nothing and is remembered", async ({
  app,
  page,
}) => {
  await setSystemLanguage(page, "zh-TW", "zh-Hant");
  await expect(tab(page, inLanguage("zh-Hant", "Search"))).toBeVisible();
  await setSystemLanguage(page, "tlh", "en");

  await searchBus(page, { addresses: "1", bauds: [9600] });
  await openModule(page, "tM-P4C4");
  await page.getByRole("textbox", { name: "Response delay" }).fill("999");
  await page.keyboard.press("Control+j");
  await choose(page, "Language", "简体中文");
  await expect(page.getByRole("textbox", { name: zh("Response delay") })).toHaveValue("999");
  expect(await findEnglish(page, "zh-Hans", [])).toEqual([]);

  await page.getByRole("textbox", { name: zh("Filter the traffic") }).fill(zh("Read the name"));
  await expect(
    page
      .getByRole("region", { name: zh("Frames") })
      .getByRole("row")
      .nth(1),
  ).toContainText("$01M");
  await button(page, zh("Discard")).click();

  // Electron has the other topics in its native menu.
  for (const topic of app.shell === "browser" ? ["Finding your way", "INIT mode", "About Multidrop"] : []) {
    await choose(page, zh("Menu"), zh(topic));
    await expect(page.getByRole("dialog")).toContainText(zh(topic));
    expect.soft(await findEnglish(page, "zh-Hans", []), topic).toEqual([]);
    await page.keyboard.press("Escape");
  }
  await page.keyboard.press("F1");
  await expect(page.getByRole("dialog")).toContainText(zh("Wiring an RS-485 bus"));
  expect(await findEnglish(page, "zh-Hans", [])).toEqual([]);
  await page.keyboard.press("Escape");

  const again = await app.restart();
  await expect(again.locator("html")).toHaveAttribute("lang", "zh-Hans");
  await choose(again, zh("Language"), zh("Same as the system"));
  await expect(tab(again, "Search")).toBeVisible();
});

test("what the user wrote stays as it is, even where it reads like a message", async ({ app, page }) => {
  const labels = ["Power", "Alarms", "Read Settings on Port"];
  const modules = ["tM-P4C4", "tM-AD4P2C2", "tM-TH8"].map((model, index) => {
    return { label: labels[index], model, port: "Network", settings: { address: index + 1 } };
  });
  const ports = [{ name: "Network", path: "demo" }];
  const project = { format: "multidrop-project", version: 1, notes: "Check the wiring.", ports, modules };
  writeFileSync(join(app.folder, "Search.json"), JSON.stringify(project));
  await app.chooseFile("Search.json", () => page.keyboard.press("Control+o"));
  await searchBus(page, { addresses: "1-2", bauds: [9600] });
  await treeItem(page, /^tM-AD4P2C2/).click();
  await openTab(page, "AI");
  await setSystemLanguage(page, "zh-Hans");
  await expect(page.getByRole("region", { name: zh("Selected module") })).toContainText("Alarms");
  await expect(page.getByRole("tree", { name: zh("Modules") })).toContainText(/Power.*Alarms/);

  await tab(page, zh("Project")).click();
  await expect(page.getByRole("heading", { name: "Search", exact: true })).toBeVisible();
  for (const name of [...labels, "Network"]) await expect(page.getByRole("tabpanel")).toContainText(name);

  await choose(page, zh("Project"), zh("Report…"));
  const report = page.getByTitle(zh("Report preview")).contentFrame();
  await expect(report.getByRole("heading", { level: 1 })).toHaveText(zh("Commissioning report: {0}", "Search"));
  for (const label of labels) {
    await expect(report.getByRole("cell", { name: label, exact: true })).toBeVisible();
    await expect(report.getByRole("heading", { name: label })).toContainText("Network");
  }
  expect(await findEnglish(page, "zh-Hans", [...labels, "Network", "Search", project.notes])).toEqual([]);

  await app.chooseFile("Power on Port.html", () => button(page, zh("Save as web page…")).click());
  await expect(page.getByRole("status").filter({ hasText: "Power on Port.html" })).toBeVisible();
  const saved = readFileSync(join(app.folder, "Power on Port.html"), "utf8");
  for (const part of ['<html lang="zh-Hans">', zh("Sign-off"), "<p>Check the wiring.</p>"])
    expect(saved).toContain(part);
});

test("what a device answers stays as it is", async ({ page }) => {
  await searchBus(page, { addresses: "20", bauds: [9600] });
  await openModule(page, "I-7522A", "COM Port Test");
  await page.getByLabel("Device port", { exact: true }).selectOption("COM1");
  await page.getByRole("textbox", { name: "Data to send" }).fill("No reply");
  await page.keyboard.press("Enter");
  await setSystemLanguage(page, "zh-Hans");
  await expect(page.getByRole("log").locator("[data-direction=received]")).toContainText("No reply");
  await expect(page.getByRole("log").locator("[data-direction=received]")).toContainText(zh("Received"));
});
