import { expect, test } from "./support/app.ts";
import { button, channelRow, section } from "./support/locators.ts";
import { closeSimulator, openSimulated } from "./support/simulator.ts";
import {
  expectAccessible,
  openModule,
  openTab,
  reviewChanges,
  searchBus,
  treeItem,
  writeChanges,
} from "./support/window.ts";

async function open(page, model, tab, address, protocol = "DCON", baud = 9600) {
  await searchBus(page, { addresses: String(address), bauds: [baud], protocols: [protocol] });
  await openModule(page, model, tab);
}

async function flip(scope, name) {
  const control = scope.getByRole("switch", { name, exact: true });
  await expect(control).toBeEnabled();
  await control.press("Space");
}

async function enter(scope, name, text) {
  const field = scope.getByRole("textbox", { name, exact: true });
  await field.fill(text);
  await field.press("Enter");
}

async function atTheCabinet(page, model, work) {
  await work(await openSimulated(page, model));
  await closeSimulator(page);
}

test("DI/DO: outputs singly and as a mask, a safe value, and a module that goes and comes back", async ({ page }) => {
  await open(page, "tM-P4C4", "DI/DO", 1, "Modbus RTU");
  const outputs = section(page, "Digital outputs");
  await expect(outputs).toContainText("0x00");
  await flip(outputs, "DO1");
  await expect(channelRow(page, "Digital outputs", "DO1")).toContainText("On");
  await enter(outputs, "Output mask", "0x10");
  await expect(outputs.getByRole("alert")).toContainText("Not sent");
  await enter(outputs, "Output mask", "0b0101");
  await expect(outputs).toContainText("0x05");
  await button(page, "Clear latches").click();
  await expect(channelRow(page, "Digital outputs", "DO1")).not.toContainText("High");

  await button(outputs, "Use as safe value").click();
  await writeChanges(page);
  await expect(page.getByRole("checkbox", { name: "Safe value, channel 2" })).toBeChecked();
  await button(page, "Read the reset flag").click();
  await expect(section(page, "On request")).toContainText("has restarted");
  await expectAccessible(page);

  const togglePower = () => atTheCabinet(page, "tM-P4C4", (module) => flip(module, "Power"));
  await togglePower();
  await expect(treeItem(page, /tM-P4C4/)).toContainText("Offline");
  await expect(outputs).toContainText("Not answering");
  await expect(channelRow(page, "Digital outputs", "DO0")).toContainText("No reading");
  await expect(outputs.getByRole("switch", { name: "DO0" })).toBeDisabled();
  await togglePower();
  await expect(outputs).toContainText("0x00");
  await expect(treeItem(page, /tM-P4C4/)).not.toContainText("Offline");
});

test("AI: a disabled input, and a latched alarm that holds its output", async ({ page }) => {
  await open(page, "tM-AD4P2C2", "AI", 2);
  const apply = (volts) => atTheCabinet(page, "tM-AD4P2C2", (module) => enter(module, "AI0", volts));
  await apply("6");
  await expect(channelRow(page, "Analog inputs", "AI0")).toContainText("6.000 V");
  await page.getByRole("checkbox", { name: "Enabled inputs, channel 3" }).uncheck();
  await page.getByRole("textbox", { name: "AI0 high limit" }).fill("5");
  await page.getByRole("combobox", { name: "AI0 alarm" }).selectOption("latched");
  await writeChanges(page);
  await expect(channelRow(page, "Analog inputs", "AI3")).toContainText("Disabled");
  await expect(channelRow(page, "Alarms", "AI0")).toContainText("High alarm");
  await apply("1");
  await expect(channelRow(page, "Analog inputs", "AI0")).toContainText("1.000 V");
  await expectAccessible(page);
  await button(page, "Clear the high alarm of AI0").click();
  await expect(channelRow(page, "Alarms", "AI0")).not.toContainText("High alarm");

  await openTab(page, "DI/DO");
  await expect(channelRow(page, "Digital outputs", "DO0")).toContainText("Held by AI0 alarm");
  await enter(page, "Output mask", "1");
  await expect(page.getByRole("alert")).toContainText("held by the alarm");
});

test("AI: a thermistor from three points, on every channel; soft INIT; calibration and its undoing", async ({
  page,
}) => {
  await open(page, "tM-TH8", "AI", 3);
  const userTypes = section(page, "User-defined thermistors");
  await userTypes.getByRole("combobox").selectOption("71");
  for (const [index, ohms] of ["29490", "3893", "816.8"].entries()) {
    await userTypes.getByRole("textbox", { name: `Point ${index + 1} resistance` }).fill(ohms);
    await userTypes.getByRole("textbox", { name: `Point ${index + 1} temperature` }).fill(String(index * 50));
  }
  await button(userTypes, "Calculate the coefficients").click();
  await expect(userTypes).toContainText(/3A86F00B.*397AB12C.*3428615B/);
  await expect(userTypes.getByRole("img", { name: /^Curve from/ })).toBeVisible();
  await page.getByRole("combobox", { name: "AI0 type" }).selectOption("71");
  await button(page, "Same as channel 0").click();
  await expect(await reviewChanges(page)).toContainText("Write 11 changes");
  await page.keyboard.press("Escape");

  await button(page, "Start soft INIT").click();
  await expect(section(page, "On request")).toContainText("Line settings can be changed for 30 s");

  await button(page, "Calibrate…").click();
  const dialog = page.getByRole("dialog");
  // Its commands measure AI0, so no other input is on offer.
  await expect(dialog.getByRole("combobox", { name: "Channel" })).toBeHidden();
  for (const [text, name] of [
    ["overwrites what the factory stored", "Begin"],
    ...[1, 3, 5].flatMap((step) => [
      [`Step ${step} of 6: Zero`, "Run this step"],
      [`Step ${step + 1} of 6: Span`, "Run this step"],
    ]),
  ]) {
    await expect(dialog).toContainText(text);
    await dialog.getByRole("checkbox").check();
    await button(dialog, name).click();
  }
  await expect(page.getByText("AI0 is calibrated.")).toBeVisible();
  await button(page, "Reload factory calibration…").click();
  await button(dialog, "Reload factory calibration").click();
  await expect(page.getByText("The factory calibration is back in use.")).toBeVisible();
});

