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
const GENERAL_TABS = ["Project", "Terminal", "Registers", "Trends", "Data Test"];

// `npm run screenshots` runs this alone, and also replaces the picture in the README.
test("every tab fits 1280x720 and passes axe, in light and dark", async ({ page }, testInfo) => {
  test.slow();
  async function inspect(name) {
    await expect(page.getByRole("tabpanel").getByText(/^(Reading|Waiting for a reading)/)).toHaveCount(0);
    for (const theme of ["dark", "light"] as const) {
      await switchTheme(page, theme);
      await page.screenshot({
        path: testInfo.outputPath(`${name.replace(/\W+/g, "-")}-${theme}.png`),
        animations: "disabled",
      });
      await expectAccessible(page);
    }
    const overflow = await page.getByRole("tabpanel").evaluate((panel) => panel.scrollWidth - panel.clientWidth);
    expect(overflow, `${name} scrolls sideways`).toBe(0);
  }

  await inspect("Start");
  await searchBus(page, { addresses: "0-6, 16-20", bauds: [9600] });
  await inspect("Search");
  for (const [model, tabs] of MODULE_TABS) {
    for (const tab of tabs) {
      await openModule(page, model, tab);
      await inspect(tab);
    }
  }
  if (process.env.npm_lifecycle_event === "screenshots")
    await page.screenshot({ path: join(ROOT, "docs/screenshot.png") });
  await page.keyboard.press("Control+j");
  await inspect("Traffic log");
  await page.keyboard.press("Control+j");
  for (const tab of GENERAL_TABS) {
    await openTab(page, tab);
    await inspect(tab);
  }
});
