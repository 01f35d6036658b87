import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import {
  expectAccessible,
  fillSearch,
  openModule,
  openTab,
  searchBus,
  switchTheme,
  treeItem,
} from "./support/window.ts";

test.use({ words: [] });

test("a new user searches the demo bus, stops, and finds the search and the theme again", async ({ app, page }) => {
  const results = page.getByRole("region", { name: "Results" });
  await results.getByRole("button", { name: "Search the demo bus" }).click();
  await expect(results.getByRole("row", { name: /tM-P4C4/ })).toContainText("1 (0x01)Modbus RTU, 9600 N81");
  await expect(results).toContainText(/\d+% · .* left/);
  await results.getByRole("button", { name: "Stop" }).click();
  await expect(results).toContainText(/Stopped after .* found/);
  await expect(treeItem(page, /^tM-R5 /)).toContainText("INIT");
  await expectAccessible(page);

  await switchTheme(page, "dark");
  await page.getByRole("button", { name: "Find my module" }).click();
  await expect(results).toContainText("Found 1 module");

  const restarted = await app.restart();
  await expect(restarted.getByRole("textbox", { name: "Addresses" })).toHaveValue("0-255");
  await expect(restarted.getByRole("checkbox", { name: /^demo / })).toBeChecked();
  await expect(restarted.locator("html")).toHaveAttribute("data-mantine-color-scheme", "dark");
  await expect(restarted.getByRole("contentinfo")).toContainText("0 modules");
});

test("each thing that goes wrong in a search says what to try", async ({ app, page }) => {
  const results = page.getByRole("region", { name: "Results" });
  await fillSearch(page, { addresses: "9-1", bauds: [9600], protocols: ["Modbus RTU"] });
  await page.getByRole("button", { name: "Start search" }).click();
  await expect(page.getByText("The range 9-1 runs backwards.")).toBeVisible();
  await expect(results.getByRole("progressbar")).toBeHidden();

  await page.getByRole("radio", { name: "Fast" }).check();
  await expect(page.getByText("Not for a bus in production.")).toBeVisible();
  await searchBus(page, { addresses: "200" });
  await expect(results).toContainText("No module answered");

  // The port that fails does not keep the other from being searched.
  const missing = join(app.folder, "no-such-port");
  await page.getByRole("textbox", { name: "Another port" }).fill(missing);
  await page.getByRole("textbox", { name: "Addresses" }).fill("1");
  await page.keyboard.press("Enter");
  await expect(results.getByRole("alert")).toContainText(missing);
  await expect(results).toContainText("Found 1 module");

  await page.getByRole("checkbox", { name: /^demo / }).uncheck();
  await page.getByRole("button", { name: "Start search" }).click();
  await expect(results).toContainText("Found 0 modules");
  await expect(results.getByRole("alert")).toContainText(missing);
  await expect(results).not.toContainText(/No USB adapter|Choose a port|No module answered/);
});

test("an unknown device can be named, and a converter is listed once with its block", async ({ page }) => {
  await searchBus(page, { addresses: "10", bauds: [115200], protocols: ["Modbus RTU"] });
  await page.getByRole("button", { name: "Unknown device" }).click();
  await page.getByRole("combobox", { name: "Model" }).selectOption("tM-P3R3");
  await page.getByRole("button", { name: "Use this model" }).click();
  await expect(page.getByRole("textbox", { name: "Address", exact: true })).toHaveValue("10");

  await searchBus(page, { addresses: "16-18", bauds: [9600], protocols: ["DCON"] });
  const row = page.getByRole("row", { name: /I-7523/ });
  await expect(row).toContainText("16–18 (0x10–12)");
  await expect(row).toContainText("COM1 at 16, COM3 at 17, COM4 at 18");
  await openModule(page, "tM-P3R3");
  await expect(page.getByRole("combobox", { name: "Model" })).toHaveValue("tM-P3R3");
  await openTab(page, "Search");
  await page.getByRole("button", { name: "Clear the list" }).click();
  await expect(page.getByRole("contentinfo")).toContainText("0 modules");
});

test("a search gives way to a PLC and offers Monitor; an empty one offers the probe for other makers", async ({
  page,
}) => {
  const results = page.getByRole("region", { name: "Results" });
  await searchBus(page, { addresses: "200", bauds: [19200], protocols: ["Modbus RTU"] });
  await results.getByRole("button", { name: "Probe for other makers' devices" }).click();
  await expect(page.getByRole("button", { name: "More options (in use)" })).toBeVisible();
  await expect(results).toContainText("No module answered");

  await page.getByRole("checkbox", { name: /^demo-plc/ }).check();
  await page.getByRole("button", { name: "Start search" }).click();
  await expect(results).toContainText(/so the search stopped sending.*answer it: 1, 2, 3, 4\./);
  await expect(results.getByRole("row", { name: /^7 / })).toContainText(/Modbus RTU, 19200 N810 of/);
  await expect(results).not.toContainText("No module answered");
  await page.getByRole("button", { name: /More options/ }).click();
  await expect(page.getByRole("checkbox", { name: "Search on beside another master" })).not.toBeChecked();
  await expectAccessible(page);
  await results.getByRole("button", { name: "Open Monitor" }).click();
  await expect(page.getByRole("tab", { name: "Monitor" })).toHaveAttribute("aria-selected", "true");
});
