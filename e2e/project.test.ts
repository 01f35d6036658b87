import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { MAX_FILE_BYTES } from "../shared/files/text.ts";
import { SimulatedTm } from "../shared/simulator/tm/module.ts";
import { multidrop, startCommand, temporaryFolder } from "./support/command.ts";
import { missingTools, startPty } from "./support/pty.ts";

function desk(files: Record<string, string | Buffer> = {}) {
  const options = { cwd: temporaryFolder(), env: { MULTIDROP_DATA: temporaryFolder() } };
  const path = (name: string) => join(options.cwd, name);
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  return {
    path,
    read: (name: string) => readFileSync(path(name), "utf8"),
    run: (words: string) => multidrop(`project ${words} --json`, options),
    start: (words: string) => startCommand(`project ${words} --json`, options),
  };
}

async function bus(modules) {
  const pty = await startPty({ modules });
  onTestFinished(() => pty.close());
  return pty;
}

test("import, check, export and report need no hardware", async () => {
  const table = Buffer.from("\ufeffHall B\r\nModel\tAddress\tLabel\r\ntM-C8\t0x10\t=Süd\r\n", "utf16le");
  const { run, read } = desk({ "a.csv": table });
  const imported = await run("import a.csv --out a.json");
  expect(imported.json.modules).toMatchObject([{ address: 16, model: "tM-C8", settings: { baud: 9600 } }]);
  const [checked] = await Promise.all([
    run("check a.json"),
    run("export a.json --out b.csv"),
    run("report a.json --offline --out a.html"),
  ]);
  expect([checked.status, checked.json]).toEqual([0, imported.json]);
  expect(read("b.csv")).toContain("tM-C8,16,'=Süd,");
  expect(read("a.html")).toContain("<td>=Süd</td>");
});

test("a table can keep unlisted settings, and a meter behind a gateway is saved with its map and written", async () => {
  const gateway = "modbus-tcp://192.168.0.30.demo.invalid";
  const table = `model,map,address,port,value.Demand period\n,Demo meter,10,${gateway},30\ntM-AD2,,1,${gateway},\n`;
  const { run, read } = desk({ "a.csv": table });
  const saved = await run(`save saved.json --port ${gateway} --address 1,10 --map demo`);
  expect(saved.json.modules).toMatchObject([
    { model: "tM-AD2" },
    { map: "Demo meter", settings: { "value.Demand period": 15 } },
  ]);
  expect(JSON.parse(read("saved.json")).registerMaps).toHaveLength(1);
  const imported = await run("import a.csv --out a.json --keep-unlisted --map saved.json");
  expect(imported.json.modules.map(({ settings }) => settings)).toEqual([
    { address: 1 },
    { address: 10, "value.Demand period": 30 },
  ]);
  const applied = await run("apply a.json");
  expect([applied.status, applied.json.modules.map(({ changes }) => changes)]).toMatchObject([
    0,
    [[], [{ key: "value.Demand period", from: 15, to: 30, status: "verified" }]],
  ]);
});

test("bad input is status 2, names its place, and leaves every file as it was", async () => {
  const { run, read, path } = desk({ "a.csv": "model,address,baud\ntM-C8,1,9601\n", "a.json": "mine", "big.json": "" });
  truncateSync(path("big.json"), MAX_FILE_BYTES + 1);
  const results = await Promise.all([
    run("import a.csv --out a.json"),
    run("save a.json --port demo"),
    run("check big.json"),
  ]);
  expect(results.map(({ status, json }) => [status, json.error.message])).toEqual([
    [2, expect.stringContaining('a.csv, line 2, baud = "9601": Use one of')],
    [2, expect.stringContaining("Give --fresh to replace it")],
    [2, expect.stringContaining("too large")],
  ]);
  expect(read("a.json")).toBe("mine");
});

