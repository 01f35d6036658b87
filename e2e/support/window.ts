import AxeBuilder from "@axe-core/playwright";
import { expect, type Locator, type Page } from "@playwright/test";

export interface BusSearch {
  /** `demo` unless given. */
  port?: string;
  /** As typed: `1-3, 7`. */
  addresses: string;
  /** Each of these is left as it is unless given. */
  bauds?: number[];
  protocols?: ("DCON" | "Modbus RTU" | "Modbus ASCII")[];
}

const PAGES = ["Search", "Module", "Project", "Monitor", "Trends", "Tools"];
const TOOLS = ["Terminal", "Registers", "Socket Test"];

/** Opens a page, a tool, or a tab of the selected module. */
export async function openTab(page: Page, name: string): Promise<void> {
  if (!PAGES.includes(name)) {
    const parent = page.getByRole("tab", { name: TOOLS.includes(name) ? "Tools" : "Module", exact: true });
    if ((await parent.getAttribute("aria-selected")) !== "true") await parent.click();
  }
  await page.getByRole("tab", { name, exact: true }).click();
}

async function tickOnly(page: Page, group: string, names: readonly (string | number)[]): Promise<void> {
  const boxes = page.getByRole("group", { name: group, exact: true }).getByRole("checkbox");
  const states = await boxes.evaluateAll((inputs: HTMLInputElement[]) =>
    inputs.map((input) => ({ label: `${input.labels?.[0]?.textContent} `, checked: input.checked })),
  );
  for (const [index, { label, checked }] of states.entries()) {
    if (names.some((name) => label.startsWith(`${name} `)) !== checked) await boxes.nth(index).click();
  }
}

export async function fillSearch(page: Page, { port = "demo", addresses, bauds, protocols }: BusSearch): Promise<void> {
  await openTab(page, "Search");
  const panel = page.getByRole("radiogroup", { name: "Where to search" }).getByText("RS-485 bus");
  if (await panel.isVisible()) await panel.click();
  await tickOnly(page, "Ports", [port]);
  if (port !== "demo") {
    await page.getByRole("textbox", { name: "Another port" }).fill(port);
    await page.keyboard.press("Enter");
  }
  if (bauds) await tickOnly(page, "Baud rates", bauds);
  if (protocols) await tickOnly(page, "Protocols", protocols);
  await page.getByRole("textbox", { name: "Addresses" }).fill(addresses);
}

/** Runs a search to its end. */
export async function searchBus(page: Page, search: BusSearch): Promise<void> {
  await fillSearch(page, search);
  await page.getByRole("button", { name: "Start search" }).click();
  await expect(page.getByRole("region", { name: "Results" })).toContainText(/Found \d+ module/, { timeout: 90_000 });
}

export function treeItem(page: Page, name: string | RegExp): Locator {
  return page.getByRole("tree", { name: "Modules" }).getByRole("treeitem", { name });
}

/** Opens a module of the tree by its model, or by a pattern for its whole row. */
export async function openModule(page: Page, name: string | RegExp, tab = "Configuration"): Promise<void> {
  await treeItem(page, typeof name === "string" ? new RegExp(`^${name.replace("+", "\\+")}( |$)`) : name).click();
  await openTab(page, tab);
}

/** The short way to one module of the demo bus: `openDemoModule(page, "tM-P4C4", 1, "DI/DO")`. */
export async function openDemoModule(
  page: Page,
  model: string,
  address: number,
  tab?: string,
  baud = 9600,
): Promise<void> {
  await searchBus(page, { addresses: String(address), bauds: [baud] });
  await openModule(page, model, tab);
}

/** Presses Write, and returns the dialog with the plan. */
export async function reviewChanges(page: Page): Promise<Locator> {
  await page.getByRole("region", { name: "Unwritten changes" }).getByRole("button", { name: "Write…" }).click();
  await expect(page.getByRole("dialog", { name: "Review changes" })).toBeVisible();
  return page.getByRole("dialog");
}

/** Writes the drafts, expects every one to be read back, and closes the dialog. */
export async function writeChanges(page: Page, { moveOutputs = false } = {}): Promise<void> {
  const dialog = await reviewChanges(page);
  if (moveOutputs) await dialog.getByRole("checkbox", { name: "move the outputs" }).check();
  await dialog.getByRole("button", { name: /^Write \d+ change/ }).click();
  await expect(dialog.getByText(/^\d+ changes? written and read back$/)).toBeVisible();
  await dialog.getByRole("button", { name: "Close", exact: true }).click();
}

export async function switchTheme(page: Page, theme: "light" | "dark"): Promise<void> {
  const button = page.getByRole("button", { name: `Switch to the ${theme} theme` });
  // Not a real click, which an open dialog would take as the sign to close.
  if (await button.isVisible()) await button.dispatchEvent("click");
  await page.mouse.move(0, 300);
  await expect(page.locator("html")).toHaveAttribute("data-mantine-color-scheme", theme);
}

/** No serious or critical finding in what is on show. After a change of theme alone, `contrastOnly` is enough. */
export async function expectAccessible(page: Page, { contrastOnly = false } = {}): Promise<void> {
  // A colour caught halfway through a fade would count as too faint.
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.evaluate(() => {
    for (const animation of document.getAnimations()) if (animation instanceof CSSTransition) animation.finish();
  });
  // Legacy mode runs in the page itself; the other opens a second page, which Electron cannot.
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ["violations"], ...(contrastOnly && { runOnly: ["color-contrast"] }) })
    .analyze();
  const findings = violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`));
  expect(findings).toEqual([]);
}
