import { EUInformation } from "node-opcua-types";

/** The common codes of UNECE Recommendation 20, by which OPC UA names a unit. */
const CODES = new Map(
  Object.entries({
    V: "VLT",
    mV: "2Z",
    kV: "KVT",
    A: "AMP",
    mA: "4K",
    "°C": "CEL",
    "°F": "FAH",
    K: "KEL",
    Ω: "OHM",
    Hz: "HTZ",
    W: "WTT",
    kW: "KWT",
    Wh: "WHR",
    kWh: "KWH",
    MWh: "MWH",
    VA: "D46",
    kVA: "KVA",
    var: "D44",
    kvar: "KVR",
    "%": "P1",
    Pa: "PAL",
    kPa: "KPA",
    bar: "BAR",
    ms: "C26",
    s: "SEC",
    min: "MIN",
    h: "HUR",
    "m³": "MTQ",
    "m³/h": "MQH",
  }),
);

/** A unit that has no code here keeps its text, with the standard's -1 for the number. */
export function unitInformation(unit: string): EUInformation {
  const code = CODES.get(unit);
  return new EUInformation({
    namespaceUri: "http://www.opcfoundation.org/UA/units/un/cefact",
    unitId: code === undefined ? -1 : Buffer.from(code).readUIntBE(0, code.length),
    displayName: { text: unit },
    description: { text: unit },
  });
}
