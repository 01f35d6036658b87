import { expect, test } from "vitest";
import { multidrop } from "./support/command.ts";

const io = (words) => multidrop(`io --port demo ${words}`);
const P4C4 = "--address 1 --protocol rtu";
const DA1P1R1 = "--address 5";

test("sets outputs as a mask and singly, and reports only what the model has", async () => {
  const { status, json } = await io(`${P4C4} do=0x05 do.1=on do.0=off --json`);
  expect(status).toBe(0);
  expect(Object.keys(json).sort()).toEqual(["counters", "di", "do"]);
  expect(json.do).toEqual([false, true, true, false]);
});

test("sets an analog output, and adds what the options ask for", async () => {
  const { json } = await io(`${DA1P1R1} ao.0=4.5 --watchdog --latches --reset-flag --clear-counter all --json`);
  expect(json).toMatchObject({ watchdog: { timedOut: false }, latches: { doHigh: [false] }, resetFlag: true });
  expect(json.ao).toEqual([{ value: 4.5, unit: "V" }]);
});

test("reports analog inputs in engineering units", async () => {
  const { json } = await io("--address 3 --checksum on --json");
  expect(Object.keys(json)).toEqual(["ai"]);
  expect(json.ai[0]).toEqual({ value: expect.any(Number), unit: "°C", status: "ok" });
});

test("prints tables for people", async () => {
  const { stdout } = await io("--address 2 do.1=on --alarms --watchdog");
  expect(stdout).toMatch(/^DO1 +on/m);
  expect(stdout).toMatch(/^AI0 +-?\d+\.\d{3} V +-10 to 10 V$/m);
  expect(stdout).toContain("Watchdog: off");
});

test("one bad assignment sends none of them", async () => {
  const { status, json, stderr } = await io(`${DA1P1R1} do.0=on ao.0=11 --json --trace`);
  expect(status).toBe(2);
  expect(json.error.message).toContain("Use 0 to 10 V");
  expect(stderr).toContain("> $05M");
  expect(stderr).not.toMatch(/> [#@]05/);
});

test.each([
  [`${P4C4} do.safe=1`, 2, "usage"],
  [`${P4C4} ao.0=1`, 2, "unsupported"],
  ["--address 99 --protocol rtu --timeout 20 do=1", 3, "no-reply"],
])("%s exits with %i", async (words, exitStatus, code) => {
  const { status, json } = await io(`${words} --json`);
  expect([status, json.error.code]).toEqual([exitStatus, code]);
});