test("AO: field, slider, a calibration that is given up, a safe value that asks first, and slewing", async ({
  page,
}) => {
  await open(page, "tM-DA1P1R1", "AO", 5);
  const output = section(page, "Analog output 0");
  const readBack = output.getByRole("status", { name: "AO0 read-back" });
  await enter(output, "AO0 value", "10.5");
  await expect(output.getByRole("alert")).toContainText("Not sent. Use a number from 0 to 10 V.");
  await enter(output, "AO0 value", "4.5");
  await expect(readBack).toHaveText("4.500 V");
  for (let press = 0; press < 10; press++) await output.getByRole("slider").press("ArrowRight");
  await expect(readBack).toHaveText("5.000 V");

  await button(page, "Calibrate…").click();
  const dialog = page.getByRole("dialog");
  for (const name of ["Begin", "Run this step"]) {
    await expect(button(dialog, name)).toBeDisabled();
    await dialog.getByRole("checkbox").check();
    await button(dialog, name).click();
  }
  await expect(readBack).toHaveText("0.000 V");
  await button(dialog, "+10").click();
  await expect(dialog).toContainText("Trimmed by +10");
  await expectAccessible(page);
  await button(dialog, "Stop calibrating").click();
  await expect(readBack).toHaveText("5.000 V");

  await page.getByRole("combobox", { name: "AO0 slew rate" }).selectOption("1");
  await page.getByRole("textbox", { name: "AO0 safe value" }).fill("2");
  await expect(button(await reviewChanges(page), "Write 2 changes")).toBeDisabled();
  await page.keyboard.press("Escape");
  await writeChanges(page, { moveOutputs: true });
  await expect(readBack).toHaveText("5.000 V");
  await enter(output, "AO0 value", "10");
  await expect(output).toContainText("Slewing");
  await expect(readBack).toHaveText(/^[5-9]\.\d{3} V$/);
});

test("Watchdog: host-OK outlives a reload, and a timeout offers its reset", async ({ app, page }) => {
  await open(page, "tM-C8", "Watchdog", 7, "DCON", 115200);
  await page.getByRole("textbox", { name: "Watchdog timeout" }).fill("2.5");
  await flip(page, "Watchdog enabled");
  await expect(await reviewChanges(page)).toContainText("Multidrop is not sending host-OK");
  await page.keyboard.press("Escape");
  await flip(page, "Automatic host-OK");
  await expect(section(page, "Status")).toContainText("Every 500 ms");
  await writeChanges(page);
  await expect(section(page, "Status")).toContainText("Watching, 2.5 s");
  await expectAccessible(page);
  await page.getByRole("textbox", { name: "Watchdog timeout" }).fill("0.5");
  await expect(await reviewChanges(page)).toContainText("Write the timeout first, with the watchdog off");
  await page.keyboard.press("Escape");
  await page.getByRole("textbox", { name: "Watchdog timeout" }).fill("2.5");
  await expect(section(page, "Unwritten changes")).toBeHidden();

  // A browser asks before a reload as it does before closing. Electron asks in a native dialog, on closing only.
  const asked = [];
  page.on("dialog", (question) => {
    asked.push(question.type());
    return question.accept();
  });
  await page.reload();
  expect(asked).toEqual(app.shell === "browser" ? ["beforeunload"] : []);
  await treeItem(page, /tM-C8/).click();
  await openTab(page, "DI/DO");
  await flip(page, "DO0");
  await expect(channelRow(page, "Digital outputs", "DO0")).toContainText("On");
  await button(page, "Host-OK to 1 module").click();
  await page.getByRole("menuitem", { name: /^Stop for address 7/ }).click();
  await button(page, "Stop host-OK").click();
  await expect(page.getByText("The host watchdog has timed out.")).toBeVisible();
  await expect(section(page, "Digital outputs")).toContainText("Watchdog timed out");
  await flip(page, "DO0");
  await expect(page.getByRole("alert")).toContainText("The command was ignored");
  await button(page, "Reset the watchdog").click();
  await expect(page.getByRole("alert")).toBeHidden();
  await flip(page, "DO0");
  await expect(channelRow(page, "Digital outputs", "DO0")).toContainText("On");

  // The timeout switched the watchdog off in the module, so the form must say Off, and it can be armed again.
  await openTab(page, "Watchdog");
  await expect(page.getByRole("switch", { name: "Watchdog enabled" })).not.toBeChecked();
  await flip(page, "Watchdog enabled");
  await writeChanges(page);
  // The same again, this time under the user's eyes.
  await expect(section(page, "Status")).toContainText("Timed out");
  await expect(page.getByRole("switch", { name: "Watchdog enabled" })).not.toBeChecked();
});
