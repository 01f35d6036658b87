import { bytesToText, hexToBytes, textToBytes } from "../bytes.ts";
import { applyPlan } from "../devices/apply.ts";
import { portsOf } from "../devices/converters/device.ts";
import type { PortReply } from "../devices/converters/port-driver.ts";
import type { Device } from "../devices/device.ts";
import { openModule } from "../devices/identify.ts";
import { planChanges } from "../devices/plan.ts";
import type { PlanResult } from "../devices/plan-types.ts";
import type { Values } from "../devices/setting.ts";
import type { Connection } from "../protocols/connection.ts";
import { type ConverterOptions, SimulatedConverter } from "../simulator/converters/converter.ts";
import { createRig, type Rig } from "./rig.ts";

export interface ConverterRig extends Rig {
  converters: SimulatedConverter[];
  /** The first of them. */
  converter: SimulatedConverter;
  /** The first converter where it answers now, with any of that overruled. */
  open(place?: Partial<Connection>): Promise<Device>;
  set(changes: Values, device?: Device): Promise<PlanResult>;
  /** Through the port at an address. Null when the device says nothing. */
  send(address: number, text: string): Promise<string | null>;
  readBuffer(address: number): Promise<string | null>;
}

export function replyText({ bytes }: PortReply): string | null {
  return bytes === null ? null : bytesToText(hexToBytes(bytes));
}

/** Simulated converters on one bus, worked through the driver in virtual time. */
export function createConverterRig(first: ConverterOptions, ...others: ConverterOptions[]): ConverterRig {
  const converter = new SimulatedConverter(first);
  const converters = [converter, ...others.map((options) => new SimulatedConverter(options))];
  const rig = createRig({ devices: converters });
  const open: ConverterRig["open"] = (place) => rig.run(openModule(rig.client({ ...converter.connection, ...place })));
  return Object.assign(rig, {
    converters,
    converter,
    open,
    async set(changes: Values, opened?: Device) {
      const device = opened ?? (await open());
      return rig.run(applyPlan(device, await rig.run(planChanges(device, changes)), { moveOutputs: true }));
    },
    async send(address: number, text: string) {
      const ports = portsOf(await open({ address }));
      return replyText(await rig.run(ports.send(ports.find(undefined, address), textToBytes(text))));
    },
    async readBuffer(address: number) {
      const ports = portsOf(await open({ address }));
      return replyText(await rig.run(ports.readBuffer(ports.find(undefined, address))));
    },
  });
}
