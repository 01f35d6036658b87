import type { Device } from "../../../shared/devices/device.ts";
import type { Calibration, CalibrationStage } from "../../../shared/devices/io.ts";
import type { Target } from "../../../shared/devices/target.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { ioWith } from "../../../shared/io/abilities.ts";
import type { HostContext } from "../context.ts";

interface Entry {
  device: Device;
  calibration: Calibration;
  kind: "ai" | "ao";
  channel: number;
  stages: CalibrationStage[];
  release(): void;
}

/** The calibrations under way. Each holds its module open, and is locked again when its window goes. */
export class Calibrations {
  readonly #context: HostContext;
  readonly #entries = new Map<string, Entry>();

  constructor(context: HostContext) {
    this.#context = context;
  }

  async begin(id: string, target: Target, kind: "ai" | "ao", channel: number): Promise<CalibrationStage[]> {
    const session = this.#context.session();
    await this.end(id);
    // Opened without the session's signal, so that `end` can still be sent after that has aborted.
    const device = await this.#context.devices.open(target);
    const { calibration } = ioWith(device, "calibration");
    if (channel >= (device.model.io?.[kind] ?? 0)) {
      throw new MultidropError("invalid-value", `The ${device.model.name} has no ${kind.toUpperCase()}${channel}.`);
    }
    const stages = await calibration.stages(kind, channel);
    // Nobody is left to tell if this fails, and the module locks itself at its next start.
    const abandon = (): void => void this.end(id).catch(() => undefined);
    session.addEventListener("abort", abandon);
    const release = (): void => session.removeEventListener("abort", abandon);
    this.#entries.set(id, { device, calibration, kind, channel, stages, release });
    return stages;
  }

  async run(id: string, stageId: string, trim: number | undefined): Promise<void> {
    const entry = this.#entries.get(id);
    const stage = entry?.stages.find((candidate) => candidate.id === stageId);
    if (!entry || !stage) {
      throw new MultidropError("usage", "That calibration step is not under way.", "Start the calibration again.");
    }
    const limit = stage.trimLimit ?? 0;
    if (Math.abs(trim ?? 0) > limit) {
      throw new MultidropError("invalid-value", `This step takes a trim of at most ${limit} counts either way.`);
    }
    await entry.calibration.run(entry.kind, entry.channel, stageId, trim);
  }

  async end(id: string): Promise<void> {
    const entry = this.#entries.get(id);
    if (!entry) return;
    this.#entries.delete(id);
    entry.release();
    // As a change, because the host waits for those before it closes the port.
    await this.#context.devices.change(entry.device, () => entry.calibration.end());
  }
}
