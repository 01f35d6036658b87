import { expect, test } from "./support/app.ts";
import { openDemoProject } from "./support/demo-project.ts";
import { expectAccessible, openTab } from "./support/window.ts";

test("the Project page shares the project until it is switched off, also across a reload", async ({ app, page }) => {
  const { visit } = await import("./support/opcua.ts");
  const share = page.getByRole("switch", { name: "Share" });
  const dialog = page.getByRole("dialog", { name: "Share over OPC UA" });
  await openDemoProject(app);
  await openTab(page, "Project");
  await share.press("Space");
  await dialog.getByLabel("IP address").fill("192.0.2.1");
  await dialog.getByLabel("TCP port").fill("0");
  await dialog.getByLabel("Let clients set outputs").check();
  await dialog.getByRole("button", { name: "Share" }).click();
  await expect(dialog.getByRole("alert")).toContainText("need a login");
  await expectAccessible(page);
  await dialog.getByLabel("IP address").fill("127.0.0.1");
  await page.keyboard.press("Enter");

  const notice = page.getByText(/^Shared at/);
  await expect(notice).toContainText("Clients may set outputs", { timeout: 60_000 });
  await expect(share).toBeChecked();
  await expectAccessible(page);
  const [url] = (await notice.textContent()).match(/opc\.tcp:\/\/127\.0\.0\.1:\d+/);
  const scada = await visit(url);
  await page.reload();
  await expect.poll(() => scada.write("Cabinet/Pump starters/DO3", "Boolean", true)).toBe("Good");
  expect(await scada.value("Cabinet/Pump starters/DO3")).toBe(true);
  await scada.close();

  await page.getByRole("button", { name: "Shared, with writes" }).click();
  await page.getByRole("menuitem", { name: "Stop sharing" }).click();
  await expect.poll(() => visit(url).then((open) => open.close(), String)).toContain("ECONNREFUSED");
});
