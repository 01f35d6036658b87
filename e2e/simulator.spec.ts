import { expect, test } from "./support/app.ts";
import { addSimulated, openSimulated, removeSimulated } from "./support/simulator.ts";
import { expectAccessible, openDemoModule, searchBus, switchTheme, treeItem } from "./support/window.ts";

test("an input set in the simulator shows in the live tab beside it", async ({ page }) => {
  await openDemoModule(page, "tM-AD4P2C2", 2, "AI");
  const opener = page.getByRole("button", { name: "Show in the simulator" });
  await opener.click();
  const module = page.getByRole("group", { name: "tM-AD4P2C2 at 2" });
  const field = module.getByRole("textbox", { name: "AI0" });

  await field.fill("volts");
  await expect(module).toContainText("Not a number");
  await field.fill("-7.125");
  await field.press("Enter");
  await expect(page.getByRole("tabpanel")).toContainText(/[-−]7\.125/);
  await expect(module).toContainText("Held: AI0");
  await expectAccessible(page);
  await switchTheme(page, "dark");
  await expectAccessible(page, { contrastOnly: true });

  await module.getByRole("button", { name: "Release all" }).click();
  await expect(page.getByRole("tabpanel")).not.toContainText(/[-−]7\.125/);
  await module.getByRole("switch", { name: "Power" }).press("Escape");
  await expect(module).toBeHidden();
  await expect(opener).toBeFocused();
});

test("modules are removed, added, switched off and restarted in INIT", async ({ page }) => {
  await removeSimulated(page, await openSimulated(page, "tM-R5"));
  await expect(page.getByRole("group", { name: "tM-R5 at 0" })).toBeHidden();
  const original = await openSimulated(page, "tM-P4C4");
  await original.getByRole("switch", { name: "Power" }).press("Space");
  await expect(original).toContainText("No power");

  const added = await addSimulated(page, "tM-AD8");
  await added.getByRole("switch", { name: "INIT switch" }).press("Space");
  await expect(added).toContainText("After a restart: INIT mode.");
  await added.getByRole("button", { name: "Restart" }).click();
  await expect(page.getByRole("group", { name: "tM-AD8 at 0" })).toBeVisible();

  await searchBus(page, { addresses: "0-1", bauds: [9600] });
  await expect(treeItem(page, /^tM-/)).toHaveText([/tM-AD8.*INIT/]);
});
