import type { Locator, Page } from "@playwright/test";
import { powerCycle } from "../shared/simulator/device.ts";
import { expect, test } from "./support/app.ts";
import { missingTools, startPty } from "./support/pty.ts";
import {
  expectAccessible,
  openModule,
  openTab,
  reviewChanges,
  searchBus,
  switchTheme,
  treeItem,
  writeChanges,
} from "./support/window.ts";

const address = (page: Page): Locator => page.getByRole("textbox", { name: "Address", exact: true });
const baud = (page: Page): Locator => page.getByRole("combobox", { name: "Baud rate" });

test("edits are checked, kept across tabs and modules, shown as a plan and read back", async ({ page }) => {
  await searchBus(page, { addresses: "1,4", bauds: [9600], protocols: ["Modbus RTU"] });
  await openModule(page, "tM-P4C4");
  const bar = page.getByRole("region", { name: "Unwritten changes" });
  const delay = page.getByRole("textbox", { name: "Response delay" });
  await delay.fill("5 s");
  await expect(delay).toHaveAccessibleDescription("Use a whole number from 0 to 30 ms.");
  await delay.fill("5,0 ms");
  await address(page).fill("300");
  await expect(address(page)).toHaveAccessibleDescription("Use a whole number from 1 to 247.");
  await expect(bar.getByRole("button", { name: "Write…" })).toBeDisabled();

  await address(page).fill("4");
  await openModule(page, "tM-AD5");
  await expect(bar).toContainText("No changes");
  await openTab(page, "Search");
  await openModule(page, "tM-P4C4");
  await expect(bar).toContainText("2 changes not written");
  await switchTheme(page, "dark");
  await expectAccessible(page);

  const dialog = await reviewChanges(page);
  await expect(dialog).toContainText("is taken by tM-AD5");
  await expect(dialog.getByRole("button", { name: "Write 2 changes" })).toBeDisabled();
  await dialog.getByRole("button", { name: "Cancel" }).click();

  await address(page).fill("0x40");
  await reviewChanges(page);
  await dialog.getByRole("button", { name: "Write 2 changes" }).click();
  await expect(dialog.getByRole("row", { name: /^Address/ })).toContainText("1 (0x01)64 (0x40)Verified");
  await expect(dialog.getByRole("row", { name: /^Response delay/ })).toContainText("0 ms5 msVerified");
  await expectAccessible(page);
  await dialog.getByRole("button", { name: "Close", exact: true }).click();
  await expect(treeItem(page, /^tM-P4C4 /)).toContainText("64 (0x40)");
  await expect(bar).toContainText("No changes");

  // The demo bus has another module in INIT mode, which must not inherit this edit.
  await page.getByRole("switch", { name: "Checksum" }).press("Space");
  await page.getByRole("button", { name: "Find it in INIT mode" }).click();
  await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText("Another module (tM-R5) answers");
  await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText(
    /the tM-R5 that is in INIT mode to Run.*the tM-P4C4 at address 64 .* to Init/,
  );
  await expect(treeItem(page, /^tM-P4C4 /)).toHaveAccessibleName(/unwritten changes.*64/);
  await bar.getByRole("button", { name: "Discard" }).click();
  await expect(page.getByRole("switch", { name: "Checksum" })).not.toBeChecked();
});

