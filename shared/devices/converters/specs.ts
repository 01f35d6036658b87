export type Series = "i-752n" | "tm-752n";

/** A port with a serial device behind it. */
export interface Port {
  name: string;
  /** Its address, counted from the converter's first. */
  offset: number;
  wiring: string;
  /** CTS can be read and RTS set. */
  handshake: boolean;
}

export interface Spec {
  name: string;
  series: Series;
  /** The answer to `$AAM`. */
  code: string;
  /** The name of the RS-485 port that faces the host. */
  hostPort: string;
  ports: readonly Port[];
  inputs: readonly string[];
  /** Some models have no input on bit 0. */
  firstInputBit: number;
  outputs: readonly string[];
}

const FIVE_WIRE = "5-wire RS-232";
const THREE_WIRE = "3-wire RS-232";

function i752n(code: string, wirings: string[], inputs: string[], outputs: string[]): Spec {
  const ports = [`${FIVE_WIRE} or RS-485`, ...wirings].map((wiring, offset) => ({
    name: `COM${offset === 0 ? 1 : offset + 2}`,
    offset,
    wiring,
    handshake: wiring.startsWith(FIVE_WIRE),
  }));
  const firstInputBit = inputs[0] === "DI2" ? 1 : 0;
  return { name: `I-${code}`, series: "i-752n", code, hostPort: "COM2", ports, inputs, firstInputBit, outputs };
}

function tm752n(code: string, wirings: string[]): Spec {
  const ports = wirings.map((wiring, offset) => ({ name: `COM${offset + 2}`, offset, wiring, handshake: false }));
  return {
    name: `tM-${code}`,
    series: "tm-752n",
    code,
    hostPort: "COM1",
    ports,
    inputs: [],
    firstInputBit: 0,
    outputs: [],
  };
}

export const SPECS: readonly Spec[] = [
  i752n("7521", [], ["DI2", "DI3"], ["DO1", "DO2", "DO3"]),
  i752n("7522", [FIVE_WIRE], ["DI2", "DI3"], ["DO1"]),
  i752n("7522A", ["RS-422 or RS-485"], ["DI0", "DI1", "DI2", "DI3", "DI4"], ["DO0", "DO1", "DO2", "DO3", "DO4"]),
  i752n("7523", [FIVE_WIRE, THREE_WIRE], ["DI2"], []),
  i752n("7524", Array(3).fill(FIVE_WIRE), ["DI"], ["DO"]),
  i752n("7527", Array(6).fill(THREE_WIRE), ["DI"], ["DO"]),
  tm752n("7521", [FIVE_WIRE]),
  tm752n("7522", [THREE_WIRE, THREE_WIRE]),
];

export function findSpec(modelName: string | null | undefined): Spec | undefined {
  return SPECS.find((spec) => spec.name === modelName);
}

export function portKey(port: Port, name: string): string {
  return `ports.${port.name}.${name}`;
}

/** The keys of an address prefix that is one switch for all the ports. Empty where each port has its own. */
export function sharedPrefixKeys({ series, ports }: Spec): string[] {
  return series === "tm-752n" && ports.length > 1 ? ports.map((port) => portKey(port, "addressPrefix")) : [];
}

/** The I-752N firmware that first has each feature. */
export const SINCE = {
  timeouts: 3,
  groupedIo: 3,
  addressPrefix: 3.05,
  bypassToHost: 3.08,
  factoryReset: 3.08,
  modbus: 4,
  bufferCommands: 4,
  anyEndChar: 4,
} as const;
export type Feature = keyof typeof SINCE;

const TM_752N_FEATURES: readonly Feature[] = ["timeouts", "addressPrefix"];

/** Modules write version 4.01 as `A4.01` or as `A401`. */
export function firmwareVersion(firmware: string | null): number | undefined {
  const [, major, minor] = /^\D*(\d)\.?(\d*)/.exec(firmware ?? "") ?? [];
  return major === undefined ? undefined : Number(`${major}.${minor || 0}`);
}

/** With no firmware to go by, whatever some firmware has. */
export function hasFeature(spec: Spec, firmware: string | null, feature: Feature): boolean {
  if (spec.series === "tm-752n") return TM_752N_FEATURES.includes(feature);
  return (firmwareVersion(firmware) ?? Number.POSITIVE_INFINITY) >= SINCE[feature];
}
