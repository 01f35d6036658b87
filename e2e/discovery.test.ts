import { execFileSync, spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { COMMAND, multidrop, type RunningCommand, testEnvironment, watchProcess } from "./support/command.ts";

const [LAPTOP, NEAR, FAR, EMPTY] = ["laptop", "near", "far", "empty"].map((name) => `multidrop-${process.pid}-${name}`);
const ip = (words: string): string => execFileSync("ip", words.split(" "), { encoding: "utf8", stdio: "pipe" });
const removeNamespaces = () => [LAPTOP, NEAR, FAR, EMPTY].map((name) => spawnSync("ip", ["netns", "delete", name]));

/** A laptop with two cards and no default route. Each card is cabled to a namespace with modules. */
function makeNamespaces(): string | undefined {
  try {
    for (const name of [LAPTOP, NEAR, FAR, EMPTY]) {
      ip(`netns add ${name}`);
      const relax = "for card in all default; do echo 0 > /proc/sys/net/ipv4/conf/$card/rp_filter; done";
      execFileSync("ip", ["netns", "exec", name, "sh", "-c", relax], { stdio: "pipe" });
    }
    for (const [card, own, peer, peerAddress] of [
      ["card0", "192.168.0.201", NEAR, "192.168.0.7"],
      ["card1", "172.16.5.2", FAR, "10.1.4.30"],
    ]) {
      ip(`-n ${LAPTOP} link add ${card} type veth peer name peer netns ${peer}`);
      ip(`-n ${LAPTOP} address add ${own}/24 dev ${card}`);
      ip(`-n ${LAPTOP} link set ${card} up`);
      ip(`-n ${peer} address add ${peerAddress}/24 dev peer`);
      ip(`-n ${peer} link set peer up`);
      ip(`-n ${peer} route add default dev peer`);
    }
    return undefined;
  } catch (error) {
    return `Network namespaces need Linux, iproute2 and root: ${(error as Error).message}`;
  }
}

/** The only place where tests switch the real network on: the namespace has no way out. */
function inNamespace(name: string, words: string[], network = "on"): RunningCommand {
  const env = testEnvironment({ MULTIDROP_NETWORK: network });
  return watchProcess(spawn("ip", ["netns", "exec", name, process.execPath, ...words], { env }));
}

const onLaptop = (words: string, name = LAPTOP) => inNamespace(name, [COMMAND, ...words.split(" "), "--json"]).finished;

describe("the command", () => {
  let obstacle: string | undefined;
  const peers: RunningCommand[] = [];
  const heard = { [NEAR]: "", [FAR]: "" };

  async function startPeer(name: string, modules: object[], ...extra: string[]) {
    const peer = inNamespace(name, [
      join(import.meta.dirname, "support/lan-peer.ts"),
      JSON.stringify(modules),
      ...extra,
    ]);
    peers.push(peer);
    peer.child.stdout.on("data", (text) => {
      heard[name] += text;
    });
    await peer.waitFor(/ready/);
  }

  beforeAll(async () => {
    obstacle = makeNamespaces();
    if (obstacle) return;
    await Promise.all([
      startPeer(NEAR, [{ mac: "d8:b0:4c:00:00:01" }, { mac: "d8:b0:4c:00:00:02" }], "esearch"),
      startPeer(FAR, [
        { mac: "d8:b0:4c:00:00:03", ip: "10.1.4.30", name: "Far", password: "far" },
        { mac: "00:ce:83:25:4d:60", ip: "172.16.5.9", t24Only: true },
      ]),
    ]);
  });

  afterAll(async () => {
    await Promise.all(peers.map((peer) => peer.stop()));
    removeNamespaces();
  });

  test.concurrent("discovery covers both cards with no default route", async ({ skip }) => {
    skip(obstacle !== undefined, obstacle);
    expect(ip(`-n ${LAPTOP} route show default`)).toBe("");
    const { json, status } = await onLaptop("discover");
    expect(status).toBe(0);
    expect(json.devices).toMatchObject([
      { mac: "d8:b0:4c:00:00:03", ip: "10.1.4.30", name: "Far", firmware: "4017", family: "t2", reachable: false },
      { mac: "00:ce:83:25:4d:60", ip: "172.16.5.9", family: "t24", reachable: true },
      { mac: "d8:b0:4c:00:00:01", ip: "192.168.0.7", family: "t2", duplicateIp: true },
      { mac: "d8:b0:4c:00:00:02", ip: "192.168.0.7", family: "t2", duplicateIp: true },
      { mac: "00:0d:e0:8e:07:34", ip: "192.168.255.1", family: "tm-752n" },
    ]);
    expect(heard[FAR]).toContain("1500>1500 ff010102");
  });

  test.concurrent("with no card it fails, and with no answer it says what to check", async ({ skip }) => {
    skip(obstacle !== undefined, obstacle);
    const none = await onLaptop("discover", EMPTY);
    expect([none.status, none.json.error.code]).toEqual([3, "network-failed"]);

    ip(`-n ${EMPTY} link add card0 type veth peer name card1`);
    ip(`-n ${EMPTY} address add 192.168.0.201/24 dev card0`);
    for (const card of ["card0", "card1"]) ip(`-n ${EMPTY} link set ${card} up`);
    await expect.poll(() => ip(`-n ${EMPTY} link show card0`), { timeout: 30_000 }).toContain("state UP");
    const silent = await onLaptop("discover", EMPTY);
    expect([silent.status, silent.json.devices]).toEqual([0, []]);
    expect(silent.stderr).toMatch(/firewall.*rp_filter/s);
  });

  test.concurrent("the simulated LAN is searched with --demo", async () => {
    const { stdout } = await multidrop("discover --demo");
    expect(stdout).toMatch(/192\.168\.0\.20 +d8:b0:4c:00:10:01 +Pump house +USR T2/);
    expect(stdout).toContain("Duplicate address: 2 devices use 192.168.0.7.");
  });

  test("a module on a foreign subnet is moved, and its login stays off the other card", async ({ skip }) => {
    skip(obstacle !== undefined, obstacle);
    const wrong = await onLaptop("read --mac d8:b0:4c:00:00:03");
    expect([wrong.status, wrong.json.error.code]).toEqual([1, "wrong-password"]);

    const { json, status, stderr } = await onLaptop(
      "set --mac d8:b0:4c:00:00:03 --password far network.ip=172.16.5.30 --trace",
    );
    expect(status, stderr).toBe(0);
    expect(json.changes).toMatchObject([{ key: "network.ip", from: "10.1.4.30", status: "verified" }]);
    expect(stderr).toContain("FF 56 05");
    expect(stderr).not.toContain("66 61 72");
    expect(heard[FAR]).toContain("666172");
    expect(heard[NEAR]).not.toContain("666172");
  });

  test("with port 1500 taken, it warns and still finds the modules", async ({ skip }) => {
    skip(obstacle !== undefined, obstacle);
    const hold = "require('dgram').createSocket('udp4').bind(1500, () => console.log('ready'))";
    const holder = inNamespace(LAPTOP, ["-e", hold]);
    peers.push(holder);
    await holder.waitFor(/ready/);
    const { json, stderr } = await onLaptop("discover");
    await holder.stop();
    expect(json.devices).toHaveLength(5);
    expect(stderr).toContain("Another program holds UDP port 1500");
  });

  // In the namespace, so that a broken guard could reach nothing but the test's own peers.
  test("MULTIDROP_NETWORK=off refuses broadcasts and connections before anything is sent", async ({ skip }) => {
    skip(obstacle !== undefined, obstacle);
    const before = heard[NEAR];
    const attempts = ["discover", "read --mac d8:b0:4c:00:00:01", "read --port udp://192.168.0.7:1500 --address 1"];
    const results = attempts.map((words) => inNamespace(LAPTOP, [COMMAND, ...words.split(" ")], "off").finished);
    for (const { status, stderr } of await Promise.all(results)) {
      expect([status, stderr]).toEqual([3, expect.stringContaining("MULTIDROP_NETWORK=off forbids")]);
    }
    expect(heard[NEAR]).toBe(before);
  });
});
