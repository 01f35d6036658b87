import { expect, type Locator, type Page } from "@playwright/test";
import { namesInMap } from "../../renderer/app/language/own-words.ts";
import { DEMO_METER, DEMO_METER_MAP } from "../../shared/devices/mapped/demo-map.ts";
import { MIXED_PORT } from "../../shared/simulator/mixed-bus.ts";
import type { App } from "./app.ts";
import { DEMO_PROJECT_NAMES, openDemoProject } from "./demo-project.ts";
import { closeSimulator, openSimulated } from "./simulator.ts";
import { openModule, openTab, reviewChanges, searchBus, treeItem } from "./window.ts";

/** One picture of the app at work. Each stop builds on those before it in its leg. */
export interface Stop {
  /** Also the name of its picture. */
  name: string;
  /** Ends when the content is on show. */
  reach(page: Page, app: App): Promise<unknown>;
  /** Closes what would be in the way of the next stop. */
  leave?(page: Page): Promise<unknown>;
}

const button = (page: Page, name: string): Locator => page.getByRole("button", { name, exact: true });
const shows = (page: Page, text: string | RegExp): Promise<void> =>
  expect(page.getByRole("tabpanel")).toContainText(text);
const closeDialog = (page: Page): Promise<void> => page.keyboard.press("Escape");

