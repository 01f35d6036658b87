import { expect, test } from "vitest";
import { serialLink } from "../electron/host/links/serial-link.ts";
import { systemClock } from "../shared/bus/clock.ts";
import { T2Console } from "../shared/simulator/lan/t2-console.ts";
import { SimulatedT2 } from "../shared/simulator/lan/t2-module.ts";
import { multidrop } from "./support/command.ts";
import { missingTools, startPtyPair } from "./support/pty.ts";

test.concurrent.for([
  ["cfg", "verified"],
  ["at", "verified"],
  ["t24", "waiting-for-restart"],
])("--route %s writes a T2 through a real serial port", async ([route, status], { skip, onTestFinished }) => {
  const missing = missingTools("socat");
  skip(missing !== undefined, missing);
  const { paths, close } = await startPtyPair();
  const module = new SimulatedT2(systemClock, { mac: "d8:b0:4c:00:00:01" });
  const port = new T2Console(module, route !== "at");
  const link = await serialLink(paths[1])(
    { baud: 9600, format: "N81" },
    {
      onData(bytes) {
        const reply = port.receive(bytes);
        if (reply.length > 0) void link.write(reply);
      },
      onLost: () => undefined,
    },
  );
  onTestFinished(() => link.close().then(close));

  const { json } = await multidrop(`set --port ${paths[0]} --route ${route} network.ip=192.168.0.9 --json`);
  expect(json.changes).toMatchObject([{ from: "192.168.0.7", to: "192.168.0.9", status }]);
  expect([...module.stored.basic.subarray(9, 13)]).toEqual([9, 0, 168, 192]);
});
