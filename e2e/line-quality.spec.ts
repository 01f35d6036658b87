import { expect, test } from "./support/app.ts";
import { expectAccessible, openDemoModule } from "./support/window.ts";

test("the line-quality test reports on a module, and can be stopped", async ({ page }) => {
  await openDemoModule(page, "tM-P4C4", 1);
  await page.getByRole("button", { name: "Line quality…" }).click();
  const dialog = page.getByRole("dialog", { name: "Line quality" });

  await dialog.getByLabel("Requests").selectOption("20");
  await dialog.getByRole("button", { name: "Start test" }).click();
  await expect(dialog.getByText("All 20 requests were answered.")).toBeVisible();
  await expect(dialog).toContainText(/Median\d+\.\d ms/);
  await expectAccessible(page);

  await dialog.getByLabel("Requests").selectOption("10000");
  await dialog.getByRole("button", { name: "Start test" }).click();
  await expect(dialog).toContainText("left");
  await page.keyboard.press("Enter");
  await expect(dialog.getByText(/^Stopped\./)).toBeVisible();
  await page.keyboard.press("Escape");
  await expect(page.getByRole("button", { name: "Line quality…" })).toBeFocused();
});
