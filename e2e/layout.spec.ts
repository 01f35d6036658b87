import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/app.ts";
import { ROOT } from "./support/command.ts";
import { expectAccessible, openModule, openTab, searchBus, writeChanges } from "./support/window.ts";

test("a layout and a log keep their channels through a new address, and are saved", async ({ app, page }) => {
  const button = (name: string) => page.getByRole("button", { name, exact: true });
  const dialog = page.getByRole("dialog");
  const stage = page.getByRole("region", { name: "Layout" });
  const legend = () =>
    page
      .getByRole("region", { name: "Channels" })
      .getByRole("listitem")
      .evaluateAll((rows) => rows.map((row) => [row.ariaLabel, row.querySelector("svg[width='20'] path")?.outerHTML]));
  const logged = () => readFileSync(join(app.folder, "run.csv"), "utf8").trim().split("\r\n");
  await searchBus(page, { addresses: "1-2", bauds: [9600] });
  await openTab(page, "Trends");
  await button("Add channels…").click();
  await dialog
    .getByRole("group", { name: /tM-P4C4/ })
    .getByLabel("DO0")
    .check();
  await dialog
    .getByRole("group", { name: /tM-AD4P2C2/ })
    .getByLabel("AI0")
    .check();
  await dialog
    .getByRole("group", { name: /tM-AD4P2C2/ })
    .getByLabel("AI2")
    .check();
  await button("Add 3 channels").click();

  await page.getByRole("radiogroup", { name: "View" }).getByText("Layout").click();
  writeFileSync(join(app.folder, "drawing.png"), "<svg onload='alert(1)'/>");
  await app.chooseFile("drawing.png", () => button("Choose a picture…").click());
  await expect(page.getByRole("alert")).toContainText("neither a PNG nor a JPEG");
  copyFileSync(join(ROOT, "docs/screenshot.png"), join(app.folder, "plant.png"));
  await app.chooseFile("plant.png", () => button("Choose a picture…").click());
  await button("Place").click();
  await page.keyboard.press("Shift+ArrowDown");
  await page.keyboard.press("ArrowRight");
  await page.getByLabel("Channel to place").selectOption({ label: "tM-AD4P2C2 #2 AI0" });
  await page.getByLabel("Shown as").selectOption("gauge");
  await button("Place").click();
  await stage.getByRole("button", { name: /AI0/ }).hover();
  await page.mouse.down();
  await page.mouse.move(1270, 710);
  await page.mouse.up();
  await expectAccessible(page);
  await button("Done").click();
  await expect(stage.getByRole("figure", { name: /DO0/ })).toContainText("Not read");

  await page.getByLabel("Interval").selectOption("250");
  await app.chooseFile("run.csv", () => button("Log to a file…").click());
  await expect(stage.getByRole("figure", { name: /AI0/ })).toContainText(/\d V/);
  const before = await legend();
  await openModule(page, "tM-P4C4");
  await page.getByRole("textbox", { name: "Address" }).fill("40");
  await writeChanges(page);
  await openTab(page, "Trends");
  const rows = logged().length;
  await expect.poll(() => logged().length).toBeGreaterThan(rows + 1);
  await expect(stage.getByRole("figure", { name: /DO0/ })).toContainText("Off");
  expect(await legend()).toEqual(before);
  expect(logged()[0]).toBe("time,tM-P4C4 #1 DO0,tM-AD4P2C2 #2 AI0 [V],tM-AD4P2C2 #2 AI2 [mA]");
  expect(logged().at(-1)).toMatch(/Z,0,/);

  await page.getByRole("radiogroup", { name: "View" }).getByText("Chart").click();
  await expect(page.getByRole("listitem", { name: /AI0/ })).toContainText(/Min .* · Max .* · Mean /);
  await app.chooseFile("chart.png", () => button("Save as a picture…").click());
  await expect(() => expect(readFileSync(join(app.folder, "chart.png")).toString("latin1", 1, 4)).toBe("PNG")).toPass();

  await app.chooseFile("plant.json", () => page.keyboard.press("Control+s"));
  await expect(() => {
    const { trends, layout, layoutPicture } = JSON.parse(readFileSync(join(app.folder, "plant.json"), "utf8"));
    expect(trends.map(({ target }) => target.address)).toEqual([40, 2, 2]);
    expect(layout).toEqual([
      { channel: trends[0].id, shape: "lamp", x: 6, y: 15 },
      { channel: trends[1].id, shape: "gauge", x: 100, y: 100 },
    ]);
    expect(layoutPicture.data.split(",")[1]).toBe(readFileSync(join(app.folder, "plant.png"), "base64"));
  }).toPass();
});
