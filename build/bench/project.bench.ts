import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { launchChromium } from "../../e2e/support/browser.ts";
import { multidrop, startCommand, temporaryFolder } from "../../e2e/support/command.ts";
import { spreadOf } from "../../shared/bus/quality.ts";
import { models } from "../../shared/devices/catalogue.ts";
import { importCsv } from "../../shared/project/csv.ts";
import { serializeProject } from "../../shared/project/serialize.ts";
import { type Figure, seconds, timed } from "./figure.ts";

const MODULES = 2500;
const PER_PORT = 100;
const SCROLL_FRAMES = 240;

/** Every tM model in turn, each with all its settings. */
function largeProject(): string {
  const names = models.filter(({ family }) => family === "tm").map(({ name }) => name);
  const rows = Array.from({ length: MODULES }, (_, index) =>
    [
      names[index % names.length],
      1 + (index % PER_PORT),
      `Room ${index}`,
      `Bus ${Math.floor(index / PER_PORT)}`,
    ].join(),
  );
  return serializeProject(importCsv(["model,address,label,port", ...rows].join("\n"), "large.csv").project);
}

/** From the key that confirms the file to the frame after the one that shows its rows. */
async function openingMs(page: Page): Promise<number> {
  await page.getByRole("tab", { name: "Project" }).click();
  await page.getByRole("button", { name: "Open a project…" }).click();
  const field = page.getByRole("dialog").getByRole("textbox", { name: "File name" });
  await field.fill("large.json");
  const measured = page.evaluate(async () => {
    const { timeStamp } = await new Promise<Event>((resolve) => addEventListener("keydown", resolve, true));
    while (!document.querySelector(".project-table [role=option]")) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now() - timeStamp;
  });
  await field.press("Enter");
  return measured;
}

/** Two rows a frame, which is a fast wheel. */
function scrollingGaps(page: Page): Promise<number[]> {
  return page.getByRole("listbox", { name: "Project modules" }).evaluate(async (list, frames) => {
    const gaps: number[] = [];
    for (let last = performance.now(); gaps.length < frames; last = performance.now()) {
      list.scrollTop += 56;
      await new Promise(requestAnimationFrame);
      gaps.push(performance.now() - last);
    }
    return gaps;
  }, SCROLL_FRAMES);
}

export async function run(): Promise<Figure[]> {
  const folder = temporaryFolder();
  const text = largeProject();
  writeFileSync(join(folder, "large.json"), text);
  const [checkMs, { status }] = await timed(() => multidrop("project check large.json", { cwd: folder }));
  const what = `${MODULES} modules (${(text.length / 2 ** 20).toFixed(1)} MB)`;

  const browser = await launchChromium();
  const server = startCommand(["serve", "--folder", folder]);
  try {
    const [url] = await server.waitFor(/http:\/\/\S+\/(?=\n)/);
    const page = await browser.newPage({ locale: "en-US", viewport: { width: 1280, height: 720 } });
    await page.goto(url);
    const openMs = await openingMs(page);
    const { p95 = 0, max = 0 } = spreadOf(await scrollingGaps(page)) ?? {};
    return [
      { name: `Open ${what} in the window`, measured: seconds(openMs), target: "1 s", met: openMs < 1000 },
      {
        name: "Between frames, scrolling them",
        measured: `${p95} ms for 95%, ${max} ms at worst`,
        target: "34 ms for 95%",
        met: p95 <= 34,
      },
      {
        name: "Check them by command, start to exit",
        measured: seconds(checkMs),
        target: "1 s",
        met: status === 0 && checkMs < 1000,
      },
    ];
  } finally {
    await Promise.all([browser.close(), server.stop()]);
  }
}
