import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import { findClippedText } from "./support/clipped-text.ts";
import { ROOT } from "./support/command.ts";
import { findEnglish, setSystemLanguage } from "./support/language.ts";
import { TOUR, TOUR_NAMES } from "./support/tour.ts";
import { LANGUAGES } from "./support/translations.ts";
import { expectAccessible, switchTheme } from "./support/window.ts";

/** The second is a 1366x768 laptop at 150%. */
const SIZES = [
  { width: 1280, height: 720 },
  { width: 911, height: 512 },
];
/** The stops that the docs show, with their files in docs/. */
const PICTURES = {
  "bus-overview": "screenshot.png",
  search: "pictures/search.png",
  review: "pictures/review.png",
  project: "pictures/project.png",
  monitor: "pictures/monitor.png",
  "meter-values": "pictures/meter.png",
  ethernet: "pictures/ethernet.png",
};

// `npm run screenshots` runs this alone, and also replaces the pictures in the docs.
for (const [leg, stops] of Object.entries(TOUR)) {
  test(`${leg}: each page fits both sizes unclipped, passes axe in light and dark, and is translated`, async ({
    app,
    page,
  }, info) => {
    test.setTimeout(600_000);
    const picture = (path) => page.screenshot({ path, animations: "disabled" });
    const themes: ("light" | "dark")[] = ["light", "dark"];

    async function expectToFit(where) {
      await picture(info.outputPath(`${where}.png`));
      expect.soft(await findClippedText(page), `clipped text in ${where}`).toEqual([]);
      const sideways = await page.locator(".tab-panel").evaluate((panel) => panel.scrollWidth - panel.clientWidth);
      expect.soft(sideways, `${where} scrolls sideways`).toBe(0);
    }

    for (const [stop, { name, reach, leave }] of stops.entries()) {
      await test.step(name, async () => {
        await reach(page, app);
        for (const [index, size] of SIZES.entries()) {
          const where = `${name}-${size.width}-${themes[index]}`;
          await page.setViewportSize(size);
          await switchTheme(page, themes[index]);
          await expectToFit(where);
          await expectAccessible(page, { contrastOnly: index > 0 });
          // The languages share the sizes out among them, and swap them from stop to stop.
          for (const locale of LANGUAGES.filter((_, place) => (place + stop) % SIZES.length === index)) {
            await setSystemLanguage(page, locale);
            const english = () => findEnglish(page, locale, TOUR_NAMES);
            // The report's frame loads again.
            await expect
              .configure({ soft: true })
              .poll(english, { message: `English in ${where}-${locale}`, timeout: 3000 })
              .toEqual([]);
            await expectToFit(`${where}-${locale}`);
            await setSystemLanguage(page, "en");
          }
        }
        await page.setViewportSize(SIZES[0]);
        // The next stop starts in the theme that is on show.
        themes.reverse();
        if (PICTURES[name] && process.env.npm_lifecycle_event === "screenshots") {
          await switchTheme(page, "light");
          await picture(join(ROOT, "docs", PICTURES[name]));
        }
        await leave?.(page);
      });
    }
  });
}

test("the check for clipped text finds a cut button, digit and line, and allows what scrolls", async ({ page }) => {
  await page.evaluate(() => {
    const add = (tag, text, style) => {
      const element = document.body.appendChild(document.createElement(tag));
      Object.assign(element, tag === "input" ? { value: text, ariaLabel: "Field" } : { textContent: text });
      Object.assign(element.style, { display: "block", width: "30px", overflow: "hidden", ...style });
    };
    document.body.replaceChildren();
    add("button", "Paused");
    add("input", "115200");
    add("div", "two short lines", { width: "40px", height: "20px" });
    add("div", "this one can be scrolled", { width: "90px", height: "30px", overflow: "auto" });
  });
  expect(await findClippedText(page)).toEqual(["Paused", "two short lines", "Field: 115200"]);
});