test("a module on a pty goes through INIT mode, falls silent and is unplugged", async ({ page }) => {
  const missing = missingTools("socat");
  test.skip(missing !== undefined, missing);
  const pty = await startPty({ modules: [{ model: "tM-C8", address: 3, protocol: "dcon" }] });
  const [module] = pty.modules;
  const restart = (init: boolean): void => {
    module.setInitSwitch(init);
    powerCycle(module);
  };
  try {
    await searchBus(page, { port: pty.path, addresses: "3", bauds: [9600], protocols: ["DCON"] });
    await openModule(page, "tM-C8");
    await baud(page).selectOption("19200");
    await page.getByRole("combobox", { name: "Protocol" }).selectOption("Modbus RTU");
    const dialog = await reviewChanges(page);
    await expect(dialog.getByRole("row", { name: /^Baud rate/ })).toContainText("only in INIT mode");
    await expect(dialog.getByRole("button", { name: "Nothing to write" })).toBeDisabled();
    await page.keyboard.press("Escape");

    restart(true);
    await page.getByRole("button", { name: "Find it in INIT mode" }).click();
    await expect(page.getByText("INIT mode: the settings shown are the stored ones")).toBeVisible();
    await expect(treeItem(page, /^tM-C8 /)).toHaveText(/INIT 0 \(0x00\)/);
    await expect(address(page)).toHaveValue("3");
    await writeChanges(page);

    await page.getByRole("button", { name: "Find it again" }).click();
    await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText("Slide its switch to Run");
    restart(false);
    await page.getByRole("button", { name: "Find it again" }).click();
    await expect(page.getByRole("region", { name: "Selected module" })).toContainText("Modbus RTU, 19200 N81");
    await expect(page.getByRole("button", { name: "Find it again" })).toBeHidden();
    await expect(treeItem(page, /^tM-C8 /)).toHaveText("tM-C8 3 (0x03)");
    expect(module.connection).toMatchObject({ address: 3, baud: 19200, protocol: "rtu" });
    expect(module.movements.filter(({ value }) => value)).toEqual([]);

    module.setPower(false);
    await page.getByRole("button", { name: "Read the settings again" }).click();
    await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText("from an earlier read");
    await expect(treeItem(page, /^tM-C8 /)).toContainText("Offline");
    module.setPower(true);
    await page.getByRole("button", { name: "Try again" }).click();
    await expect(treeItem(page, /^tM-C8 /)).not.toContainText("Offline");
  } finally {
    await pty.close();
  }
  await page.getByRole("button", { name: "Read the settings again" }).click();
  await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText(pty.path);
});

test("two modules in INIT mode are told apart, and a failure is taken down with its cause", async ({ page }) => {
  const missing = missingTools("socat");
  test.skip(missing !== undefined, missing);
  const pty = await startPty({
    modules: [
      { model: "tM-C8", address: 3, protocol: "dcon" },
      { model: "tM-R5", address: 4, protocol: "dcon", init: true },
    ],
  });
  const [wanted, other] = pty.modules;
  const restart = (module, init) => {
    module.setInitSwitch(init);
    powerCycle(module);
  };
  const bar = page.getByRole("region", { name: "Unwritten changes" });
  const toast = page.locator(".notifications").getByRole("alert");
  const find = page.getByRole("button", { name: "Find it in INIT mode" });
  try {
    await page.setViewportSize({ width: 911, height: 512 });
    await searchBus(page, { port: pty.path, addresses: "0,3", bauds: [9600], protocols: ["DCON"] });
    await openModule(page, "tM-C8");
    await baud(page).selectOption("19200");
    await expect(page.getByText(/the tM-R5 that is in INIT mode to Run/)).toBeVisible();

    for (const recover of ["Read the settings again", "Write…"]) {
      wanted.setPower(false);
      await bar.getByRole("button", { name: "Write…" }).click();
      await expect(toast).toBeVisible();
      const [box, barBox] = [await toast.boundingBox(), await bar.boundingBox()];
      expect(box.x + box.width).toBeLessThanOrEqual(barBox.x);
      wanted.setPower(true);
      await page.getByRole("button", { name: recover }).click();
      await expect(toast).toBeHidden();
    }
    await page.getByRole("dialog").getByRole("button", { name: "Cancel" }).click();

    restart(wanted, true);
    await find.click();
    await expect(page.getByRole("tabpanel").getByRole("alert")).toContainText(
      "More than one module seems to be in INIT",
    );
    restart(other, false);
    await find.click();
    await expect(treeItem(page, /^tM-C8 /)).toHaveAccessibleName(/unwritten changes INIT/);
    await expect(page.getByText(/The tM-R5 at address 0 .* was taken off the list/)).toBeVisible();
  } finally {
    await pty.close();
  }
});

test("a project entry takes values as they are typed, but no part of one that is refused", async ({ page }) => {
  await openTab(page, "Project");
  await page.getByRole("button", { name: /^Add/ }).first().click();
  await page.getByRole("dialog").getByRole("button", { name: "Add", exact: true }).click();
  const entry = page.getByRole("navigation").locator(".tree-row").last();
  await entry.click();
  await openTab(page, "Configuration");
  for (const text of ["0x2F", "47,0", "1,5", "300"]) {
    await address(page).selectText();
    await address(page).pressSequentially(text);
    await expect(address(page)).toHaveValue(text);
    await address(page).blur();
    await expect(entry).toContainText("47 (0x2F)");
  }
  await expect(address(page)).toHaveAccessibleDescription("Use a whole number from 1 to 247.");
});
