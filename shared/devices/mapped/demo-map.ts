import type { MapValue, RegisterMap } from "./register-map.ts";

/** Where the simulated meter answers. */
export const DEMO_METER = { port: "modbus-tcp://192.168.0.30.demo.invalid", address: 10 } as const;

function measured(name: string, offset: number, unit: string): MapValue {
  return { name, table: "inputRegisters", offset, type: "float32", unit, access: "r" };
}

const INPUT = { table: "inputRegisters", access: "r" } as const;
const SETTING = { table: "holding", access: "setting" } as const;

/** The map of the simulated meter, which is also an example of each kind of value. */
export const DEMO_METER_MAP: RegisterMap = {
  name: "Demo meter",
  values: [
    ...[1, 2, 3].map((phase) => measured(`Voltage L${phase}`, phase * 2 - 2, "V")),
    ...[1, 2, 3].map((phase) => measured(`Current L${phase}`, phase * 2 + 4, "A")),
    { ...INPUT, name: "Active power", offset: 12, type: "int32", order: "CDAB", scale: 0.001, unit: "kW" },
    { ...INPUT, name: "Power factor", offset: 14, type: "int16", scale: 0.001 },
    { ...INPUT, name: "Frequency", offset: 15, type: "uint16", scale: 0.01, unit: "Hz" },
    { ...INPUT, name: "Energy", offset: 20, type: "uint64", scale: 0.001, unit: "kWh" },
    { ...INPUT, name: "Overload", offset: 24, type: "bool", bit: 0, note: "A current is above the limit." },
    { ...INPUT, name: "Serial number", offset: 100, type: "string", length: 6 },
    { ...SETTING, name: "Current limit", offset: 0, type: "float32", unit: "A" },
    { ...SETTING, name: "Demand period", offset: 2, type: "uint16", unit: "min", note: "From 1 to 60." },
    { ...SETTING, name: "Location", offset: 3, type: "string", length: 8 },
    { name: "Relay", table: "coils", offset: 0, type: "bool", access: "rw" },
  ],
};

/** The map that comes with whatever answers there. */
export function demoMapAt({ port, address }: { port: string; address: number }): RegisterMap | undefined {
  return port.replace(/:502$/, "") === DEMO_METER.port && address === DEMO_METER.address ? DEMO_METER_MAP : undefined;
}
