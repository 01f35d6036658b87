import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { launchChromium } from "../../e2e/support/browser.ts";
import { startCommand, temporaryFolder } from "../../e2e/support/command.ts";
import { openTab } from "../../e2e/support/window.ts";
import { type Figure, seconds, timed } from "./figure.ts";

const LOG_BYTES = 31 * 2 ** 20;
const COLUMNS = 8;
const LONGEST_FRAME_MS = 200;

function largeLog(): string {
  const headings = Array.from({ length: COLUMNS }, (_, column) => `AI${column} [V]`);
  let text = `time,${headings.join(",")}\r\n`;
  for (let row = 0; text.length < LOG_BYTES; row++) {
    const values = headings.map((_, column) => (column + Math.sin(row / (9000 + column)) + (row % 7) / 50).toFixed(3));
    text += `${new Date(Date.UTC(2026, 0, 1) + row * 1000).toISOString()},${values.join(",")}\r\n`;
  }
  return text;
}

export async function run(): Promise<Figure[]> {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "large.csv"), largeLog());
  const browser = await launchChromium();
  const server = startCommand(["serve", "--folder", folder]);
  try {
    const [url] = await server.waitFor(/http:\/\/\S+\/(?=\n)/);
    const page = await browser.newPage({ locale: "en-US", viewport: { width: 1280, height: 720 } });
    await page.goto(url);
    await openTab(page, "Trends");
    await page.getByRole("button", { name: "Open a log…" }).click();
    await page.getByRole("textbox", { name: "File name" }).fill("large.csv");
    const watching = page.evaluate(async () => {
      let longest = 0;
      // Some frames past the chart's first, which is drawn after it appears.
      for (let left = 10, last = performance.now(); left > 0; last = performance.now()) {
        await new Promise(requestAnimationFrame);
        longest = Math.max(longest, performance.now() - last);
        if (document.querySelector(".trend-plot canvas")) left--;
      }
      return Math.round(longest);
    });
    await page.keyboard.press("Enter");
    const [totalMs, longest] = await timed(() => watching);
    return [
      { name: "Opening a log of 31 MB", measured: seconds(totalMs) },
      {
        name: "Longest frame meanwhile",
        measured: `${longest} ms`,
        target: `${LONGEST_FRAME_MS} ms`,
        met: longest <= LONGEST_FRAME_MS,
      },
    ];
  } finally {
    await Promise.all([browser.close(), server.stop()]);
  }
}
