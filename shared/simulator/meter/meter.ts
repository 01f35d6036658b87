import { textToBytes } from "../../bytes.ts";
import { wordAt } from "../../protocols/modbus.ts";
import { answerModbus, type Cell, type RegisterMap } from "../common/modbus.ts";
import type { DeviceDescription } from "../device.ts";
import { type ModbusDeviceOptions, SimulatedModbusDevice } from "./modbus-device.ts";

const PHASES = [0, 1, 2];
const POWER_FACTOR = 0.94;
const FUNCTIONS = [1, 3, 4, 5, 6, 15, 16];
const INPUT_REGISTER = 30001;
const HOLDING_REGISTER = 40001;

function wordsOf(bytes: Uint8Array): number[] {
  return Array.from({ length: bytes.length / 2 }, (_, index) => wordAt(bytes, index * 2));
}

function packed(size: number, fill: (view: DataView) => void): number[] {
  const bytes = new Uint8Array(size);
  fill(new DataView(bytes.buffer));
  return wordsOf(bytes);
}

const float = (value: number): number[] => packed(4, (view) => view.setFloat32(0, value));
const text = (value: string, registers: number): number[] => wordsOf(textToBytes(value.padEnd(registers * 2, "\0")));

/** A three-phase meter of no real make. As in real ones, its registers have gaps, and a read across one is refused. */
export class SimulatedMeter extends SimulatedModbusDevice {
  /** The current limit, the demand period and the location. */
  readonly #holding = [...float(40), 15, ...text("Pump house", 8)];
  readonly #setCurrents = new Map<number, number>();
  #relay = 0;
  #wattHours = 48_213_907;
  #countedAt: number | undefined;

  constructor(options: ModbusDeviceOptions = {}) {
    super({ responseDelayMs: 5, ...options });
  }

  #volts(phase: number): number {
    return Math.round(2300 + 25 * Math.sin(this.seconds / 7 + phase * 2)) / 10;
  }

  #amperes(phase: number): number {
    return this.#setCurrents.get(phase) ?? Math.round(1800 + 600 * Math.sin(this.seconds / 11 + phase)) / 100;
  }

  #inputRegisters(): [offset: number, words: number[]][] {
    const watts = PHASES.reduce((sum, phase) => sum + this.#volts(phase) * this.#amperes(phase) * POWER_FACTOR, 0);
    this.#wattHours += (Math.max(0, watts) * (this.seconds - (this.#countedAt ?? this.seconds))) / 3600;
    this.#countedAt = this.seconds;
    const [high = 0, low = 0] = this.#holding;
    const limit = new DataView(Uint8Array.of(high >> 8, high, low >> 8, low).buffer).getFloat32(0);
    return [
      [0, PHASES.flatMap((phase) => float(this.#volts(phase)))],
      [6, PHASES.flatMap((phase) => float(this.#amperes(phase)))],
      [12, packed(4, (view) => view.setInt32(0, watts)).reverse()],
      [14, [POWER_FACTOR * 1000, Math.round(5000 + 4 * Math.sin(this.seconds / 5))]],
      [20, packed(8, (view) => view.setBigUint64(0, BigInt(Math.floor(this.#wattHours))))],
      [24, [Number(PHASES.some((phase) => this.#amperes(phase) > limit))]],
      [100, text("MD-2400117", 6)],
    ];
  }

  #registers(): RegisterMap {
    const relay: Cell = {
      read: () => this.#relay,
      write: (on) => {
        this.#relay = on;
      },
    };
    const map: RegisterMap = new Map([[1, relay]]);
    for (const [offset, words] of this.#inputRegisters()) {
      for (const [index, word] of words.entries()) map.set(INPUT_REGISTER + offset + index, { read: () => word });
    }
    for (const [offset, word] of this.#holding.entries()) {
      map.set(HOLDING_REGISTER + offset, {
        read: () => word,
        write: (value) => this.#holding.splice(offset, 1, value),
        accepts: (value) => offset !== 2 || (value >= 1 && value <= 60),
      });
    }
    return map;
  }

  protected answer(request: Uint8Array): Uint8Array {
    const [code = 0] = request;
    return FUNCTIONS.includes(code) ? answerModbus(this.#registers(), 0, request) : Uint8Array.of(code | 0x80, 1);
  }

  protected override terminals(): Pick<DeviceDescription, "model" | "inputs" | "outputs"> {
    const inputs = PHASES.map((phase) => ({
      id: `ai.${phase}`,
      label: `Current L${phase + 1}`,
      value: this.#amperes(phase),
      unit: "A",
      min: 0,
      max: 100,
      moving: !this.#setCurrents.has(phase),
    }));
    return { model: "Meter", inputs, outputs: [{ id: "do.0", label: "Relay", value: this.#relay === 1 }] };
  }

  override setInput(id: string, value: boolean | number | null): void {
    const phase = PHASES.find((other) => id === `ai.${other}`);
    if (phase === undefined) super.setInput(id, value);
    else if (value === null) this.#setCurrents.delete(phase);
    else this.#setCurrents.set(phase, Number(value));
  }
}
