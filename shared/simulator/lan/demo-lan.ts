import type { Clock } from "../../bus/clock.ts";
import type { OpenLink } from "../../bus/link.ts";
import { bytesToText, textToBytes } from "../../bytes.ts";
import { SimulatedMeter } from "../meter/meter.ts";
import { SimulatedBus } from "../simulated-bus.ts";
import { SimulatedTm } from "../tm/module.ts";
import { ModbusGateway } from "./modbus-gateway.ts";
import { type LanNode, SimulatedLan } from "./simulated-lan.ts";
import { T2Console } from "./t2-console.ts";
import { SimulatedT2, type T2Options } from "./t2-module.ts";
import { T2Node } from "./t2-node.ts";

export interface DemoLan {
  lan: SimulatedLan;
  /** Behind the Modbus TCP gateway. */
  gatewayBus: SimulatedBus;
  /** The serial port of a factory-new T2, with its CFG pin open or low. Undefined for any other port. */
  link(port: string): OpenLink | undefined;
}

/** An ICP DAS Ethernet module, as far as eSearch goes. */
export function esearchNode(name: string, ip: string, mac: string): LanNode {
  const reply = textToBytes(`ICPDAS7188E,01,NAME=${name},ALIAS=Tiny,IP=${ip},MAC=${mac}`);
  return {
    ip,
    hear: (bytes, port) =>
      port === 57188 && bytesToText(bytes) === "ICPDAS7188E,00" ? [{ bytes: reply, port: 54321 }] : [],
  };
}

/** What a commissioning engineer meets: one server at work with `bus` behind it, and several that need attention. */
export function createDemoLan(clock: Clock, bus: OpenLink): DemoLan {
  const lan = new SimulatedLan(clock);
  const add = (options: T2Options, serial?: OpenLink): SimulatedT2 => {
    const module = new SimulatedT2(clock, options);
    lan.nodes.push(new T2Node(lan, module, serial));
    return module;
  };
  add({ mac: "d8:b0:4c:00:10:01", name: "Pump house", ip: "192.168.0.20", mode: "TCPS", baud: 9600 }, bus);
  const onTheBench = add({ mac: "d8:b0:4c:00:10:02", atCommands: "later" });
  add({ mac: "d8:b0:4c:00:10:03" });
  add({
    mac: "d8:b0:4c:00:10:04",
    name: "Password: demo",
    ip: "10.1.4.30",
    gateway: "10.1.4.1",
    mode: "TCPS",
    password: "demo",
  });
  add({ mac: "00:ce:83:25:4d:60", t24Only: true, ip: "192.168.0.24", mode: "UDPS" });
  lan.nodes.push(esearchNode("tM-752N_RevB", "192.168.255.1", "00:0d:e0:8e:07:34"));

  const gatewayBus = new SimulatedBus(clock, { latencyMs: 1 });
  gatewayBus.add(new SimulatedTm({ model: "tM-AD2", alive: true }));
  gatewayBus.add(new SimulatedMeter({ address: 10 }));
  const settings = { baud: 9600, format: "N81" };
  lan.nodes.push(new ModbusGateway(clock, { ip: "192.168.0.30", serial: gatewayBus.open, settings }));

  const consoles = new Map([
    ["demo-t2", new T2Console(onTheBench, false)],
    ["demo-t2-cfg", new T2Console(onTheBench, true)],
  ]);
  return { lan, gatewayBus, link: (port) => consoles.get(port)?.open };
}
