import { expect, type Locator, type Page } from "@playwright/test";

async function openSimulator(page: Page): Promise<Locator> {
  const panel = page.getByRole("complementary", { name: "Simulator" });
  if (!(await panel.isVisible())) await page.getByRole("button", { name: "Simulator", exact: true }).click();
  await expect(panel.getByRole("group").first()).toBeVisible();
  return panel;
}

/** Shows the controls of the first simulated module of a model, or of the one at that address. */
export async function openSimulated(page: Page, model: string, address?: number): Promise<Locator> {
  const panel = await openSimulator(page);
  const item = panel.getByRole("group", { name: new RegExp(`^${model} at ${address ?? "\\d+"}$`) }).first();
  const row = item.getByRole("button").first();
  if ((await row.getAttribute("aria-expanded")) === "false") await row.click();
  return panel.locator("[data-expanded]");
}

/** Wires a factory-new module to the demo port, and returns its controls. */
export async function addSimulated(page: Page, model: string, { init = false } = {}): Promise<Locator> {
  const panel = await openSimulator(page);
  const before = await panel.getByRole("group").count();
  await panel.getByRole("combobox", { name: "Factory-new module" }).selectOption(model);
  await panel.getByRole("checkbox", { name: "In INIT" }).setChecked(init);
  await panel.getByRole("button", { name: "Add" }).click();
  await expect(panel.getByRole("group")).toHaveCount(before + 1);
  return panel.locator("[data-expanded]");
}

/** Takes the controls that the two functions above return, and waits until the module is gone. */
export async function removeSimulated(page: Page, controls: Locator): Promise<void> {
  const groups = (await openSimulator(page)).getByRole("group");
  const before = await groups.count();
  await controls.getByRole("button", { name: "Remove" }).click();
  await expect(groups).toHaveCount(before - 1);
}

export async function closeSimulator(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Close the simulator" }).click();
}
