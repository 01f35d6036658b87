/** Serial servers on real UDP sockets, for one test namespace. Takes their options as JSON, and prints each request. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { networkInterfaces } from "node:os";
import { systemClock } from "../../shared/bus/clock.ts";
import { esearchNode } from "../../shared/simulator/lan/demo-lan.ts";
import { SimulatedT2, type T2Options } from "../../shared/simulator/lan/t2-module.ts";

if (Object.keys(networkInterfaces()).some((name) => name !== "lo" && name !== "peer")) {
  throw new Error("This broadcasts, so it runs only in a test's own network namespace.");
}

const modules = (JSON.parse(process.argv[2] ?? "[]") as T2Options[]).map(
  (options) => new SimulatedT2(systemClock, options),
);

async function serve(port: number, answer: (bytes: Uint8Array, from: number) => [Uint8Array, number][]): Promise<void> {
  const socket = createSocket("udp4");
  const own = Object.values(networkInterfaces()).flatMap((addresses = []) => addresses.map(({ address }) => address));
  socket.on("message", (bytes, from) => {
    if (own.includes(from.address)) return;
    process.stdout.write(`${from.port}>${port} ${bytes.toString("hex")}\n`);
    for (const [reply, to] of answer(new Uint8Array(bytes), from.port)) socket.send(reply, to, "255.255.255.255");
  });
  await once(socket.bind(port), "listening");
  socket.setBroadcast(true);
}

const junk = [new Uint8Array(35).fill(0xff), new Uint8Array(36), Uint8Array.of(0xff)];
await serve(1500, (bytes, from) =>
  [...junk, ...modules.flatMap((module) => module.answer(bytes))].map((reply) => [reply, from]),
);
if (process.argv[3] === "esearch") {
  const node = esearchNode("tM-752N_RevB", "192.168.255.1", "00:0d:e0:8e:07:34");
  await serve(57188, (bytes, from) => node.hear(bytes, 57188, from).map((reply) => [reply.bytes, reply.port]));
}
process.stdout.write("ready\n");
// Ends with the test that started it.
process.stdin.resume().on("end", () => process.exit());
