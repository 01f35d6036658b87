import { join } from "node:path";
import type { Page } from "@playwright/test";
import { startServer } from "../../cli/serve/server.ts";
import { launchChromium } from "../../e2e/support/browser.ts";
import { ROOT, temporaryFolder } from "../../e2e/support/command.ts";
import { createHost, type Host } from "../../electron/host/host.ts";
import { spreadOf } from "../../shared/bus/quality.ts";
import { bytesToHex } from "../../shared/bytes.ts";
import { readRequest } from "../../shared/protocols/modbus.ts";
import { encodeRtu } from "../../shared/protocols/modbus-rtu.ts";
import { MOST_TRAFFIC_ROWS } from "../../shared/tools/traffic-log.ts";
import { type Figure, timed } from "./figure.ts";

/** About what a saturated line at 115200 baud carries. */
const ROWS_PER_SECOND = 500;
const FRAMES = 300;

let exchanges = 0;

/** Reads of eight registers, each with its reply. */
function addRows({ context }: Host, count: number): void {
  for (let row = 0; row < count; row += 2) {
    const address = (exchanges++ % 247) + 1;
    const reply = Uint8Array.of(4, 16, ...Array.from({ length: 16 }, (_, index) => exchanges * (index + 1)));
    for (const pdu of [readRequest(4, 0, 8), reply]) {
      const bytes = bytesToHex(encodeRtu(address, pdu), "");
      const direction = pdu === reply ? "received" : "sent";
      context.logTraffic({ time: Date.now(), port: "COM3", direction, protocol: "rtu", bytes });
    }
  }
}

async function betweenFrames(page: Page, doing: string, scrollBy: number): Promise<Figure> {
  const gaps = await page.getByRole("region", { name: "Frames" }).evaluate(
    async (list, [frames = 0, pixels = 0]) => {
      const times: number[] = [];
      while (times.length <= frames) {
        if (pixels) list.scrollBy(0, pixels);
        await new Promise(requestAnimationFrame);
        times.push(performance.now());
      }
      return times.slice(1).map((time, index) => time - (times[index] ?? 0));
    },
    [FRAMES, scrollBy],
  );
  const { median = 0, p95 = 0 } = spreadOf(gaps) ?? {};
  const measured = `${median} ms median, ${p95} ms for 95%`;
  return { name: `Between frames, ${doing}`, measured, target: "50 ms for 95%", met: p95 <= 50 };
}

async function measure(page: Page, host: Host): Promise<Figure[]> {
  const devTools = await page.context().newCDPSession(page);
  const heapMb = async (): Promise<number> => {
    await devTools.send("HeapProfiler.collectGarbage");
    return Math.round((await devTools.send("Runtime.getHeapUsage")).usedSize / 1e6);
  };
  const fill = async (name: string): Promise<number> => {
    addRows(host, MOST_TRAFFIC_ROWS);
    // React keeps the list of the render before, which after so large a batch is a second full log.
    for (const note of [`${name} 1`, `${name} 2`, `${name} 3`]) {
      host.context.logTraffic({ time: Date.now(), port: "COM3", direction: "note", protocol: "raw", bytes: "", note });
      await page.getByText(note).waitFor();
    }
    return heapMb();
  };
  await page.getByRole("button", { name: "Traffic log" }).click();
  const [full, refilled] = [await fill("Full"), await fill("Refilled")];

  const feed = setInterval(() => addRows(host, ROWS_PER_SECOND / 10), 100);
  try {
    const frames = [await betweenFrames(page, "following", 0), await betweenFrames(page, "scrolling", -200)];
    const [filterMs] = await timed(async () => {
      await page.getByLabel("Filter the traffic").fill("Address 17:");
      await page.getByText(`of ${MOST_TRAFFIC_ROWS} rows`).waitFor();
    });
    return [
      ...frames,
      { name: "Applying a filter", measured: `${Math.round(filterMs)} ms`, target: "300 ms", met: filterMs <= 300 },
      {
        name: "The page's heap",
        measured: `${full} MB when full, ${refilled} MB after as many rows again`,
        target: "no growth",
        met: refilled <= full * 1.1,
      },
    ];
  } finally {
    clearInterval(feed);
  }
}

/** The traffic log in the real window, full, with more rows arriving. */
export async function run(): Promise<Figure[]> {
  const host = createHost({ shell: { kind: "browser", folder: temporaryFolder() } });
  const server = await startServer(host, join(ROOT, "dist/renderer"), 0);
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ locale: "en-US", viewport: { width: 1280, height: 720 } });
    await page.goto(server.url);
    return await measure(page, host);
  } finally {
    await Promise.all([browser.close(), server.close()]);
    await host.close();
  }
}
