import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator, Page } from "@playwright/test";
import { expect, test } from "./support/app.ts";
import { button } from "./support/locators.ts";
import { missingTools, startPtyPair } from "./support/pty.ts";
import { hasPymodbus, startPymodbus } from "./support/pymodbus.ts";
import { expectAccessible, openDemoModule, openModule, openTab, searchBus } from "./support/window.ts";

const choose = (page: Page, name: string, label: string) =>
  page.getByLabel(name, { exact: true }).selectOption({ label });
const value = (page: Page, reference: string) => page.getByRole("textbox", { name: `Value of ${reference}` });

async function enter(field: Locator, text: string) {
  await field.fill(text);
  await field.press("Enter");
}

test("the terminal talks to the selected module, and the traffic log shows it in words", async ({ app, page }) => {
  await searchBus(page, { addresses: "1,3", bauds: [9600] });
  await openModule(page, "tM-TH8");
  // While the settings are being read, their frames would push ours out of sight.
  await expect(page.getByRole("textbox", { name: "Response delay" })).toHaveValue("0");
  await openTab(page, "Terminal");
  await page.keyboard.press("Control+j");
  const traffic = page.getByRole("region", { name: "Traffic log" });
  const command = page.getByRole("textbox", { name: "Command", exact: true });
  const latest = page.getByRole("log", { name: "Transcript" }).getByRole("listitem").last();
  await expect(page.getByLabel("Checksum", { exact: true })).toHaveValue("On");

  await page.getByLabel("Pick a command").fill("read an input's type");
  await page.keyboard.press("Enter");
  await expect(command).toHaveValue("$038C‹channel›");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toContainText("still has a blank");
  await page.keyboard.type("2");
  await page.keyboard.press("Enter");
  await expect(latest).toContainText(/\d ms!03C2R6.AI2 has type 6. \(/);
  await expect(traffic.getByRole("row", { name: /\$038C234<CR>/ })).toContainText("Read an input's type (channel 2)");

  await enter(command, "$037C2R30");
  await expect(latest).toContainText("Refused");
  await command.press("ArrowUp");
  await expect(command).toHaveValue("$038C2");
  await expectAccessible(page);

  await openModule(page, "tM-P4C4", "Terminal");
  await enter(command, "01 05 00 02 FF 00");
  await expect(latest).toContainText(/Write DO2 = 1.*Written/);
  await choose(page, "Repeat", "Every 100 ms");
  await button(traffic, "Pause").click();
  await enter(command, "01 01 00 00 00 04");
  await expect(page.getByRole("log").getByText("DO0 = 0, DO1 = 0, DO2 = 1, DO3 = 0").nth(2)).toBeVisible();
  await button(page.getByRole("tabpanel"), "Stop").click();
  await traffic.getByLabel("Filter the traffic").fill("read 4 coils");
  await expect(traffic).toContainText("No row passes the filter");
  await button(traffic, "Resume").click();
  await expect(traffic.getByRole("row", { name: /01 01 00 00 00 04 3D C9/ }).nth(2)).toBeVisible();

  await traffic.getByLabel("Filter the traffic").fill("?03");
  await button(traffic, "Copy").click();
  await expect(page.getByText("Copied 1 row.")).toBeVisible();
  await app.chooseFile("traffic.csv", () => button(traffic, "Export…").click());
  await expect(page.getByText("Saved 1 row as traffic.csv.")).toBeVisible();
  expect(readFileSync(join(app.folder, "traffic.csv"), "utf8")).toMatch(/Z,demo,received,\?03A2<CR>,Refused/);
});

test("the register view names, writes and polls a tM module, and is saved in the project", async ({ app, page }) => {
  await openDemoModule(page, "tM-P4C4", 1, "Registers");
  await expect(page.getByLabel("Name of 00002")).toHaveAttribute("placeholder", "DO1");
  await expect(value(page, "00002")).toHaveValue("");
  await button(page, "Poll").click();
  await expect(value(page, "00002")).toHaveValue("0");
  await enter(value(page, "00002"), "1");
  await expect(page.getByText("Wrote 1 to 00002, and read it back.")).toBeVisible();
  await page.getByLabel("Name of 00002").fill("Pump");
  await expectAccessible(page);

  await button(page, "Views").click();
  await page.getByRole("menuitem", { name: "Save this view…" }).click();
  await enter(page.getByLabel("Name of the view"), "Pumps");
  await enter(page.getByLabel("Count"), "7");
  await expect(page.getByRole("alert")).toContainText("it has no such register or coil (Modbus exception 02)");
  await expect(value(page, "00002")).toHaveValue("");
  await button(page, "Views").click();
  await page.getByRole("menuitem", { name: "Pumps", exact: true }).click();
  await button(page, "Read").click();
  await expect(value(page, "00002")).toHaveValue("1");

  await app.chooseFile("plant.json", () => page.keyboard.press("Control+s"));
  await expect(() => {
    expect(JSON.parse(readFileSync(join(app.folder, "plant.json"), "utf8")).registerViews).toMatchObject([
      { name: "Pumps", table: "coils", offset: 0, count: 4, names: { "00002": "Pump" } },
    ]);
  }).toPass();
});

test("the register view reads and writes a pymodbus server", async ({ page }) => {
  test.skip(!hasPymodbus || missingTools("socat") !== undefined, "needs socat and pymodbus");
  const pair = await startPtyPair();
  const stopServer = await startPymodbus({ port: pair.paths[0], protocol: "rtu", address: 7 });
  try {
    await openTab(page, "Registers");
    await page.getByRole("tabpanel").getByLabel("Port", { exact: true }).first().fill(pair.paths[1]);
    await page.getByLabel("Address", { exact: true }).fill("7");
    await enter(page.getByLabel("First (base 0)"), "0x10");
    await expect(value(page, "40017")).toHaveValue("1016");

    await choose(page, "Show as", "Signed");
    await enter(value(page, "40017"), "-2");
    await expect(page.getByRole("row", { name: /40017/ })).toContainText("FFFE");
    await choose(page, "Show as", "Float, low word first");
    await enter(value(page, "40019"), "21.5");
    await expect(page.getByRole("row", { name: /40019/ })).toContainText("0000 41AC");

    await choose(page, "Table", "01 Coils");
    await enter(value(page, "00017"), "0;1;1");
    await expect(value(page, "00018")).toHaveValue("1");
    await enter(value(page, "00020"), "on");
    await expect(page.getByRole("row", { name: /00020/ })).toContainText("On");

    await choose(page, "Table", "02 Discrete inputs");
    await button(page, "Read").click();
    await expect(page.getByRole("row", { name: /10019/ })).toContainText("On");
    await choose(page, "Table", "04 Input registers");
    await choose(page, "Show as", "Unsigned");
    await button(page, "Read").click();
    await expect(page.getByRole("row", { name: /30017/ })).toContainText("2016");
  } finally {
    await stopServer();
    await pair.close();
  }
});