async function enter(page: Page, name: string, text: string): Promise<void> {
  await page.getByRole("textbox", { name, exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

async function openRead(page: Page, model: string, tab: string): Promise<void> {
  await openModule(page, model, tab);
  await expect(page.getByRole("tabpanel").getByText(/^\s*(Reading|Waiting for a reading)/)).toHaveCount(0);
}

const moduleTab = (name: string, model: string, tab: string): Stop => ({
  name,
  reach: (page) => openRead(page, model, tab),
});

const MODULES: Stop[] = [
  {
    name: "search",
    async reach(page, app) {
      await openDemoProject(app);
      await searchBus(page, { addresses: "0-6, 16", bauds: [9600] });
      // The chart fills while the other pages are visited.
      await openTab(page, "Trends");
      await button(page, "Add channels…").click();
      for (const [model, channel] of [
        [/tM-AD4P2C2/, "AI0"],
        [/tM-AD4P2C2/, "AI2"],
        [/tM-TH8/, "AI0"],
        [/tM-P4C4/, "DI0"],
      ] as const) {
        await page.getByRole("dialog").getByRole("group", { name: model }).getByLabel(channel).check();
      }
      await button(page, "Add 4 channels").click();
      await button(page, "Start").click();
      await openTab(page, "Search");
    },
  },
  {
    name: "bus-overview",
    async reach(page) {
      await treeItem(page, /^demo /).click();
      await page.getByRole("switch", { name: "Live values" }).check();
      await shows(page, "Settings differ");
      await expect(page.getByText("Waiting for a reading")).toHaveCount(0);
    },
  },
  {
    name: "configuration",
    async reach(page) {
      await openRead(page, "tM-P4C4", "Configuration");
      await page.getByRole("textbox", { name: "Response delay" }).fill("5");
    },
  },
  {
    name: "review",
    reach: reviewChanges,
    async leave(page) {
      await closeDialog(page);
      await button(page, "Discard").click();
    },
  },
  moduleTab("di-do", "tM-P4C4", "DI/DO"),
  moduleTab("watchdog", "tM-P4C4", "Watchdog"),
  moduleTab("ai", "tM-AD4P2C2", "AI"),
  {
    name: "simulator",
    reach: (page) => openSimulated(page, "tM-AD4P2C2"),
    leave: closeSimulator,
  },
  moduleTab("thermistors", "tM-TH8", "AI"),
  moduleTab("ao", "tM-DA1P1R1", "AO"),
  moduleTab("com-port", "I-7523", "COM Port"),
  {
    name: "com-port-test",
    async reach(page) {
      await openRead(page, "I-7523", "COM Port Test");
      await page.getByLabel("Device port", { exact: true }).selectOption("COM3");
      await enter(page, "Data to send", "*idn?");
      await shows(page, "HEWLETT-PACKARD");
    },
  },
  {
    name: "project",
    async reach(page) {
      await openTab(page, "Project");
      await page.getByRole("tabpanel").getByText("Line pressures").click();
      await shows(page, "Response delay");
    },
  },
  {
    name: "report",
    async reach(page) {
      await button(page, "Project").click();
      await page.getByRole("menuitem", { name: "Report…" }).click();
      await expect(page.getByTitle("Report preview").contentFrame().locator("body")).toContainText("Line pressures");
    },
    leave: closeDialog,
  },
  {
    name: "terminal",
    async reach(page) {
      await openModule(page, "tM-AD4P2C2", "Terminal");
      for (const [index, command] of ["$02M", "$022", "#02"].entries()) {
        await enter(page, "Command", command);
        await expect(page.getByRole("log", { name: "Transcript" }).getByRole("listitem").nth(index)).toContainText(
          /\d ms/,
        );
      }
      await page.keyboard.press("Control+j");
    },
    leave: (page) => page.keyboard.press("Control+j"),
  },
  {
    name: "registers",
    async reach(page) {
      await openModule(page, "tM-AD5", "Registers");
      await button(page, "Read").click();
      await expect(page.getByRole("tabpanel").getByRole("row").nth(1)).toContainText(/\d/);
    },
  },
  {
    name: "trends",
    async reach(page) {
      await openTab(page, "Trends");
      await shows(page, /\d mA/);
    },
    leave: (page) => button(page, "Stop").click(),
  },
];

const NETWORKS: Stop[] = [
  {
    name: "monitor",
    async reach(page) {
      await openTab(page, "Monitor");
      await button(page, "Try it on a simulated PLC").click();
      await shows(page, /Address 7 is polled/);
    },
    leave: (page) => button(page, "Stop").click(),
  },
  {
    name: "other-families",
    async reach(page) {
      await searchBus(page, { port: MIXED_PORT, addresses: "1-10", bauds: [9600] });
      await treeItem(page, new RegExp(`^${MIXED_PORT} `)).click();
      await page.getByRole("switch", { name: "Live values" }).check();
      await shows(page, "Counter 0");
      await expect(page.getByText("Waiting for a reading")).toHaveCount(0);
    },
  },
  {
    name: "meter-values",
    async reach(page) {
      await searchBus(page, { port: DEMO_METER.port, addresses: String(DEMO_METER.address) });
      await openModule(page, "Demo meter", "Values");
      await shows(page, /\d V/);
    },
  },
  {
    name: "register-map",
    async reach(page) {
      await openTab(page, "Registers");
      await page.getByRole("radiogroup", { name: "What to do" }).getByText("Map").click();
      await button(page, "Maps").click();
      await page.getByRole("menuitem", { name: "Demo meter" }).first().click();
      await button(page, "Read").click();
      await shows(page, /\d V/);
    },
  },
  {
    name: "ethernet",
    async reach(page) {
      await openTab(page, "Search");
      await page.getByRole("radiogroup", { name: "Where to search" }).getByText("Ethernet").click();
      await button(page, "Search the simulated LAN").click();
      await shows(page, /Found \d+ devices/);
    },
  },
  moduleTab("serial-server", "Pump house", "Configuration"),
  {
    name: "socket-test",
    async reach(page) {
      await button(page, "Socket Test").click();
      await button(page, "Connect").click();
      await shows(page, "Open to");
      await page.getByRole("combobox", { name: "Line ending" }).selectOption("cr");
      await enter(page, "Data to send", "$01M");
      await shows(page, "7 bytes received");
    },
  },
];

/** What the tour's user and devices wrote, which stays in English. */
export const TOUR_NAMES: string[] = [
  ...DEMO_PROJECT_NAMES,
  ...namesInMap(DEMO_METER_MAP).flatMap((name) => name ?? []),
  "Pump house",
  "Barcode reader",
  "Multimeter",
  "Scale",
  "demo-plc",
  "Loop-back plug",
];

/** Each leg starts from a fresh app. */
export const TOUR: Record<string, Stop[]> = { "the demo bus": MODULES, "the other simulated lines": NETWORKS };
