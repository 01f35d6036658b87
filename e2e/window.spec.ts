import { expect, test } from "./support/app.ts";
import { expectAccessible, fillSearch, openTab, treeItem } from "./support/window.ts";

test("a module is found, changed and removed by keyboard, and help is a key away", async ({ page }) => {
  const { keyboard } = page;
  await fillSearch(page, { addresses: "1,4", bauds: [9600], protocols: ["Modbus RTU"] });
  await keyboard.press("F3");
  await expect(page.getByRole("region", { name: "Results" })).toContainText("Found 2 modules");

  await treeItem(page, /^demo /).focus();
  await keyboard.press("ArrowLeft");
  await expect(treeItem(page, /^tM-AD5 /)).toBeHidden();
  for (const key of ["ArrowRight", "ArrowRight", "ArrowDown", "Enter"]) await keyboard.press(key);
  await expect(page.getByRole("heading", { name: "tM-AD5" })).toBeVisible();

  const address = page.getByRole("textbox", { name: "Address", exact: true });
  const write = page.getByRole("button", { name: "Write…" });
  const tabTo = async (control) => {
    await expect(control).toBeVisible();
    for (let presses = 0; presses < 30; presses++) {
      await keyboard.press("Tab");
      if (await control.evaluate((element) => element === document.activeElement)) return;
    }
    throw new Error(`Tab does not reach ${control}`);
  };
  await tabTo(address);
  await keyboard.type("44");
  await tabTo(write);
  await keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Write 1 change" })).toBeFocused();
  await keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Close", exact: true })).toBeFocused();
  await keyboard.press("Enter");
  await expect(page.getByRole("tabpanel")).toBeFocused();
  await expect(treeItem(page, /^tM-AD5 /)).toContainText("44 (0x2C)");

  await keyboard.press("Control+j");
  const handle = page.getByRole("separator", { name: "Height of the traffic log" });
  await handle.press("ArrowUp");
  await expect(handle).toHaveAttribute("aria-valuenow", "224");

  await keyboard.press("F1");
  await expect(page.getByRole("dialog", { name: "Wiring an RS-485 bus" })).toBeVisible();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Copy diagnostics" }).press("Enter");
  await expect(page.getByText("to the clipboard")).toBeVisible();
  await keyboard.press("Escape");

  await address.fill("45");
  await treeItem(page, /^tM-AD5 /).press("Delete");
  await expect(page.getByRole("button", { name: "Cancel" })).toBeFocused();
  await page.getByRole("button", { name: "Discard and remove" }).press("Enter");
  await expect(treeItem(page, /^tM-P4C4 /)).toBeFocused();
  await expect(page.getByRole("tab", { name: "Module" })).toHaveAttribute("aria-selected", "true");
  await page.getByRole("button", { name: "Search for modules" }).press("Enter");

  // Pasted, because reading the clipboard needs a permission that the app does not have.
  const field = page.getByRole("textbox", { name: "Addresses" });
  await field.press("ControlOrMeta+v");
  await expect(field).toHaveValue(/Multidrop \d.*tM-AD5 at address 44 .*Last frames .*demo sent/);
});

test("another master on a port is announced, with the way to Monitor", async ({ page }) => {
  await openTab(page, "Terminal");
  await page.getByRole("tabpanel").getByLabel("Port", { exact: true }).first().fill("demo-plc");
  await page.getByRole("combobox", { name: "Baud rate" }).selectOption("19200");
  await page.getByRole("textbox", { name: "Command", exact: true }).fill("$03M");
  // A request that falls into a pause of the PLC hears nothing of it.
  await page.getByRole("combobox", { name: "Repeat" }).selectOption("Every 100 ms");
  await page.getByRole("textbox", { name: "Command", exact: true }).press("Enter");
  const notice = page.getByRole("status").filter({ hasText: "Another master was heard" });
  await expect(notice).toContainText("demo-plc");
  await notice.getByRole("button", { name: "Open Monitor" }).click();
  await expect(page.getByRole("tab", { name: "Monitor" })).toHaveAttribute("aria-selected", "true");
  await expect(page.getByRole("tabpanel").getByLabel("Port", { exact: true }).first()).toHaveValue("demo-plc");
  await expect(notice).toBeHidden();
});
