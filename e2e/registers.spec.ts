import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { DEMO_METER } from "../shared/devices/mapped/demo-map.ts";
import { expect, test } from "./support/app.ts";
import { button } from "./support/locators.ts";
import { expectAccessible, openModule, openTab, searchBus, treeItem } from "./support/window.ts";

const field = (page: Page, name: string) => page.getByRole("tabpanel").getByRole("textbox", { name, exact: true });
const row = (page: Page, name: string) => page.getByRole("row").filter({ has: page.getByRole("rowheader", { name }) });
const mode = (page: Page, name: string) => page.getByRole("radiogroup", { name: "What to do" }).getByText(name).click();

async function choose(page: Page, menu: string, item: string): Promise<void> {
  await button(page, menu).click();
  await page.getByRole("menuitem", { name: item }).first().click();
}

test("Registers sends only what its fields say, and keeps its polling and a typed connection", async ({ page }) => {
  await searchBus(page, { addresses: "1,4", bauds: [9600], protocols: ["Modbus RTU"] });
  await openModule(page, "tM-P4C4", "Registers");
  await button(page, "Read").click();
  await expect(field(page, "Value of 00001")).toHaveValue("0");

  for (const [name, wrong, right, message] of [
    ["Address", "300", "1", "1 to 255"],
    ["Count", "200", "4", "1 to 125"],
    ["Timeout (ms)", "soon", "5000 ms", "1 to 60000"],
    ["Reference", "50001", "00001", "like 00001"],
  ] as const) {
    await field(page, name).fill(wrong);
    await button(page, "Read").click();
    await expect(page.getByRole("alert")).toContainText(message);
    await expect(field(page, name)).toHaveValue(wrong);
    await expect(field(page, "Value of 00001")).toHaveValue("");
    await field(page, name).fill(right);
  }
  await expect(page.getByText("Requests: 1 · Errors: 0")).toBeVisible();

  await field(page, "Reference").fill("49000");
  await expect(field(page, "First (base 0)")).toHaveValue("8999");
  await field(page, "Address").press("Enter");
  await expect(page.getByText("Requests: 2 · Errors: 1")).toBeVisible();
  await field(page, "First (base 0)").fill("40485");
  await button(page, "Use holding register 484").click();
  await field(page, "Count").fill("1");
  await button(page, "Poll").click();
  await expect(field(page, "Value of 40485")).toHaveValue("1");

  await openTab(page, "Terminal");
  await page.getByRole("button", { name: "Registers: watching address 1" }).click();
  await expect(button(page, "Stop")).toBeVisible();
  await field(page, "Count").fill("2");
  await expect(page.getByText("Polling stopped, because you changed what is read.")).toBeVisible();

  await treeItem(page, /^tM-AD5 /).click();
  await expect(button(page, "Use the selected module")).toBeVisible();
  await expect(field(page, "Address")).toHaveValue("1");
  await button(page, "Use the selected module").click();
  await expect(field(page, "Address")).toHaveValue("4");
});

