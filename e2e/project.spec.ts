import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { DEMO_METER_MAP } from "../shared/devices/mapped/demo-map.ts";
import { type App, expect, test } from "./support/app.ts";
import { button } from "./support/locators.ts";
import { addSimulated, closeSimulator, openSimulated, removeSimulated } from "./support/simulator.ts";
import { expectAccessible, openDemoModule, openModule, openTab, switchTheme } from "./support/window.ts";

const rows = (page: Page) => page.getByRole("listbox", { name: "Project modules" }).getByRole("option");

async function projectMenu(page: Page, item: string) {
  await button(page, "Project").click();
  await page.getByRole("menuitem", { name: item }).click();
}

async function addModule(page: Page, model: string, address: number, label: string) {
  await button(page, "Add module…").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByRole("combobox", { name: "Model" }).selectOption(model);
  await expect(dialog.getByLabel("Port", { exact: true }).first()).toHaveValue("demo");
  await dialog.getByRole("textbox", { name: "Address" }).fill(String(address));
  await dialog.getByRole("textbox", { name: "Label" }).fill(label);
  await page.keyboard.press("Enter");
  await expect(dialog).toBeHidden();
}

const keepUnlisted = (page: Page) => button(page, "Keep unlisted settings").click();
const useFactoryValues = (page: Page) => button(page, "Use factory values").click();

async function importTable(app: App, content: string | Buffer) {
  writeFileSync(join(app.folder, "list.csv"), content);
  await openTab(app.page, "Project");
  await app.chooseFile("list.csv", () => projectMenu(app.page, "Import CSV…"));
}

test("a project built offline survives a restart, is written to factory-new modules, and compares clean", async ({
  app,
}) => {
  let { page } = app;
  await openTab(page, "Project");
  await addModule(page, "tM-P4C4", 40, "Pumps");
  await button(page, "Edit settings").click();
  await page.getByRole("textbox", { name: "Response delay" }).fill("5");
  await button(page, "Show in project").click();
  await addModule(page, "tM-C8", 40, "Valves");
  await expect(rows(page).filter({ hasText: "Address clash" })).toHaveCount(2);
  await page.getByRole("textbox", { name: "Address" }).fill("41");
  await expect(rows(page).filter({ hasText: "Address clash" })).toHaveCount(0);
  await app.chooseFile("plant.json", () => button(page, "Save").click());
  await expect(page.getByText("Unsaved", { exact: true })).toBeHidden();

  page = await app.restart();
  await openTab(page, "Project");
  await button(page, "plant.json").click();
  await expect(rows(page)).toHaveText([/40.*tM-P4C4 Pumps/, /41.*tM-C8 Valves/]);

  // The demo bus has a factory-new tM-P4C4. A new tM-C8 takes the place of the module in INIT mode.
  await removeSimulated(page, await openSimulated(page, "tM-R5"));
  const valves = await addSimulated(page, "tM-C8", { init: true });
  await button(page, "Write all…").click();
  const dialog = page.getByRole("dialog", { name: "Write to modules" });
  await expect(dialog).toContainText("Takes the tM-P4C4 at address 1 (0x01) on demo");
  await expect(dialog).toContainText("Takes the tM-C8 in INIT mode on demo");
  await expectAccessible(page);
  await button(page, "Write 3 changes").click();
  await expect(dialog).toContainText("3 changes written and read back");
  await expect(dialog).toContainText("Take the module out of INIT mode and restart it");
  await button(page, "Close").click();
  await valves.getByRole("switch", { name: "INIT switch" }).click();
  await valves.getByRole("button", { name: "Restart" }).click();
  await closeSimulator(page);

  await button(page, "Compare").click();
  await expect(page.getByText("2 of 2 match")).toBeVisible();

  // A difference is settled in either direction.
  await rows(page).first().dblclick();
  await page.getByRole("textbox", { name: "Response delay" }).fill("9");
  await button(page, "Show in project").click();
  await expect(rows(page).first()).toContainText("Settings differ");
  await switchTheme(page, "dark");
  await expectAccessible(page);
  await button(page, "Take responseDelayMs from the module").click();
  await expect(page.getByText("2 of 2 match")).toBeVisible();
  await button(page, "Undo").click();
  await button(page, "Write responseDelayMs to the module").click();
  await button(page, "Write 1 change").click();
  await button(page, "Close").click();
  await expect(page.getByText("2 of 2 match")).toBeVisible();
  await projectMenu(page, "Restore the snapshot…");
  await expect(page.getByRole("dialog").getByRole("row", { name: /Response delay 9 ms 5 ms/ })).toBeVisible();
});

