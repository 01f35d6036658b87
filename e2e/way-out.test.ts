import { execFileSync, spawn } from "node:child_process";
import { closeSync, constants, openSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ROOT, startCommand, temporaryFolder, watchProcess } from "./support/command.ts";

/** Takes a request to quit from a second start of itself, as Electron's single-instance lock delivers it. */
const FAKE_ELECTRON = `
  const pid = /--quit-pid=(\\d+)/.exec(process.argv.join(" "))?.[1];
  if (pid) process.kill(Number(pid), "SIGUSR2");
  else {
    const writing = setInterval(() => undefined, 1000);
    process.on("SIGUSR2", () => {
      console.log("asked to quit");
      if (process.argv.includes("stubborn")) return;
      clearInterval(writing);
      process.exitCode = 1;
    });
    console.log("writing");
  }
`;

describe.skipIf(process.platform === "win32")("Ctrl+C", () => {
  async function open(word: string) {
    const app = join(temporaryFolder(), "app.cjs");
    writeFileSync(app, FAKE_ELECTRON);
    const script = `
      const { runElectron } = await import(${JSON.stringify(join(ROOT, "cli/serve/launch.ts"))});
      console.log("has run:", await runElectron(process.execPath, ${JSON.stringify(app)}, ["${word}"]));
    `;
    const running = watchProcess(spawn(process.execPath, ["--input-type=module", "-e", script], { detached: true }));
    await running.waitFor(/writing/);
    // A terminal signals the whole process group.
    return { ...running, press: () => process.kill(-running.child.pid, "SIGINT") };
  }

  test("in `open` asks the app to quit, waits for it, and opens no browser instead", async () => {
    const { press, finished } = await open("--demo");
    press();
    expect(await finished).toMatchObject({ status: 0, stdout: "writing\nasked to quit\nhas run: true\n" });
  });

  test("a second time ends an app that does not quit", async () => {
    const { press, waitFor, finished } = await open("stubborn");
    press();
    await waitFor(/asked to quit/);
    press();
    expect((await finished).stdout).toContain("has run: true");
  });

  test("ends a log whose file takes no more data, and says so", async () => {
    const pipe = join(temporaryFolder(), "stalled.csv");
    execFileSync("mkfifo", [pipe]);
    const reader = openSync(pipe, constants.O_RDWR | constants.O_NONBLOCK);
    onTestFinished(() => closeSync(reader));
    expect(() => {
      for (;;) writeSync(reader, Buffer.alloc(4096));
    }).toThrow("EAGAIN");
    const log = startCommand(`log --port demo --protocol rtu --address 1 --out ${pipe} --trace`);
    onTestFinished(() => void log.child.kill("SIGKILL"));
    // The port is let go once the first row has been stuck for a while.
    await log.waitFor(/Closed/);
    expect((await log.stop()).stderr).toContain("it takes no more data, so its end may be missing");
  });
});