test("a meter is probed, mapped, listed, written by plan and kept in the project", async ({ app, page }) => {
  await openTab(page, "Registers");
  await page.getByRole("tabpanel").getByLabel("Port", { exact: true }).first().fill(DEMO_METER.port);
  await field(page, "Address").fill(String(DEMO_METER.address));

  await mode(page, "Probe");
  await expect(page.getByText("reading a register clears a flag")).toBeVisible();
  await page.getByLabel("Table").selectOption("inputRegisters");
  await field(page, "To").fill("60000");
  await button(page, "Start the probe").click();
  await expect(row(page, "20–24")).toBeVisible();
  await button(page, "Stop").click();
  await expect(page.getByText(/Not probed: \d+ to 60000/)).toBeVisible();

  await button(page, "Show 0 to 15").click();
  await button(page, "Read").click();
  await expect(row(page, "30015")).toContainText("940");
  await button(page, "Every reading of 30001").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByRole("button", { name: /^float32 ABCD: 2[23]\d/ }).click();
  await dialog.getByLabel("Name").fill("Volts");
  await dialog.getByLabel("Unit").fill("V");
  await expectAccessible(page);
  await button(page, "Add").click();

  await mode(page, "Map");
  await choose(page, "Maps", "Paste from a spreadsheet…");
  const pasted = [
    "Name\tAddress\tType\tScale\tAccess",
    "Hole\t30018",
    "Hertz\t30016\tuint16\t0,01",
    "Odd\t30002\tint12",
  ];
  await dialog.getByRole("textbox").fill([...pasted, "Period\t40003\t\t\tsetting"].join("\n"));
  await button(page, "Next").click();
  await expect(dialog).toContainText("Hole: holding register 30018");
  await expect(button(page, "Import")).toBeDisabled();
  await dialog.getByRole("radio", { name: "40001 style" }).check();
  await expect(dialog).toContainText('line 4, type: "int12"');
  await button(page, "Import 3 values").click();
  await button(page, "Read").click();
  await expect(row(page, "Volts")).toContainText(/2[23]\d(\.\d)? V/);
  await expect(row(page, "Hole")).toContainText("Refused");
  await expect(row(page, "Hertz")).toContainText(/49\.9|50/);

  await field(page, "Name of the map").fill("Feeder");
  await app.chooseFile("feeder.csv", () => choose(page, "Maps", "Export CSV…"));
  await expect(() =>
    expect(readFileSync(join(app.folder, "feeder.csv"), "utf8")).toContain("Volts,0,inputRegisters"),
  ).toPass();
  await button(page, "Use for this device").click();
  await openModule(page, /Feeder/, "Values");
  await expect(row(page, "Period")).toContainText("15");
  await field(page, "New value of Period").fill("30");
  await button(page, "Write Period").click();
  await button(page, "Write 1 change").click();
  await expect(dialog).toContainText("1 change written and read back");
  await dialog.getByRole("button", { name: "Close", exact: true }).click();
  await expect(row(page, "Period")).toContainText("30");
  await expectAccessible(page);

  writeFileSync(
    join(app.folder, "ha.yaml"),
    "modbus:\n  - sensors:\n      - { name: Minutes, address: 2, unit_of_measurement: min }\n",
  );
  await app.chooseFile("ha.yaml", () => choose(page, "Map", "Import a file…"));
  await button(page, "Import 1 value").click();
  await expect(row(page, "Minutes")).toContainText("30 min");
  await choose(page, "Map", "Demo meter");
  await expect(row(page, "Serial number")).toContainText("MD-2400117");
  await openTab(page, "Configuration");
  await expect(field(page, "Demand period")).toHaveValue("30");
  await button(page, "Copy to project").click();
  await expect(page.getByRole("listbox", { name: "Project entries" })).toBeVisible();
  await app.chooseFile("plant.json", () => page.keyboard.press("Control+s"));
  await expect(() => {
    expect(JSON.parse(readFileSync(join(app.folder, "plant.json"), "utf8"))).toMatchObject({
      registerMaps: [{ name: "Demo meter" }],
      modules: [{ registerMap: "Demo meter", settings: { address: 10, "value.Demand period": 30 } }],
    });
  }).toPass();
});

test("a map that comes back from the host is still the same map", async ({ page }) => {
  await openTab(page, "Registers");
  await page.getByRole("tabpanel").getByLabel("Port", { exact: true }).first().fill(DEMO_METER.port);
  await field(page, "Address").fill(String(DEMO_METER.address));
  await mode(page, "Map");
  await choose(page, "Maps", "Demo meter");
  await button(page, "Use for this device").click();
  await expect(treeItem(page, /Demo meter/)).toBeVisible();

  await choose(page, "Maps", "Keep in the project");
  await button(page, "Maps").click();
  await expect(page.getByRole("menu").getByText("In the project", { exact: true })).toBeVisible();
  await expect(page.getByRole("dialog")).toHaveCount(0);
});