test("a bad file leaves the open project alone, and unsaved work comes back after a crash", async ({ app }) => {
  let { page } = app;
  await importTable(app, Buffer.from("Schrank 3\r\n\r\nModel;Address;Label\r\ntM-C8;5;K\xfchler 1\r\n", "latin1"));
  await expect(page.getByRole("dialog")).toContainText("Kühler 1");
  await button(page, "Continue").click();
  await useFactoryValues(page);
  await rows(page).first().click();
  await button(page, "Duplicate…").click();
  await page.getByRole("textbox", { name: "Copies" }).fill("2");
  await page.keyboard.press("Enter");
  await expect(rows(page)).toHaveText([/5.*Kühler 1/, /6.*Kühler 2/, /7.*Kühler 3/]);

  writeFileSync(join(app.folder, "newer.json"), '{\n"format": "multidrop-project",\n"version": 2\n}');
  await app.chooseFile("newer.json", async () => {
    await projectMenu(page, "Open…");
    await button(page, "Discard changes").click();
  });
  await expect(page.getByRole("alert")).toContainText("newer.json, line 3, version: It was saved by a newer Multidrop");
  await expect(rows(page)).toHaveCount(3);
  await button(page, "Compare").click();
  await page.getByRole("combobox", { name: "Bus 1, with 3 modules" }).fill("/dev/ttyNowhere");
  await expectAccessible(page);
  await button(page, "Continue").click();
  await expect(page.getByRole("alert")).toContainText("Port missing: 3 modules could not be reached");
  await expect(rows(page).filter({ hasText: "Port missing" })).toHaveCount(0);

  const kept = join(app.data, "project-recovery.json");
  await expect.poll(() => existsSync(kept) && readFileSync(kept, "utf8")).toContain("Kühler 3");
  page = await app.restart({ crash: true });
  await expect(page.getByText("Recovered unsaved changes")).toBeVisible();
  await expect(rows(page)).toHaveCount(3);
  await projectMenu(page, "Report…");
  await app.chooseFile("report.html", () => button(page, "Save as web page…").click());
  await expect(page.getByText("Saved the report")).toBeVisible();
  expect(readFileSync(join(app.folder, "report.html"), "utf8")).toContain("Kühler 3");
});

test("a project opens from the command line or by a drop, and its views and trends follow a remapped port", async ({
  app,
}) => {
  const target = { kind: "bus", port: "COM3", address: 1, baud: 9600, format: "N81", protocol: "rtu", checksum: false };
  const plant = {
    format: "multidrop-project",
    version: 1,
    ports: [{ name: "Cabinet", path: "COM3" }],
    modules: [{ label: "<b>Pumps</b>", model: "tM-P4C4", settings: { address: 1 } }],
    registerViews: [
      { name: "Relays", target, table: "coils", offset: 0, count: 4, format: "unsigned", intervalMs: 500 },
    ],
    trends: [
      { target, kind: "do", channel: 0, alias: "Pump runs", colour: "red" },
      { target: { ...target, port: "demo" }, kind: "do", channel: 1, alias: "Other bus" },
    ],
  };
  const path = join(app.folder, "plant.json");
  writeFileSync(path, JSON.stringify(plant));
  const page = await app.restart({ words: ["--demo", path] });
  await expect(rows(page)).toHaveText([/<b>Pumps<\/b>/]);
  await openTab(page, "Trends");
  await expect(button(page, "Edit Pump runs")).toBeVisible();
  await openTab(page, "Registers");
  await button(page, "Views").click();
  await page.getByRole("menuitem", { name: "Relays", exact: true }).click();

  await openTab(page, "Project");
  await page.getByRole("radiogroup", { name: "View" }).getByText("Ports and notes").click();
  await page.getByRole("combobox", { name: "Path of Cabinet" }).clear();
  await page.keyboard.type("demo2");
  await page.keyboard.press("Control+s");
  await expect(page.getByText("Unsaved", { exact: true })).toBeHidden();
  expect(JSON.parse(readFileSync(path, "utf8"))).toMatchObject({
    registerViews: [{ target: { port: "demo2" } }],
    trends: [{ target: { port: "demo2" }, colour: "red" }, { target: { port: "demo" } }],
  });

  // Electron opens a dropped file by its path, which a file made in the page lacks.
  if (app.shell === "electron") return;
  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "dropped.json"));
      return transfer;
    },
    JSON.stringify(plant).replace("Pumps", "Fans"),
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await expect(page.getByRole("heading", { name: "dropped" })).toBeVisible();
  await expect(rows(page)).toHaveText([/Fans/]);
});

