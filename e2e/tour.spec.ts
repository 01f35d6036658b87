import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import { ROOT } from "./support/command.ts";
import { expectAccessible, openModule, openTab, searchBus, switchTheme } from "./support/window.ts";

const MODULE_TABS = [
  ["tM-P4C4", ["Configuration", "DI/DO", "Watchdog"]],
  ["tM-DA1P1R1", ["AO"]],
  ["I-7523", ["COM Port", "COM Port Test"]],
  ["tM-AD4P2C2", ["AI"]],
] as const;
const GENERAL_TABS = ["Project", "Terminal", "Registers", "Trends", "Socket Test"];

const overflow = (box) => box.evaluate((element) => element.scrollWidth - element.clientWidth);

// `npm run screenshots` runs this alone, and also replaces the picture in the README.
test("every tab fits 1280x720 and passes axe, in light and dark", async ({ page }, testInfo) => {
  test.slow();
  const themes: ("light" | "dark")[] = ["light", "dark"];
  async function inspect(name) {
    const panel = page.getByRole("tabpanel");
    await expect(panel.getByText(/^\s*(Reading|Waiting for a reading)/)).toHaveCount(0);
    for (const [index, theme] of themes.entries()) {
      if (index > 0) await switchTheme(page, theme);
      await page.screenshot({
        path: testInfo.outputPath(`${name.replace(/\W+/g, "-")}-${theme}.png`),
        animations: "disabled",
      });
      await expectAccessible(page, { contrastOnly: index > 0 });
    }
    // The next tab starts in the theme that is on show.
    themes.reverse();
    expect(await overflow(panel), `${name} scrolls sideways`).toBe(0);
  }

  await inspect("Start");
  await searchBus(page, { addresses: "0-6, 16, 20", bauds: [9600] });
  await inspect("Search");
  for (const [model, tabs] of MODULE_TABS) {
    for (const tab of tabs) {
      await openModule(page, model, tab);
      await inspect(tab);
    }
  }
  if (process.env.npm_lifecycle_event === "screenshots") {
    await switchTheme(page, "light");
    await page.screenshot({ path: join(ROOT, "docs/screenshot.png") });
    await switchTheme(page, themes[0]);
  }
  await page.keyboard.press("Control+j");
  await inspect("Traffic log");
  await page.keyboard.press("Control+j");
  for (const tab of GENERAL_TABS) {
    await openTab(page, tab);
    await inspect(tab);
  }

  // The smallest window, with the module that has the most tabs.
  await page.setViewportSize({ width: 960, height: 600 });
  await openModule(page, "I-7523", "COM Port");
  await expect(page.getByRole("button", { name: "Apply to all: the settings of COM1" })).toBeInViewport({ ratio: 1 });
  await expect(page.getByRole("tab", { name: "Tools" })).toBeInViewport({ ratio: 0.99 });
  await openTab(page, "Search");
  expect(await overflow(page.locator(".search-results"))).toBe(0);
});
