import { electrical, loop, type Range } from "./ranges.ts";

function bipolar(code: string, max: number, unit: string): Range {
  const decimals = 5 - String(Math.trunc(max)).length;
  return electrical(code, -max, max, unit, decimals, 10 ** decimals);
}

/** Codes 00 to 06, on the inputs that also take thermocouples. */
export const SMALL_SIGNALS = [
  bipolar("00", 15, "mV"),
  bipolar("01", 50, "mV"),
  bipolar("02", 100, "mV"),
  bipolar("03", 500, "mV"),
  bipolar("04", 1, "V"),
  bipolar("05", 2.5, "V"),
  bipolar("06", 20, "mA"),
];

/** Codes 08 to 0D, on the voltage inputs. */
export const LARGE_SIGNALS = [
  bipolar("08", 10, "V"),
  bipolar("09", 5, "V"),
  bipolar("0A", 1, "V"),
  bipolar("0B", 500, "mV"),
  bipolar("0C", 150, "mV"),
  bipolar("0D", 20, "mA"),
];

export const FOUR_TO_TWENTY = loop("07", 4, 20, "mA");