test("a serial server is saved by its MAC, without its password", async () => {
  const { run, read } = desk();
  const saved = await run("save a.json --mac d8:b0:4c:00:10:04 --network demo --password demo");
  expect(saved.json.modules).toMatchObject([
    { address: null, mac: "d8:b0:4c:00:10:04", settings: { "network.ip": "10.1.4.30" } },
  ]);
  expect(read("a.json")).not.toMatch(/password"/);
});

describe.skipIf(missingTools("socat"))("over a pty (needs socat)", () => {
  test("save, compare on another port, apply and restore", async () => {
    const [here, there] = await Promise.all(
      [0, 4].map((responseDelayMs) => bus([{ model: "tM-C8", address: 5, baud: 115200, responseDelayMs }])),
    );
    const { run } = desk();
    const saved = await run(`save a.json --port ${here.path} --address 5 --baud 115200 --protocol rtu --timeout 2000`);
    expect(saved.json.modules).toMatchObject([{ address: 5, model: "tM-C8" }]);

    const elsewhere = `a.json --port ${there.path} --timeout 2000`;
    const [compared, missing] = await Promise.all([
      run(`compare ${elsewhere}`),
      run(`compare a.json --port ${there.path}-gone`),
    ]);
    expect([compared.status, compared.json.modules]).toMatchObject([
      1,
      [{ status: "differs", differences: [{ key: "responseDelayMs", expected: 0, actual: 4 }] }],
    ]);
    expect([missing.status, missing.json.modules[0].status]).toEqual([3, "no-port"]);

    const change = { key: "responseDelayMs", from: 4, to: 0 };
    expect((await run(`apply ${elsewhere} --dry-run`)).json.modules[0].changes).toEqual([
      { ...change, status: "planned" },
    ]);
    const applied = await run(`apply ${elsewhere}`);
    expect([applied.status, applied.json.modules[0].changes]).toEqual([0, [{ ...change, status: "verified" }]]);
    expect((await run(`restore ${elsewhere}`)).json.modules[0].changes).toEqual([
      { key: change.key, from: 0, to: 4, status: "verified" },
    ]);
  });

  test("a list made offline takes a module from another address, and a save then updates its entry", async () => {
    const { path } = await bus([{ model: "tM-C8", address: 9, baud: 115200 }]);
    const { run } = desk({ "a.csv": "model,address,label,baud\ntM-C8,5,Valves,115200\n" });
    const line = `a.json --port ${path} --address 5 --timeout 250`;
    await run("import a.csv --out a.json");
    expect((await run(`replace ${line} --from 9`)).json.modules[0].changes).toMatchObject([{ from: 9, to: 5 }]);
    const saved = await run(`save ${line} --baud 115200 --protocol rtu`);
    expect(saved.json.modules).toMatchObject([{ address: 5, label: "Valves" }]);
  });

  test("replace asks before it drives outputs", async () => {
    const { path, modules } = await bus([{ model: "tM-C8", init: true }]);
    const { run } = desk({ "a.csv": "model,address,do.safe\ntM-C8,5,3\ntM-C8,6,3\n" });
    await run("import a.csv --out a.json");
    const replace = `replace a.json --port ${path} --address 6 --from init --timeout 250`;
    const refused = await run(replace);
    expect([refused.status, refused.json.error.code]).toEqual([2, "moves-outputs"]);
    expect(modules[0].movements.filter(({ cause }) => cause === "request")).toEqual([]);
    const done = await run(`${replace} --move-outputs`);
    expect([done.status, done.json.modules[0].changes]).toMatchObject([
      0,
      [{ key: "do.safe" }, { key: "address", to: 6 }],
    ]);
  });

  test("batch carries on where an earlier run was killed", async () => {
    const line = await bus([{ model: "tM-P8", init: true }]);
    const { run, start } = desk({ "a.csv": "model,address\ntM-P8,5\ntM-P8,6\n" });
    await run("import a.csv --out a.json");
    const first = start(`batch a.json --port ${line.path}`);
    await first.waitFor(/\[1\/2\] Done/);
    first.child.kill("SIGKILL");
    await first.finished;

    const second = start(`batch a.json --port ${line.path}`);
    await second.waitFor(/done already: it is tM-P8 at address 5/);
    line.bus.remove(line.modules[0]);
    await second.waitFor(/Connect a tM-P8/);
    line.bus.add(new SimulatedTm({ model: "tM-P8", init: true }));
    const { status, json } = await second.finished;
    expect([status, json]).toMatchObject([0, { done: 2, remaining: 0, modules: [{ address: 6 }] }]);
  });
});
