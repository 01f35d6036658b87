import type { Cancel, Clock } from "../bus/clock.ts";
import type { Connection, SerialSettings } from "../protocols/connection.ts";

/** A run of bytes with no gap in it. It need not be a whole request, and may hold several. */
export interface WireFrame {
  /** Shared between listeners: never change it. */
  bytes: Uint8Array;
  /** What the sender used. `understands` tells whether a listener can read it. */
  settings: SerialSettings;
  startedAt: number;
  endedAt: number;
}

/** A device's terminals on the bus. */
export interface DevicePort {
  /** The bus's own time, which keeps its order and spacing even when the computer is late. */
  readonly clock: Clock;
  /** Starts after the delay, or after the device's own earlier sending, whether or not the wire is free. */
  send(bytes: Uint8Array, settings: SerialSettings, delayMs?: number): void;
  /** Does not call back if a frame is on the wire by then. Cancel it and ask again on each `receive`. */
  afterSilence(milliseconds: number, callback: () => void): Cancel;
}

export interface DeviceInput {
  /** Like `di.0` or `ai.3`. */
  id: string;
  label: string;
  value: boolean | number;
  unit?: string;
  /** The span of the present range. A value outside it is accepted, and reads as out of range. */
  min?: number;
  max?: number;
  /** It follows a signal of its own, until it is set. */
  moving: boolean;
}

export interface DeviceOutput {
  id: string;
  label: string;
  value: boolean | number;
  unit?: string;
}

export interface DeviceDescription {
  model: string;
  /** Where it answers now, or last did if it has no power. */
  connection: Connection;
  /** Where it will answer after a start with the INIT switch off. */
  stored: Connection;
  powered: boolean;
  initSwitch: boolean;
  /** The switch was on when it started. */
  startedInInit: boolean;
  inputs: DeviceInput[];
  outputs: DeviceOutput[];
}

export interface SimulatedDevice {
  /** Called once, by the bus. The device starts now. */
  attach(port: DevicePort): void;
  /** Everything that others send, at any line settings, once its last byte has passed. */
  receive(frame: WireFrame): void;
  describe(): DeviceDescription;
  setInitSwitch(on: boolean): void;
  /** Without power a device holds no timers and keeps only its EEPROM. */
  setPower(on: boolean): void;
  /** Null hands the input back to its own signal. Throws `invalid-value` for an input that it does not have. */
  setInput(id: string, value: boolean | number | null): void;
}

/** A UART samples only the first stop bit, so the number of stop bits need not agree. */
export function understands(listener: SerialSettings, sender: SerialSettings): boolean {
  return (
    listener.baud === sender.baud && listener.format[0] === sender.format[0] && listener.format[1] === sender.format[1]
  );
}

export function powerCycle(device: SimulatedDevice): void {
  device.setPower(false);
  device.setPower(true);
}
