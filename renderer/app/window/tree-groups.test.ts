import { expect, test } from "vitest";
import { treeGroups } from "./tree-groups.ts";

const onBus = (port, address) => ({ id: `${port}:${address}`, target: { kind: "bus", port, address } });
const onLan = (ip) => ({ id: ip, ip, target: { kind: "lan" } });

test("ports with modules come first, then networks, then idle ports, each in counting order", () => {
  const ports = ["COM1", "COM10", "COM9"].map((path) => ({ path, kind: "serial" }));
  const modules = [onLan("10.0.0.12"), onLan("10.0.0.3"), onBus("COM10", 11), onBus("COM10", 2), onBus("COM9", 1)];
  const groups = treeGroups([...ports, { path: "demo", kind: "demo" }], modules);
  expect(groups.map(({ label, modules }) => [label, ...modules.map(({ id }) => id)])).toEqual([
    ["COM9", "COM9:1"],
    ["COM10", "COM10:2", "COM10:11"],
    ["Local network", "10.0.0.3", "10.0.0.12"],
    ["COM1"],
  ]);
});

test("the modules of an unplugged port stay listed", () => {
  expect(treeGroups([], [onBus("COM4", 1)])).toMatchObject([{ label: "COM4", modules: [{ id: "COM4:1" }] }]);
});
