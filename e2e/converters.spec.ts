import type { Page } from "@playwright/test";
import { expect, test } from "./support/app.ts";
import {
  expectAccessible,
  openDemoModule,
  openTab,
  reviewChanges,
  switchTheme,
  treeItem,
  writeChanges,
} from "./support/window.ts";

const field = (page: Page, name: string) => page.getByLabel(name, { exact: true });
const log = (page: Page) => page.getByRole("log", { name: "Data sent and received" });

async function press(page: Page, name: string, shown: string | RegExp) {
  await page.getByRole("button", { name, exact: true }).click();
  await expect(log(page)).toContainText(shown);
}

test("COM Port checks the rules, copies a port to the others and writes them", async ({ page }) => {
  await openDemoModule(page, "I-7523", 17, "COM Port");
  await expect(page.getByRole("table", { name: "Device ports" }).getByRole("row", { name: /^COM4/ })).toContainText(
    "18 (0x12)",
  );
  await expect(field(page, "COM3 alias")).toHaveValue("Multimeter");
  await expect(field(page, "COM1 trigger level")).toHaveCount(0);
  await expect(field(page, "COM1 format").getByRole("option", { name: "E82" })).toHaveCount(0);

  await field(page, "COM3 delimiter").fill("$");
  await expect(page.getByRole("alert")).toContainText("other than $");
  await field(page, "COM3 delimiter").fill("*");
  await field(page, "COM3 character timeout").fill("2000");
  await expect(page.getByRole("alert")).toContainText("must be longer than its character timeout");
  await field(page, "COM3 response timeout").fill("3000");
  await field(page, "COM3 baud rate").selectOption("19200");
  await page.getByRole("button", { name: "Apply to all: the settings of COM3" }).click();
  await expect(field(page, "COM4 baud rate")).toHaveValue("19200");
  await expect(field(page, "COM4 alias")).toHaveValue("Scale");
  await expectAccessible(page);
  await writeChanges(page);
  await expect(field(page, "COM1 delimiter")).toHaveValue("*");
});

test("Configuration follows a new address and baud rate, and a factory reset", async ({ page }) => {
  await openDemoModule(page, "I-7522A", 20);
  await expect(page.getByRole("table", { name: "Ports and addresses" })).toContainText("21 (0x15)");
  await field(page, "Address").fill("40");
  await field(page, "Baud rate").selectOption("57600");
  await writeChanges(page);
  const header = page.getByRole("region", { name: "Selected module" });
  await expect(header).toContainText(/40–41.*57600/);

  await page.getByRole("button", { name: "Factory reset…" }).click();
  await page.getByRole("button", { name: "Restore factory settings" }).click();
  await expect(header).toContainText("9600");
  await expect(field(page, "Baud rate")).toHaveValue("9600");
  await expect(treeItem(page, /^I-7522A/)).toHaveCount(1);

  await openTab(page, "COM Port");
  await expect(field(page, "COM1 alias")).toHaveValue("");
  await expect(field(page, "COM1 buffer mode")).toHaveCount(0);
  await openTab(page, "DI/DO");
  await expect(page.getByRole("switch", { name: "DO4" })).toBeVisible();
});

test("COM Port Test talks to the multimeter, works a buffer and listens to the barcode reader", async ({ page }) => {
  await openDemoModule(page, "I-7523", 16, "COM Port Test");
  await expect(field(page, "Device port")).toContainText("COM3: Multimeter");
  await field(page, "Device port").selectOption("COM3");
  await field(page, "Data to send").fill("*idn?");
  await page.keyboard.press("Enter");
  await expect(log(page)).toContainText(/HEWLETT-PACKARD,34401A,0,11-5-3\d+ ms/);
  await field(page, "Send as").selectOption("Hex");
  await page.getByRole("button", { name: "Send", exact: true }).click();
  await expect(page.getByRole("alert")).toContainText("is not hex");
  await press(page, "Read CTS", "CTS is high.");
  await press(page, "RTS high", "RTS is set high.");
  await press(page, "Read", "The buffer is empty.");

  await field(page, "Device port").selectOption("COM4");
  await expect(page.getByRole("group", { name: "Handshake" })).toHaveCount(0);
  await press(page, "Count", "The buffer holds 1 message.");
  await press(page, "Read", /[SU][TS],\+\d{5}\.\d\d kg/);
  await press(page, "Clear", "The buffer is cleared.");
  await page.getByRole("button", { name: "Clear log" }).click();

  // The multimeter ignores this, so the send lasts as long as the port's timeout, and the next clicks fall into it.
  await field(page, "Device port").selectOption("COM3");
  await field(page, "Data to send").fill("3F");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Read CTS" }).click();
  await press(
    page,
    "Read all ports",
    /No answer from the device.*CTS is high.*COM3.*The buffer is empty.*COM4Received.* kg/,
  );
  await field(page, "Device port").selectOption("COM4");
  await page.getByRole("button", { name: "Clear log" }).click();
  const keepReading = page.getByRole("switch", { name: "Keep reading the buffer" });
  await keepReading.check({ force: true });
  await expect(log(page)).toContainText(/ kg.* kg/);
  await field(page, "Device port").selectOption("COM1");
  await expect(keepReading).not.toBeChecked();

  await openTab(page, "COM Port");
  await field(page, "COM1 bypass to host").check({ force: true });
  const dialog = await reviewChanges(page);
  await expect(dialog).toContainText("collides with any other traffic");
  await dialog.getByRole("button", { name: "Write 1 change" }).click();
  await expect(dialog).toContainText("1 change written and read back");
  await dialog.getByRole("button", { name: "Close", exact: true }).click();
  await openTab(page, "COM Port Test");
  await page.getByRole("switch", { name: "Listen only" }).check({ force: true });
  await expect(log(page)).toContainText(/COM1Received200\d{10}/);
  await expect(page.getByRole("button", { name: "Send", exact: true })).toBeDisabled();
  await switchTheme(page, "dark");
  await expectAccessible(page);
});

test("a project entry's ports are edited offline, and follow its Modbus mode", async ({ page }) => {
  await openTab(page, "Project");
  await page.getByRole("button", { name: "Add module…" }).click();
  await page.getByRole("dialog").getByRole("combobox", { name: "Model" }).selectOption("I-7527");
  await page.getByRole("dialog").getByRole("textbox", { name: "Address" }).fill("40");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Edit settings" }).click();
  await openTab(page, "COM Port");
  await field(page, "COM1 end character").selectOption("CR");
  await page.getByRole("button", { name: "Apply to all: the settings of COM1" }).click();
  await openTab(page, "Configuration");
  await field(page, "End character").selectOption("Modbus RTU");
  await expect(page.getByRole("tab", { name: "COM Port Test" })).toHaveCount(0);

  await openTab(page, "COM Port");
  await expect(page.getByRole("table", { name: "Device ports" }).getByRole("row", { name: /^COM8/ })).toContainText(
    "46 (0x2E)",
  );
  await expect(page.getByRole("alert")).toHaveCount(7);
  await field(page, "COM1 end character").selectOption("Modbus ASCII");
  await page.getByRole("button", { name: "Apply to all: the settings of COM1" }).click();
  await expect(field(page, "COM8 end character")).toHaveValue("modbus-ascii");
  await expect(page.getByRole("alert").filter({ hasText: "Modbus" })).toHaveCount(0);
});
