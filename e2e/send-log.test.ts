import { spawn } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { COMMAND, multidrop, startCommand, temporaryFolder, testEnvironment, watchProcess } from "./support/command.ts";
import { missingTools, type PtyBus, startPty } from "./support/pty.ts";

describe.skipIf(missingTools("socat"))("on a pty whose adapter echoes", () => {
  let pty: PtyBus;
  beforeAll(async () => {
    pty = await startPty({
      echo: true,
      modules: [
        { model: "tM-AD2", address: 1, protocol: "dcon", baud: 115200 },
        { model: "tM-AD2", address: 2, protocol: "dcon", baud: 115200 },
        { model: "tM-C8", address: 3, baud: 115200 },
      ],
    });
    pty.modules[0]?.setInput("ai.0", 2.5);
    pty.modules[1]?.setInput("ai.1", 7.25);
  });
  afterAll(() => pty.close());

  const words = (command: string, ...more: string[]) => [
    command,
    "--port",
    pty.path,
    "--baud",
    "115200",
    "--json",
    ...more,
  ];
  const logWords = (addresses: string, out: string, ...more: string[]) =>
    words("log", "--address", addresses, "--interval", "20", "--out", out, ...more);
  const lines = (path: string) => readFileSync(path, "utf8").trim().split("\r\n");

  test.each([
    [0, ["$01M", "--address", "9"], { request: "$01M", reply: "!01tAD2", ms: expect.any(Number) }],
    [0, ["--protocol", "rtu", "03050001ff00"], { request: "03 05 00 01 FF 00", reply: "03 05 00 01 FF 00" }],
    [0, ["~**"], { reply: null }],
    [1, ["$017C0R55"], { reply: "?01", error: { code: "refused" } }],
    [1, ["--protocol", "rtu", "03 03 10 00 00 01"], { reply: "03 83 02", error: { code: "refused" } }],
    [2, ["$01M\r$02M"], { error: { code: "invalid-value" } }],
    [3, ["--protocol", "rtu", "--timeout", "100", "09 06 00 00 00 01"], { reply: null, error: { code: "no-reply" } }],
  ])("send exits %i for %j", async (status, more, json) => {
    const result = await multidrop(words("send", ...more));
    expect([result.status, result.json]).toMatchObject([status, json]);
  });

  test("log writes a row for each sample, leaves gaps for a silent module, and keeps an old file", async () => {
    const out = join(temporaryFolder(), "run.csv");
    writeFileSync(out, "old");
    const { status, json, stderr } = await multidrop(logWords("1-2,9", out, "--count", "3"));
    expect([status, json]).toMatchObject([0, { samples: 3, failures: 3 }]);
    expect(stderr).toMatch(/Address 9 leaves gaps.*exists already, and is kept/s);
    expect(readFileSync(out, "utf8")).toBe("old");
    expect(lines(json.files[0])).toEqual([
      "time,Address 1 AI0 [V],Address 1 AI1 [V],Address 2 AI0 [V],Address 2 AI1 [V],Address 9",
      ...Array(3).fill(expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}Z,2\.5,0,0,7\.25,$/)),
    ]);
  });

  test("log begins new files, and on Ctrl+C reports what it has", async () => {
    const running = startCommand(logWords("1", join(temporaryFolder(), "run.csv"), "--rotate", "0.00002"));
    await running.waitFor(/Continuing in.*Continuing in/s);
    const { status, json } = await running.stop();
    expect(status).toBe(0);
    expect(json.files.flatMap((path: string) => lines(path).slice(1))).toHaveLength(json.samples);
  });

  test("log leaves no file when no module answers", async () => {
    const folder = temporaryFolder();
    const { status } = await multidrop(logWords("8,9", join(folder, "run.csv"), "--timeout", "20"));
    expect([status, readdirSync(folder)]).toEqual([3, []]);
  });

  test("log names a full disk", async () => {
    const out = join(temporaryFolder(), "run.csv");
    symlinkSync("/dev/full", out);
    const { status, json } = await multidrop(logWords("1", out));
    expect([status, json.samples, json.error.message]).toEqual([1, 0, expect.stringContaining("the disk is full")]);
  });

  test("log keeps whole rows only when the file can grow no more", async () => {
    const out = join(temporaryFolder(), "run.csv");
    const limited = ["-c", 'ulimit -f 1; exec "$@"', "sh", process.execPath, COMMAND, ...logWords("1", out)];
    const { status, json } = await watchProcess(spawn("sh", limited, { env: testEnvironment() })).finished;
    expect([status, json.error.code]).toEqual([1, "write-failed"]);
    expect(json.samples).toBeGreaterThan(5);
    expect(readFileSync(out, "utf8").match(/Z,2\.5,0\r\n/g)).toHaveLength(json.samples);
    expect(lines(out)).toHaveLength(json.samples + 1);
  });
});