test("batch commissioning goes from one module to the next with no click", async ({ app, page }) => {
  await importTable(app, "model,address,label,port\ntM-P8,50,First,demo\ntM-P8,51,Second,demo\n");
  await useFactoryValues(page);
  await page.getByRole("radiogroup", { name: "View" }).getByText("Batch").click();
  await button(page, "Start").click();
  await expect(page.getByText("This is a tM-R5, and was left alone")).toBeVisible();
  await removeSimulated(page, await openSimulated(page, "tM-R5"));
  await expect(page.getByText("Connect a tM-P8, in INIT mode, for First")).toBeVisible();
  const first = await addSimulated(page, "tM-P8", { init: true });
  await expect(page.getByText("Done: First")).toBeVisible();
  await expectAccessible(page);
  await removeSimulated(page, first);
  await expect(page.getByText("for Second")).toBeVisible();
  await addSimulated(page, "tM-P8", { init: true });
  await expect(page.getByText("All 2 are done.")).toBeVisible();
});

test("modules in use are edited together and written by choice, and the report hides no failure", async ({
  app,
  page,
}) => {
  // The tM-AD4P2C2 takes no new baud rate outside INIT mode, and nothing answers at 60.
  const lines = [
    "tM-AD4P2C2,2,Levels,dcon,19200",
    "tM-AD5,4,Pressures,,",
    "tM-DA1P1R1,5,Valve,dcon,",
    "tM-C8,60,Gone,rtu,9600",
  ];
  await importTable(app, ["model,address,label,protocol,baud", ...lines].join("\n"));
  await keepUnlisted(page);
  await expect(rows(page)).toHaveText([/DCON, 19200/, /Not listed/, /DCON/, /RTU, 9600/]);
  await rows(page).first().click();
  await rows(page)
    .nth(2)
    .click({ modifiers: ["Shift"] });
  await expect(page.getByRole("combobox", { name: "Protocol" })).toContainText("Mixed");
  await page.getByRole("textbox", { name: "Response delay" }).fill("300");
  await button(page, "Apply to 3 entries").click();
  await expect(page.getByRole("alert")).toContainText("No entry was changed");
  await page.getByRole("textbox", { name: "Response delay" }).fill("4 ms");
  await expectAccessible(page);
  await button(page, "Apply to 3 entries").click();

  await button(page, "Write all…").click();
  await page.getByRole("combobox", { name: "Bus 1, with 4 modules" }).fill("demo");
  await page.keyboard.press("Enter");
  await expect(button(page, "Write 3 changes")).toBeVisible();
  await page.getByRole("checkbox", { name: /^Write Valve/ }).uncheck();
  await button(page, "Write 2 changes").click();
  await expect(page.getByText("2 changes written and read back")).toBeVisible();
  await button(page, "Close").click();
  await expect(rows(page)).toHaveText([/Write failed/, /Match/, /Settings differ/, /Not found/]);

  await projectMenu(page, "Report…");
  const report = page.getByTitle("Report preview").contentFrame();
  await expect(report.locator(".causes tbody tr")).toHaveText([
    /Levels.*Write failed.*Baud rate = 19200 was not written/s,
    /Valve.*Settings differ.*Response delay/s,
    /Gone.*Not found/s,
  ]);
  await expect(report.getByRole("row", { name: "Response delay 4 ms 0 ms (differs)" })).toBeVisible();
  await expect(report.locator("body")).not.toContainText("responseDelayMs");
  if (app.shell === "electron") return;
  await page.getByTitle("Report preview").evaluate((frame: HTMLIFrameElement) => {
    frame.contentWindow.addEventListener("beforeprint", () => frame.setAttribute("data-printed", "yes"));
  });
  await button(page, "Print or save as PDF…").click();
  await expect(page.getByTitle("Report preview")).toHaveAttribute("data-printed", "yes");
});

