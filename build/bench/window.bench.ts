import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { Page } from "@playwright/test";
import { launchChromium } from "../../e2e/support/browser.ts";
import { startCommand } from "../../e2e/support/command.ts";
import { startPty } from "../../e2e/support/pty.ts";
import { fillSearch } from "../../e2e/support/window.ts";
import { spreadOf } from "../../shared/bus/quality.ts";
import { requireTools } from "./bench-bus.ts";
import type { Figure } from "./figure.ts";

const PORTS = 16;
const IDLE_MS = 10_000;
/** Long enough for the ports to be freed, and for the garbage of the search to be collected. */
const SETTLE_MS = 30_000;

/** Time on a processor, from the scheduler's count for the main thread. */
function processorMs(pid: number | undefined): number {
  return Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, "utf8"), 10) / 1e6;
}

/** The gaps between painted frames, until the search has ended. */
function frameGaps(page: Page): Promise<number[]> {
  return page.evaluate(async () => {
    const gaps: number[] = [];
    for (let last = performance.now(); !/Found \d+ module/.test(document.body.textContent); last = performance.now()) {
      await new Promise(requestAnimationFrame);
      gaps.push(performance.now() - last);
    }
    return gaps;
  });
}

async function measure(page: Page, hostPid: number | undefined, ports: string[]): Promise<Figure[]> {
  await fillSearch(page, { port: ports[0], addresses: "1-247", bauds: [9600], protocols: ["Modbus RTU"] });
  for (const port of ports.slice(1)) {
    await page.getByRole("textbox", { name: "Another port" }).fill(port);
    await page.keyboard.press("Enter");
  }
  await page.getByRole("button", { name: "Start search" }).click();
  const { p95 = 0, max = 0 } = spreadOf(await frameGaps(page)) ?? {};

  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Performance.enable", { timeDomain: "threadTicks" });
  const pageMs = async (): Promise<number> =>
    1000 *
    ((await devTools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")?.value ?? 0);
  await setTimeout(SETTLE_MS);
  const [hostBefore, pageBefore] = [processorMs(hostPid), await pageMs()];
  await setTimeout(IDLE_MS);
  const [host = 0, window = 0] = [processorMs(hostPid) - hostBefore, (await pageMs()) - pageBefore].map(
    (time) => (100 * time) / IDLE_MS,
  );

  return [
    {
      name: `Between frames, searching ${PORTS} ports`,
      measured: `${p95} ms for 95%, ${max} ms at worst`,
      target: "100 ms for 95%",
      met: p95 <= 100,
    },
    {
      name: "Idle, share of one core",
      measured: `host ${host.toFixed(2)}%, page ${window.toFixed(2)}%`,
      target: "under 1%",
      met: host + window < 1,
    },
  ];
}

export async function run(): Promise<Figure[]> {
  requireTools("socat");
  const browser = await launchChromium();
  const modules = [17, 120, 240].map((address) => ({ model: "tM-C8", address }));
  const buses = await Promise.all(Array.from({ length: PORTS }, () => startPty({ modules, latencyMs: 16 })));
  const server = startCommand("serve");
  try {
    const [url] = await server.waitFor(/http:\/\/\S+\/(?=\n)/);
    const page = await browser.newPage({ locale: "en-US", viewport: { width: 1280, height: 720 } });
    await page.goto(url);
    return await measure(
      page,
      server.child.pid,
      buses.map(({ path }) => path),
    );
  } finally {
    await Promise.all([browser.close(), server.stop(), ...buses.map((bus) => bus.close())]);
  }
}
