import { MultidropError } from "../../errors.ts";
import type { Connection } from "../../protocols/connection.ts";
import { encodeAscii } from "../../protocols/modbus-ascii.ts";
import { encodeRtu } from "../../protocols/modbus-rtu.ts";
import { Receiver } from "../common/receiver.ts";
import type { DeviceDescription, DevicePort, SimulatedDevice, WireFrame } from "../device.ts";

export interface ModbusDeviceOptions extends Partial<Connection> {
  responseDelayMs?: number;
}

/** Another maker's device: it has no INIT switch, and its line settings are fixed. */
export abstract class SimulatedModbusDevice implements SimulatedDevice {
  readonly #connection: Connection;
  readonly #responseDelayMs: number;
  #port: DevicePort | undefined;
  #receiver: Receiver | undefined;

  constructor(options: ModbusDeviceOptions = {}) {
    const { address = 1, baud = 9600, format = "N81", protocol = "rtu", responseDelayMs = 0 } = options;
    if (protocol === "dcon") throw new MultidropError("invalid-value", "This device speaks Modbus only.");
    this.#connection = { address, baud, format, protocol, checksum: false };
    this.#responseDelayMs = responseDelayMs;
  }

  /** Function code and data, both ways. Undefined is silence. */
  protected abstract answer(request: Uint8Array): Uint8Array | undefined;

  protected terminals(): Pick<DeviceDescription, "model" | "inputs" | "outputs"> {
    return { model: "Modbus device", inputs: [], outputs: [] };
  }

  protected get seconds(): number {
    return (this.#port?.clock.now() ?? 0) / 1000;
  }

  attach(port: DevicePort): void {
    this.#port = port;
    this.setPower(true);
  }

  receive(frame: WireFrame): void {
    this.#receiver?.receive(frame, this.#connection);
  }

  describe(): DeviceDescription {
    const place = { connection: this.#connection, stored: this.#connection };
    return { ...this.terminals(), ...place, powered: !!this.#receiver, initSwitch: false, startedInInit: false };
  }

  setInitSwitch(): void {}

  setPower(on: boolean): void {
    const port = this.#port;
    if (!port || on === !!this.#receiver) return;
    this.#receiver?.stop();
    const { address, protocol } = this.#connection;
    const modbus = (request: Uint8Array): void => {
      const reply = this.answer(request);
      const encode = protocol === "rtu" ? encodeRtu : encodeAscii;
      if (reply) port.send(encode(address, reply), this.#connection, this.#responseDelayMs);
    };
    this.#receiver = on ? new Receiver(port, { modbus, dcon: () => undefined }, false) : undefined;
  }

  setInput(id: string, _value: boolean | number | null): void {
    throw new MultidropError("invalid-value", `This device has no input ${JSON.stringify(id)}.`);
  }
}
