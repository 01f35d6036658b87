import { spawn, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { ROOT, temporaryFolder, testEnvironment, watchProcess } from "./support/command.ts";

// The Node that started the tests, which is the oldest that we support, and not the one that the scripts run on.
const { npm_execpath: npmScript, npm_node_execpath: userNode } = process.env;
const examples = [...readFileSync(join(ROOT, "docs/library.md"), "utf8").matchAll(/```js\n(.*?)```/gs)].map(
  ([, code]) => code,
);
const folder = temporaryFolder();
let scripts = 0;

async function node(words, cwd = folder) {
  const env = testEnvironment({ MULTIDROP_INSTALLING: "1", FORCE_COLOR: "0" });
  const { status, stdout, stderr } = await watchProcess(spawn(userNode, words, { cwd, env })).finished;
  expect(status, stdout + stderr).toBe(0);
  return stdout.trim().split("\n");
}

/** The script has to end by itself: nothing may stay open. */
function run(code) {
  const name = `script-${++scripts}.mjs`;
  writeFileSync(join(folder, name), code);
  return node([name]);
}

describe.skipIf(!npmScript)("the packed library, installed elsewhere (needs npm test)", () => {
  beforeAll(async () => {
    const tarball = (await node([npmScript, "pack", "--ignore-scripts", "--pack-destination", folder], ROOT)).at(-1);
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    await node([npmScript, "install", "--prefer-offline", "--no-audit", "--no-fund", `./${tarball}`]);
    const modules = [{ label: "Pumps", model: "tM-P4C4", settings: { address: 1, protocol: "rtu" } }];
    const ports = [{ name: "Bus", path: "demo" }];
    writeFileSync(
      join(folder, "cabinet.json"),
      JSON.stringify({ format: "multidrop-project", version: 1, ports, modules }),
    );
  }, 300_000);

  it.each(examples.map((code, index) => [index + 1, code]))(
    "example %i prints what its comments say",
    async (_, code) => {
      const promised = [...code.matchAll(/console\.log\(.*\/\/ (.*)$/gm)].map(([, line]) => line);
      expect(promised).not.toEqual([]);
      // A watch may have read once more before the power went.
      expect([...new Set(await run(code))]).toEqual(promised);
    },
  );

  it("exports four names, and opens nothing when it is imported", async () => {
    const printed = await run(`
      const library = await import("multidrop");
      await new Promise(setImmediate);
      console.log(Object.keys(library).join(" "));
      console.log(JSON.stringify(process.getActiveResourcesInfo().filter((name) => /Timeout|TCP|UDP/.test(name))));`);
    expect(printed).toEqual(["MultidropError loadProject openLine startSimulator", "[]"]);
  });

  it("gives our error codes, and writes nothing that was not allowed", async () => {
    const printed = await run(`
      import { loadProject, openLine, startSimulator } from "multidrop";
      const show = (work) => Promise.resolve().then(work).then(() => console.log("done"), ({ code }) => console.log(code));
      const simulator = await startSimulator([{ model: "tM-C8", protocol: "dcon" }, { model: "tM-C8", protocol: "dcon" }]);
      const line = await openLine(simulator.port);
      const module = line.module(1);
      await show(() => openLine(process.platform === "win32" ? "COM250" : "./no-such-port"));
      await show(() => loadProject("package.json"));
      await show(() => line.module({ address: 0, protocol: "rtu" }));
      await show(() => module.setOutputs({ "do.0": true, "do.9": true }));
      await show(async () => module.apply(await module.plan({ address: 2 })));
      await show(async () => module.apply(await module.plan({ "do.safe": 3 })));
      await show(async () => line.module(2).apply(await module.plan({ address: 9 })));
      await show(async () => {
        const stop = new AbortController();
        for await (const _ of line.search({ signal: stop.signal })) stop.abort();
      });
      console.log((await module.readIo()).do.includes(true), (await module.readSettings()).settings.address);
      await line.close();
      await show(() => module.readIo());
      await simulator.close();`);
    expect(printed).toEqual([
      ...["port-missing", "invalid-file", "usage", "invalid-value", "invalid-value", "moves-outputs", "usage"],
      ...["stopped", "false 1", "stopped"],
    ]);
  });

  it("has types that accept good calls and refuse bad ones", () => {
    writeFileSync(
      join(folder, "typed.ts"),
      `import { type Line, openLine } from "multidrop";
      const line: Line = await openLine("demo");
      for await (const found of line.search()) await line.module(found).setOutputs({ "do.1": true, "ao.0": 4.5 });
      // @ts-expect-error: a digital output is on or off
      await line.module(1).setOutputs({ "do.1": 4.5 });`,
    );
    const options = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "typed.ts"];
    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    const { status, stdout } = spawnSync(process.execPath, [tsc, ...options], { cwd: folder, encoding: "utf8" });
    expect(status, stdout).toBe(0);
  });
});
