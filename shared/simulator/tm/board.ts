import { type Connection, INIT_CONNECTION } from "../../protocols/connection.ts";
import { FORMAT } from "../common/analog-values.ts";
import { Digital, withBit } from "../common/digital.ts";
import { AnalogInputs } from "./analog-inputs.ts";
import { AnalogOutput } from "./analog-output.ts";
import type { Lack } from "./firmware.ts";
import type { TmSpec } from "./models.ts";

/** Where the manual is silent or can be read two ways, these choose the other behaviour. */
export interface Quirks {
  /** Over Modbus, baud, format and protocol are refused unless the switch is at INIT. */
  modbusNeedsInit?: boolean;
  /** An address written over Modbus waits for a restart. */
  modbusAddressAfterRestart?: boolean;
  /** Line settings written under soft INIT wait for a restart. */
  softInitAfterRestart?: boolean;
  /** The Steinhart-Hart coefficients have their high word in the first register. */
  highWordFirst?: boolean;
  /** Other traffic spoils the next DCON command, unless a CR comes between them. */
  keepsStrayBytes?: boolean;
  /** Parts that this firmware does not have. Modbus refuses them, and DCON ignores them. */
  lacks?: readonly Lack[];
  /** A model without inputs has its output latches at 00065 and 00097. */
  latchesAtInputs?: boolean;
  /** Only function 02 reads the latches. */
  latchesAsInputs?: boolean;
  /** Only function 04 reads the analog output back. */
  readBackAsInput?: boolean;
}

export const LONGEST_DELAY_MS = 30;

/** All that a module remembers, whichever protocol reaches it. Time passes only in `advance`, so it needs no timer. */
export class Board {
  readonly spec: TmSpec;
  readonly quirks: Quirks;
  readonly digital: Digital;
  readonly ai: AnalogInputs | undefined;
  readonly ao: AnalogOutput | undefined;

  /** In the EEPROM. Its checksum flag is kept under Modbus too. */
  stored: Connection;
  /** Coil 00257, which Modbus ASCII overrides. */
  rtuSelected: boolean;
  responseDelayMs = 0;
  dataFormat: number = FORMAT.engineering;
  formatCode = 0;
  readonly watchdog = { enabled: false, tenths: 0, timedOut: false, count: 0, writeResets: false };

  active: Connection;
  initSwitch = false;
  startedInInit = false;
  wasReset = true;
  softInitSeconds = 0;
  softInitUntil = 0;
  /** The calibration steps that it accepted, like `zero` or `span 2`. */
  readonly calibrations: string[] = [];
  time = 0;
  /** Undefined while the watchdog is not counting. */
  #fedAt: number | undefined;

  constructor(spec: TmSpec, stored: Connection, quirks: Quirks, alive: boolean) {
    this.spec = spec;
    this.quirks = quirks;
    this.stored = stored;
    this.active = stored;
    this.rtuSelected = stored.protocol !== "dcon";
    this.digital = new Digital(spec, alive);
    this.ai = spec.ai && new AnalogInputs(spec.ai, alive);
    this.ao = spec.ao ? new AnalogOutput() : undefined;
  }

  get afterRestart(): Connection {
    return { ...this.stored, checksum: this.stored.checksum && this.stored.protocol === "dcon" };
  }

  /** The outputs that an enabled alarm drives. */
  get heldOutputs(): number {
    return this.ai?.channels.reduce((mask, { index, alarm }) => withBit(mask, index, !!alarm?.enabled), 0) ?? 0;
  }

  start(): void {
    const { digital, ai, ao, watchdog } = this;
    this.startedInInit = this.initSwitch;
    this.active = this.initSwitch ? INIT_CONNECTION : this.afterRestart;
    this.wasReset = true;
    this.softInitSeconds = 0;
    this.softInitUntil = 0;
    digital.start(watchdog.timedOut ? digital.safeValue : digital.powerOnValue);
    ao?.jump(watchdog.timedOut ? ao.safeValue : ao.powerOnValue);
    if (ai) ai.calibrating = false;
    for (const { alarm } of ai?.channels ?? []) if (alarm) Object.assign(alarm, { isHigh: false, isLow: false });
    this.feedWatchdog();
  }

  advance(time: number): void {
    this.time = time;
    this.digital.advance(time);
    if (this.ai) this.ai.time = time;
    if (this.ao) this.ao.time = time;
  }

  feedWatchdog(): void {
    this.#fedAt = this.time;
  }

  get watchdogDeadline(): number {
    const { enabled, tenths } = this.watchdog;
    return enabled && tenths > 0 && this.#fedAt !== undefined ? this.#fedAt + tenths * 100 : Infinity;
  }

  timeOut(): void {
    const { watchdog } = this;
    this.#fedAt = undefined;
    watchdog.timedOut = true;
    watchdog.count = (watchdog.count + 1) & 0xffff;
    // Each DCON example of a timeout reads status 04: the enable bit is gone.
    if (this.active.protocol === "dcon") watchdog.enabled = false;
    this.digital.outputs = this.digital.safeValue;
    this.ao?.jump(this.ao.safeValue);
  }

  /** Lets the alarms and the latches react to whatever has changed. */
  settle(): void {
    const { ai, digital } = this;
    if (ai?.spec.alarms) {
      ai.checkAlarms();
      for (const { index, alarm } of ai.channels) {
        if (!alarm?.enabled || this.watchdog.timedOut) continue;
        digital.outputs = withBit(digital.outputs, index, alarm.isHigh || alarm.isLow);
      }
    }
    digital.latch();
  }
}
