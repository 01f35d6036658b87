import { describe, expect, it, onTestFinished } from "vitest";
import { createProgram } from "../cli/program.ts";
import { powerCycle } from "../shared/simulator/device.ts";
import { multidrop } from "./support/command.ts";
import { missingTools, startPty } from "./support/pty.ts";

async function onPty(...modules) {
  const pty = await startPty({ modules });
  onTestFinished(pty.close);
  return { pty, module: pty.modules[0], run: (words) => multidrop(`${words} --port ${pty.path} --json`) };
}

describe.skipIf(missingTools("socat"))("read and set on a pty (needs socat)", () => {
  it("moves a factory-new module, which then answers at its new settings", async () => {
    const { module, run } = await onPty({ model: "tM-C8" });
    const written = await run("set --address 1 --protocol rtu address=0x21 baud=19200");
    expect([written.status, written.json.changes]).toEqual([
      0,
      [
        { key: "address", from: 1, to: 33, status: "verified" },
        { key: "baud", from: 9600, to: 19200, status: "waiting-for-restart" },
      ],
    ]);
    powerCycle(module);
    const read = await run("read --address 33 --protocol rtu --baud 19200");
    expect(read.json).toMatchObject({ model: "tM-C8", settings: { address: 33, baud: 19200, format: "N81" } });
  });

  it("asks for INIT mode over DCON, and takes the change there", async () => {
    const { module, run } = await onPty({ model: "tM-P8", protocol: "dcon", address: 5 });
    const refused = await run("set --address 5 checksum=on");
    expect([refused.status, refused.json.changes[0].status]).toEqual([1, "refused"]);
    expect(refused.json.error.message).toContain("INIT");

    module.setInitSwitch(true);
    powerCycle(module);
    const accepted = await run("set --address 0 checksum=on");
    expect([accepted.status, accepted.json.advice[0]]).toEqual([
      0,
      expect.stringMatching(/Run.*--address 5.*--checksum on/),
    ]);
  });

  it.each([
    ["responseDelayMs=5 --dry-run", 0, undefined],
    ["responseDelayMs=5 address=300", 2, "invalid-value"],
    ["responseDelayMs=5 colour=red", 2, "invalid-value"],
    ["responseDelayMs=5 do.safe=3", 2, "moves-outputs"],
    ["responseDelayMs=5 address=2", 2, "invalid-value"],
  ])("set %s exits with %i and writes nothing", async (words, status, code) => {
    const { pty, run } = await onPty({ model: "tM-C8", protocol: "dcon" }, { model: "tM-P8", address: 2 });
    let sent = "";
    pty.bus.fault = ({ from, bytes }) => {
      if (from === "host") sent += String.fromCharCode(...bytes);
    };
    const result = await run(`set --address 1 ${words}`);
    expect([result.status, result.json.error?.code]).toEqual([status, code]);
    expect(sent).toContain("~01RD\r");
    expect(sent).not.toMatch(/~01RD05|%01|~015|[@#]01\w/);
  });

  it("exits with 3 for a silent module", async () => {
    const { status, json } = await (await onPty()).run("read --address 9 --protocol rtu");
    expect([status, json.error.code]).toEqual([3, "no-reply"]);
  });
});

it.each([
  ["read --address 1", "--port"],
  ["read --port demo", "--address"],
  ["read --port demo --address 0 --protocol rtu", "1 to 247"],
  ["read --port demo --address 1 --baud 9601", "9600"],
  ["read --port demo --address 1 --model tM-X9", "tM-C8"],
  ["set --port demo --address 2 address", "KEY=VALUE"],
  ["read --colour", "--colour"],
  ["raed", "read"],
])("%s is bad usage, reported as one JSON document", async (words, named) => {
  const { status, json } = await multidrop(`${words} --json`);
  expect([status, json]).toEqual([2, { error: { code: expect.any(String), message: expect.stringContaining(named) } }]);
});

it.each(["scan", "read", "set", "io"])(
  "%s, which starts without the other commands, has the same help",
  async (name) => {
    const [alone, among] = await Promise.all([multidrop(`${name} --help`), multidrop(`help ${name}`)]);
    expect([alone.stdout, alone.stdout.includes("--port")]).toEqual([among.stdout, true]);
  },
);

it("gives examples in the help of every command", () => {
  const leaves = (command) => (command.commands.length > 0 ? command.commands.flatMap(leaves) : [command]);
  for (const command of leaves(createProgram())) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(new RegExp(`Examples:\\n.*multidrop .*${command.name()}`));
  }
});
