import { MultidropError } from "../errors.ts";
import { SimulatedConverter } from "./converters/converter.ts";
import { CONVERTER_HARDWARE, type ConverterModelName } from "./converters/hardware.ts";
import { LoopbackPlug } from "./converters/instruments.ts";
import type { SimulatedDevice } from "./device.ts";
import { createModule, HARDWARE } from "./mixed-bus.ts";
import { SimulatedStranger, STRANGERS } from "./strangers/stranger.ts";
import { TM_MODELS } from "./tm/models.ts";
import { SimulatedTm, type TmOptions } from "./tm/module.ts";

export const SIMULATED_MODELS: readonly string[] = [
  ...TM_MODELS,
  ...Object.keys(CONVERTER_HARDWARE),
  ...Object.keys(HARDWARE),
];
/** The models, and other makers' devices by their habits. */
const SIMULATED_DEVICES = [...SIMULATED_MODELS, ...Object.keys(STRANGERS)];

function isConverter(model: string): model is ConverterModelName {
  return Object.hasOwn(CONVERTER_HARDWARE, model);
}

/** In any case, with or without `tM-`. */
export function findSimulatedModel(text: string): string {
  const names = [text.toLowerCase(), `tm-${text.toLowerCase()}`];
  const model = SIMULATED_DEVICES.find((name) => names.includes(name.toLowerCase()));
  if (model) return model;
  const hint = `Choose one of ${SIMULATED_DEVICES.join(", ")}.`;
  throw new MultidropError("unknown-model", `There is no simulated ${JSON.stringify(text)}.`, hint);
}

/** A converter takes one address for each of its ports. */
export function addressesTaken(model: string): number {
  return isConverter(model) ? CONVERTER_HARDWARE[model].ports.length : 1;
}

/** A module with moving inputs, or a converter with a loop-back plug on each port. What is left out is factory-new. */
export function createDevice(options: TmOptions): SimulatedDevice {
  const model = findSimulatedModel(options.model);
  if (STRANGERS[model]) return new SimulatedStranger({ ...STRANGERS[model], ...options, model });
  if (HARDWARE[model]) return createModule({ alive: true, ...options, model });
  if (!isConverter(model)) return new SimulatedTm({ alive: true, ...options, model });
  const { protocol = "dcon", responseDelayMs, alive: _alive, quirks: _quirks, ...settings } = options;
  if (protocol !== "dcon" || responseDelayMs) {
    throw new MultidropError("invalid-value", `The ${model} speaks DCON only, and has no response delay.`);
  }
  const plugs = CONVERTER_HARDWARE[model].ports.map((port) => [port, { instrument: new LoopbackPlug() }]);
  return new SimulatedConverter({ ...settings, model, ports: Object.fromEntries(plugs) });
}
