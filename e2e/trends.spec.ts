import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import { closeSimulator, openSimulated } from "./support/simulator.ts";
import { expectAccessible, openTab, searchBus } from "./support/window.ts";

test("a trend is scaled, alarms, leaves gaps, logs through a reload, and opens again", async ({ app, page }) => {
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const dialog = page.getByRole("dialog");
  const pressure = page.getByRole("listitem", { name: "Pressure" }).last();
  const newLog = () => readdirSync(app.folder).find((name) => name.startsWith("run-")) ?? "";
  const logged = () => readFileSync(join(app.folder, newLog()), "utf8").trim().split("\r\n");
  await searchBus(page, { addresses: "1-2", bauds: [9600] });
  const input = (await openSimulated(page, "tM-AD4P2C2")).getByRole("textbox", { name: "AI2" });
  await input.fill("12");
  await input.press("Enter");
  await closeSimulator(page);

  await openTab(page, "Trends");
  await button("Add channels…").click();
  await dialog
    .getByRole("group", { name: /tM-P4C4/ })
    .getByLabel("DO0")
    .check();
  await dialog
    .getByRole("group", { name: /tM-AD4P2C2/ })
    .getByLabel("AI2")
    .check();
  await button("Add 2 channels").click();
  await button("Edit tM-AD4P2C2 #2 AI2").click();
  const form = { Name: "Pressure", Unit: "bar", "First reading": "4", "First scaled value": "0", "High limit": "4.5" };
  for (const [label, text] of Object.entries(form)) await dialog.getByLabel(label).fill(text);
  await button("Save").click();
  await expect(dialog).toContainText("Scaling needs all four.");
  await dialog.getByLabel("Second reading").fill("20");
  await dialog.getByLabel("Second scaled value").fill("10");
  await button("Save").click();

  writeFileSync(join(app.folder, "run.csv"), "an old log");
  await page.getByLabel("Interval").selectOption("100");
  await app.chooseFile("run.csv", () => button("Log to a file…").click());
  await expect(pressure).toContainText(/High\s*(5|4\.99\d*|5\.00\d*) bar/);
  await button("Zoom in").click();
  await button("Resume").click();
  await expectAccessible(page);
  await page.getByText("Alarms (1)").click();
  await expect(page.getByRole("row", { name: /Pressure/ })).toContainText("Above 4.5 barActive");
  await page.getByText("Gauges").click();

  const power = (await openSimulated(page, "tM-AD4P2C2")).getByRole("switch", { name: "Power" });
  await power.click();
  await expect.poll(() => logged().at(-1)).toMatch(/Z,0,$/);
  await expect(page.getByRole("list", { name: "Gauges" })).toContainText("No reply");
  await power.click();
  await expect.poll(() => logged().at(-1)).toMatch(/Z,0,[45]/);
  await closeSimulator(page);

  await app.chooseFile("plant.json", () => page.keyboard.press("Control+s"));
  await expect(() => {
    expect(JSON.parse(readFileSync(join(app.folder, "plant.json"), "utf8")).trends).toMatchObject([
      { kind: "do", channel: 0 },
      { alias: "Pressure", unit: "bar", scale: { from: [4, 20], to: [0, 10] }, high: 4.5 },
    ]);
  }).toPass();

  page.once("dialog", (question) => question.accept());
  await page.reload();
  const rowsBefore = logged().length;
  await page.getByRole("button", { name: /Logging 2 channels/ }).click();
  await expect.poll(() => logged().length).toBeGreaterThan(rowsBefore);
  await button("Stop").click();
  await button("Stop both").click();
  expect(logged()[0]).toBe("time,tM-P4C4 #1 DO0,Pressure [bar]");
  expect(readFileSync(join(app.folder, "run.csv"), "utf8")).toBe("an old log");

  await app.chooseFile(newLog(), () => button("Open a log…").click());
  await expect(page.getByRole("region", { name: newLog() })).toContainText(`${logged().length - 1} rows`);
  await expect(page.getByRole("img", { name: "Chart of tM-P4C4 #1 DO0, Pressure" })).toBeVisible();
  await expect(pressure).toContainText("bar");
});
