import { wordAt } from "../protocols/modbus.ts";
import { SimulatedModbusDevice } from "../simulator/meter/modbus-device.ts";

/** Holding registers only. Until it is written, each holds its own address. */
export class RegisterDevice extends SimulatedModbusDevice {
  readonly written = new Map<number, number>();
  /** Each as function, offset and count: `3:0+10`. */
  readonly requests: string[] = [];
  /** An exception, silence, or undefined to go ahead. */
  objection: (offset: number, count: number, code: number) => number | "silence" | undefined = () => undefined;

  protected answer(request: Uint8Array): Uint8Array | undefined {
    const [code = 0] = request;
    const [offset, count] = [wordAt(request, 1), code === 6 ? 1 : wordAt(request, 3)];
    this.requests.push(`${code}:${offset}+${count}`);
    const objection = [3, 6, 16].includes(code) ? this.objection(offset, count, code) : 1;
    if (objection !== undefined) return objection === "silence" ? undefined : Uint8Array.of(code | 0x80, objection);
    const places = Array.from({ length: count }, (_, index) => offset + index);
    if (code === 3) {
      const words = places.map((place) => this.written.get(place) ?? place);
      return Uint8Array.of(3, count * 2, ...words.flatMap((word) => [word >> 8, word & 0xff]));
    }
    for (const [index, place] of places.entries())
      this.written.set(place, wordAt(request, code === 6 ? 3 : 6 + index * 2));
    return request.subarray(0, 5);
  }
}
