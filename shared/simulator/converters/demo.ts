import type { SimulatedDevice } from "../device.ts";
import { SimulatedConverter } from "./converter.ts";
import { BarcodeReader, LoopbackPlug, Multimeter, Scale } from "./instruments.ts";

const SCALE_LINE = { baud: 9600, format: "E71", endChar: "crlf" } as const;

/** One converter of each kind, at addresses 16 to 25. All answer to CR, so that a quick search finds them. */
export function demoConverters(): SimulatedDevice[] {
  return [
    new SimulatedConverter({
      model: "I-7523",
      address: 16,
      endChar: "cr",
      ports: {
        COM1: { alias: "Barcode reader", endChar: "cr", prefix: true, instrument: new BarcodeReader(4000) },
        COM3: { alias: "Multimeter", endChar: "lf", instrument: new Multimeter() },
        COM4: {
          alias: "Scale",
          ...SCALE_LINE,
          prefix: true,
          latestOnly: true,
          instrument: new Scale({ streaming: true }),
        },
      },
    }),
    new SimulatedConverter({
      model: "I-7522A",
      firmware: "A3.08",
      address: 20,
      ports: { COM1: { alias: "Loop-back plug", instrument: new LoopbackPlug() } },
    }),
    new SimulatedConverter({
      model: "tM-7522",
      address: 24,
      endChar: "cr",
      ports: {
        COM2: { alias: "Scale", ...SCALE_LINE, instrument: new Scale() },
        COM3: { alias: "Barcode reader", baud: 9600, endChar: "cr", instrument: new BarcodeReader(6000) },
      },
    }),
  ];
}
