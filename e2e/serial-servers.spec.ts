import type { Page } from "@playwright/test";
import { expect, test } from "./support/app.ts";
import { expectAccessible, openModule, openTab, switchTheme, treeItem, writeChanges } from "./support/window.ts";

async function openEthernet(page: Page): Promise<void> {
  await openTab(page, "Search");
  await page.getByRole("radiogroup", { name: "Where to search" }).getByText("Ethernet").click();
}

async function discover(page: Page) {
  await openEthernet(page);
  await page.getByRole("button", { name: "Search the simulated LAN" }).click();
  await expect(page.getByText(/Found 6 devices/)).toBeVisible();
  return page.getByRole("table", { name: "Devices found" });
}

test("from discovery to reading a module behind a T2", async ({ page }) => {
  const devices = await discover(page);
  await expect(devices.getByText("Duplicate address: 2 devices use 192.168.0.7.")).toHaveCount(2);
  await expect(devices.getByRole("row", { name: /tM-752N_RevB/ }).getByRole("button")).toHaveText("Web page");
  await expect(treeItem(page, /^T2 /)).toHaveText([/10:02/, /10:03/]);
  await expectAccessible(page);

  await devices.getByRole("button", { name: "Pump house" }).click();
  await expect(page.getByRole("textbox", { name: "Static IP address" })).toHaveValue("192.168.0.20");
  await page.getByRole("button", { name: "Search its bus" }).click();
  await expect(treeItem(page, /^tM-C8 /)).toBeVisible({ timeout: 60_000 });
  await page.getByRole("button", { name: /^Stop/ }).first().click();

  await openModule(page, "tM-C8");
  await expect(page.getByRole("region", { name: "Selected module" })).toContainText("tcp://192.168.0.20.demo.invalid");
  await expect(page.getByRole("textbox", { name: "Address", exact: true })).toHaveValue("1");

  await page.getByRole("button", { name: "Copy to project" }).click();
  await expect(page.getByText("Added 1 module to the project.")).toBeVisible();
  await openModule(page, "Pump house");
  await page.getByRole("textbox", { name: "Static IP address" }).fill("192.168.0.40");
  await writeChanges(page);
  await expect(page.getByText(/The project's port now leads to tcp:..192.168.0.40/)).toBeVisible();
  await expect(treeItem(page, /^tM-C8 /)).toHaveAttribute("aria-level", "4");
  await treeItem(page, /^Bus, TCP/).click();
  await page.getByRole("switch", { name: "Live values" }).check();
  const row = page.getByRole("region", { name: "Bus behind Pump house" }).getByRole("row", { name: /tM-C8/ });
  await expect(row).toContainText(/DO7 off.*Match/);
  await treeItem(page, /^Pump house/).press("ArrowLeft");
  await expect(treeItem(page, /^(tM-C8|Bus|tcp:)/)).toHaveCount(0);

  await openTab(page, "Search");
  await expect(
    page.getByRole("group", { name: "Ports" }).getByRole("checkbox", { checked: true }),
  ).toHaveAccessibleName(/^demo/);
});

test("setting up serial servers", async ({ page }) => {
  await test.step("the CFG pin route shows its steps, and writes what it cannot read only as a whole", async () => {
    await openEthernet(page);
    await expect(page.getByRole("list", { name: "Steps" })).toContainText("Hold the CFG (Reload) pin at ground");
    await page.getByRole("button", { name: "Connect" }).click();
    await expect(page.getByRole("textbox", { name: "Static IP address" })).toHaveValue("192.168.0.7");
    await expect(page.getByRole("textbox", { name: "Heartbeat packet" })).toBeHidden();

    await page.getByRole("button", { name: "Heartbeat, registration and cloud…" }).click();
    const write = page.getByRole("button", { name: "Replace all and restart" });
    await page.getByRole("textbox", { name: "Heartbeat packet" }).fill("hex:0");
    await expect(write).toBeDisabled();
    await page.getByRole("textbox", { name: "Heartbeat packet" }).fill("hex:0a0b");
    await write.click();
    await expect(page.getByText("The module accepted the settings")).toBeVisible();

    const devices = await discover(page);
    await devices
      .getByRole("row", { name: /d8:b0:4c:00:10:02/ })
      .getByRole("button", { name: "USR-TCP232-T2" })
      .click();
    await expect(page.getByRole("textbox", { name: "Heartbeat packet" })).toHaveValue("hex:0A 0B");
  });

  await test.step("a module on a foreign subnet is logged in to and moved, then passes data", async () => {
    await openEthernet(page);
    await page.getByRole("table", { name: "Devices found" }).getByRole("button", { name: "Password: demo" }).click();
    await expect(page.getByRole("alert")).toContainText("rejected the user name or password");
    const login = page.getByRole("region", { name: "Log in" });
    await login.getByLabel("Password", { exact: true }).fill("demo");
    await login.getByRole("button", { name: "Log in" }).click();

    await page.getByRole("textbox", { name: "Static IP address" }).fill("192.168.0.30");
    await writeChanges(page);
    await expect(page.getByRole("region", { name: "Selected module" })).toContainText("192.168.0.30");
    await expect(page.getByText("outside this computer's subnets")).toBeHidden();

    await page.getByRole("button", { name: "Socket Test" }).click();
    await page.getByRole("button", { name: "Connect" }).click();
    await page.getByRole("textbox", { name: "Data to send" }).fill("<b>hi");
    await page.getByRole("button", { name: "Send" }).click();
    await expect(page.getByText("6 bytes sent, 6 bytes received")).toBeVisible();
    await expect(page.getByRole("log")).toContainText("Received<b>hi<CR>");
    await switchTheme(page, "dark");
    await page.getByRole("radiogroup", { name: "Show as" }).getByText("Hex").click();
    await expect(page.getByRole("log")).toContainText("Received3C 62 3E 68 69 0D");
    await expectAccessible(page);

    await page.getByRole("combobox", { name: "Repeat" }).selectOption("Every 100 ms");
    await page.getByRole("button", { name: "Send" }).click();
    await page.getByRole("textbox", { name: "Data to send" }).fill("z");
    await page.getByRole("button", { name: "Clear log" }).click();
    await expect(page.getByRole("log")).toContainText(/(Sent3C 62.*){2}/);
    await page.getByRole("button", { name: "Stop" }).click();
    await expect(page.getByRole("button", { name: "Send" })).toBeVisible();
    await expect(page.getByRole("log")).not.toContainText("7A");
  });
});
