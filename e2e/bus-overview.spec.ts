import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytesToText } from "../shared/bytes.ts";
import { DEMO_METER, DEMO_METER_MAP } from "../shared/devices/mapped/demo-map.ts";
import { expect, test } from "./support/app.ts";
import { openDemoProject } from "./support/demo-project.ts";
import { missingTools, startPty } from "./support/pty.ts";
import { expectAccessible, openModule, openTab, searchBus, treeItem } from "./support/window.ts";

test("a port shows its bus against the project, and the tree's menu works by keyboard", async ({ app, page }) => {
  const { keyboard } = page;
  await searchBus(page, { addresses: "1,4,5", bauds: [9600], protocols: ["DCON", "Modbus RTU"] });
  await openDemoProject(app);
  await expect(treeItem(page, /^tM-AD5 /)).toContainText("Line pressures");
  await treeItem(page, /^demo/).click();
  const row = (label) => page.getByRole("table", { name: "Modules on this bus" }).getByRole("row", { name: label });
  await expect(row("Pump starters")).toContainText("Not compared");
  await expect(row("Door switches")).toContainText("not among the modules found");
  await page.getByRole("switch", { name: "Live values" }).check();
  await expect(row("Pump starters")).toContainText(/DI3 o(n|ff).*DO3 offOffMatch/);
  await expect(row("Line pressures")).toContainText(/AI4 -?\d+\.\d+ V.*Settings differResponse delay/);
  await expect(row("Dosing valve")).toContainText("AO0 0.000 V");
  await page.getByRole("button", { name: "Compare with the project" }).click();
  await expect(row("Door switches")).toContainText(/tM-P8.*Match/);

  // A click in the tree leaves a typed connection alone, and the menu does not.
  await openTab(page, "Terminal");
  const baud = page.getByRole("combobox", { name: "Baud rate" });
  await baud.selectOption("1200");
  await treeItem(page, /^tM-P4C4 /).click();
  await expect(page.getByRole("button", { name: "Use the selected module" })).toBeVisible();
  await expect(baud).toHaveValue("1200");
  await openTab(page, "Search");

  await treeItem(page, /^tM-DA1P1R1 /).press("Shift+F10");
  await expect(page.getByRole("menuitem", { name: "Open", exact: true })).toBeFocused();
  await expectAccessible(page);
  await keyboard.press("Escape");
  await expect(treeItem(page, /^tM-DA1P1R1 /)).toBeFocused();
  await keyboard.press("ContextMenu");
  await expect(page.getByRole("menuitem", { name: "Open", exact: true })).toBeFocused();
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await keyboard.press(key);
  const selectedTabs = page.getByRole("tab", { selected: true });
  await expect(selectedTabs).toHaveText(["Tools", "Terminal"]);

  await page.getByRole("textbox", { name: "Command" }).fill("%0528000600");
  await keyboard.press("Enter");
  await expect(treeItem(page, /^tM-DA1P1R1 /)).toHaveText("tM-DA1P1R1 40 (0x28)");

  await page.getByRole("combobox", { name: "Repeat" }).selectOption("Every 1 s");
  await page.getByRole("textbox", { name: "Command" }).fill("$28M");
  await keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Stop" })).toBeVisible();
  await openTab(page, "Search");
  await expect(page.getByText("The repeated sending stopped")).toBeVisible();

  await openModule(page, "tM-AD5", "AI");
  await expect(page.getByRole("region", { name: "Selected module" })).toContainText("Line pressures");
  await openTab(page, "Tools");
  await expect(selectedTabs).toHaveText(["Tools", "Terminal"]);
  await keyboard.press("Home");
  await keyboard.press("ArrowRight");
  await expect(selectedTabs).toHaveText(["Module", "AI"]);

  await treeItem(page, /^tM-P4C4 /).click({ button: "right" });
  await page.getByRole("menuitem", { name: "Remove from the list" }).click();
  await expect(treeItem(page, /^tM-P4C4 /)).toBeHidden();
  await expect(selectedTabs).toHaveText(["Module", "AI"]);
});

test("the overview polls only while it is on show and switched on", async ({ page }) => {
  const missing = missingTools("socat");
  test.skip(missing !== undefined, missing);
  const pty = await startPty({
    modules: [
      { model: "tM-C8", address: 3, protocol: "dcon" },
      { model: "tM-P8", address: 4, protocol: "dcon" },
    ],
  });
  const [module] = pty.modules;
  const heard = [];
  const receive = module.receive.bind(module);
  module.receive = (frame) => {
    heard.push({ address: bytesToText(frame.bytes).slice(1, 3), time: frame.endedAt });
    receive(frame);
  };
  const live = page.getByRole("switch", { name: "Live values" });
  const row = page.getByRole("row", { name: /tM-C8/ });
  try {
    await searchBus(page, { port: pty.path, addresses: "3-4", bauds: [9600], protocols: ["DCON"] });
    heard.length = 0;
    await treeItem(page, pty.path).click();
    await expect(row).toContainText("No reading");
    expect(heard).toEqual([]);
    await live.check();
    await expect(row).toContainText("DO7 off");

    // The other module's tab polls on, which shows that more than an interval goes by.
    await openModule(page, "tM-P8", "DI/DO");
    await expect(page.getByText("Live", { exact: true })).toBeVisible();
    heard.length = 0;
    await expect.poll(() => heard.at(-1)?.time - heard[0]?.time).toBeGreaterThan(1500);
    expect(heard.filter(({ address }) => address === "03")).toEqual([]);

    module.setPower(false);
    await treeItem(page, pty.path).click();
    await expect(row).toContainText("Not answering");
    module.setPower(true);
    await expect(row).toContainText("DO7 off");
    await live.uncheck();
    await expect(row).not.toContainText("DO7");
  } finally {
    await pty.close();
  }
});

test("a difference in a value of a register map goes by the value's name", async ({ app, page }) => {
  const settings = { address: DEMO_METER.address, "value.Demand period": 45 };
  const project = {
    format: "multidrop-project",
    version: 1,
    ports: [{ name: "Gateway", path: DEMO_METER.port }],
    registerMaps: [DEMO_METER_MAP],
    modules: [{ label: "Feeder", model: "Modbus device", registerMap: DEMO_METER_MAP.name, port: "Gateway", settings }],
  };
  writeFileSync(join(app.folder, "plant.json"), JSON.stringify(project));
  await app.chooseFile("plant.json", () => page.keyboard.press("Control+o"));
  await openTab(page, "Project");
  await page
    .getByRole("button", { name: /^Compare/ })
    .first()
    .click();
  await treeItem(page, /^modbus-tcp/).click();
  const row = page.getByRole("table", { name: "Modules on this bus" }).getByRole("row", { name: "Feeder" });
  await expect(row).toContainText("Settings differDemand period");
});
