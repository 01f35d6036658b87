import { spawn } from "node:child_process";
import { join } from "node:path";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { findRuntime } from "../build/runtimes.ts";
import { COMMAND, ROOT, testEnvironment, watchProcess } from "./support/command.ts";
import { missingTools, startPty } from "./support/pty.ts";

const node = findRuntime("newest");
const obstacle = missingTools("socat") ?? (node ? undefined : "Needs Node 26: node build/runtimes.ts");
beforeEach(({ skip }) => skip(obstacle !== undefined, obstacle));

async function runOnPty(words: (port: string) => string[]) {
  const pty = await startPty({ modules: [{ model: "tM-C8", protocol: "dcon" }] });
  const child = spawn(node, words(pty.path), { env: testEnvironment() });
  onTestFinished(() => {
    child.kill("SIGKILL");
    return pty.close();
  });
  return watchProcess(child).finished;
}

test("on Node 26, a promise that a reply resolves goes on with no timer to wake it", async () => {
  const script = `
    const { serialLink } = await import(${JSON.stringify(join(ROOT, "electron/host/links/serial-link.ts"))});
    let answered;
    const onData = (bytes) => bytes.includes(13) && answered();
    const link = await serialLink(process.argv[1])({ baud: 9600, format: "N81" }, { onData, onLost() {} });
    for (let round = 0; round < 5; round++) {
      await Promise.all([new Promise((resolve) => (answered = resolve)), link.write(Buffer.from("$01M\\r"))]);
    }
    await link.close();
    console.log("done");
  `;
  const result = await runOnPty((port) => ["--input-type=module", "-e", script, port]);
  expect(result).toMatchObject({ status: 0, stdout: "done\n" });
});

test("on Node 26, the command reads a module", async () => {
  const { json } = await runOnPty((port) => [
    COMMAND,
    ...`read --port ${port} --address 1 --timeout 5000 --json`.split(" "),
  ]);
  expect(json).toMatchObject({ model: "tM-C8", settings: { address: 1 } });
});