test("undo changes only what is on show", async ({ page }) => {
  await openDemoModule(page, "tM-P4C4", 1);
  await openTab(page, "Project");
  await addModule(page, "tM-C8", 40, "Valves");
  await button(page, "Add module…").click();
  await page.getByRole("dialog").getByRole("combobox", { name: "Baud rate" }).selectOption("19200");
  await button(page, "Add").click();
  await expect(rows(page)).toHaveText([/RTU, 19200 N81/, /Valves RTU, 9600 N81/]);
  const undoOnPage = async () => {
    await page.getByRole("tabpanel").focus();
    await page.keyboard.press("Control+z");
  };

  // On a live module, on another page, and on the form of another entry.
  for (const open of [
    () => openModule(page, "tM-P4C4"),
    () => openTab(page, "Trends"),
    async () => {
      await openTab(page, "Project");
      await rows(page).last().dblclick();
    },
  ]) {
    await open();
    await undoOnPage();
    await expect(page.getByText("Nothing was undone")).toBeVisible();
    await expect(page.getByRole("listbox", { name: "Project entries" }).getByRole("option")).toHaveCount(2);
  }
  await page.getByRole("combobox", { name: "Format", exact: true }).selectOption("E81");
  await undoOnPage();
  await expect(page.getByRole("combobox", { name: "Format", exact: true })).toHaveValue("N81");

  await openTab(page, "Project");
  await page.getByRole("radiogroup", { name: "View" }).getByText("Ports and notes").click();
  await undoOnPage();
  await expect(rows(page)).toHaveText([/Valves/]);
});

test("a project with a register map and a large picture is edited, recovered and saved whole", async ({ app }) => {
  const layoutPicture = { name: "plant.png", data: `data:image/png;base64,${"A".repeat(2_800_000)}` };
  const modules = [{ label: "Feeder", model: "Modbus device", registerMap: "Demo meter", settings: { address: 9 } }];
  const path = join(app.folder, "plant.json");
  const file = { format: "multidrop-project", version: 1, modules, registerMaps: [DEMO_METER_MAP], layoutPicture };
  writeFileSync(path, JSON.stringify(file));
  await app.chooseFile("plant.json", () => app.page.keyboard.press("Control+o"));
  await rows(app.page).first().dblclick();
  await app.page.getByRole("textbox", { name: "Demand period" }).fill("30");
  const kept = join(app.data, "project-recovery.json");
  await expect.poll(() => existsSync(kept) && readFileSync(kept, "utf8").includes("value.Demand period")).toBe(true);

  const page = await app.restart({ crash: true });
  await expect(rows(page)).toHaveText([/Demo meter Feeder/]);
  await page.keyboard.press("Control+s");
  await expect(page.getByText("Unsaved", { exact: true })).toBeHidden();
  const saved = JSON.parse(readFileSync(path, "utf8"));
  expect(saved.modules[0].settings).toEqual({ address: 9, "value.Demand period": 30 });
  expect([saved.registerMaps, saved.layoutPicture.data === layoutPicture.data]).toEqual([[DEMO_METER_MAP], true]);
});
