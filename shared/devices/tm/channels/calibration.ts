import { hex } from "../../../bytes.ts";
import { MultidropError } from "../../../errors.ts";
import type { Calibration, CalibrationStage } from "../../io.ts";
import { checkChannel } from "../../output-guard.ts";
import { COIL } from "../registers.ts";
import type { Session } from "../session.ts";
import { inputScaling } from "../settings/analog-inputs.ts";
import { outputScaling } from "../settings/analog-outputs.ts";
import { isAnalog } from "../specs.ts";
import { driveAnalog, readAnalogOutput } from "./analog-outputs.ts";

interface Stage extends CalibrationStage {
  run(trim: number): Promise<void>;
}

const TRIM_LIMIT = 95;
const WARM_UP = "Let the module run for 30 minutes first.";

async function inputStages(session: Session, channel: number): Promise<Stage[]> {
  const { spec } = session;
  checkChannel(channel, spec.ai, "analog input");
  const { range } = await inputScaling(session, channel);
  const stage = (
    id: string,
    title: string,
    digit: number,
    own: boolean,
    instruction: (inputs: string) => string,
  ): Stage => ({
    id,
    title,
    // The manual does not say which input the commands without a channel measure.
    instruction: instruction(own || channel === 0 ? `AI${channel}` : `both AI0 and AI${channel}`),
    async run() {
      await session.command("~AAE1");
      await session.command(own ? `$AA${digit}C${channel}` : `$AA${digit}`);
    },
  });
  const zero = (inputs: string): string =>
    `${WARM_UP} ${spec.thermistor ? `Short the terminals of ${inputs}.` : `Apply exactly 0 ${range.unit} to ${inputs}.`}`;
  const span = (inputs: string): string =>
    spec.thermistor
      ? `Connect the span resistor to ${inputs}. Ask ICP DAS for its value: with any other, every reading will be wrong.`
      : `Apply exactly ${range.max} ${range.unit} to ${inputs}, from a source more accurate than 0.1%.`;
  const each = spec.calibratesEachInput === true;
  return [stage("zero", "Zero", 1, each, zero), stage("span", "Span", 0, each || range.unit === "mA", span)];
}

async function outputStages(session: Session, channel: number, setpoints: Map<number, number>): Promise<Stage[]> {
  checkChannel(channel, session.spec.ao, "analog output");
  const scaling = await outputScaling(session, channel);
  const { min, max, unit } = scaling.range;
  const point = (id: string, value: number, digit: number, preamble: string): Stage[] => [
    {
      id: `${id}-output`,
      title: `Put out ${value} ${unit}`,
      instruction: `${preamble}The output will go to ${value} ${unit}.`,
      movesOutputs: true,
      async run() {
        if (!setpoints.has(channel))
          setpoints.set(channel, (await readAnalogOutput(session, channel, scaling)).setpoint);
        await driveAnalog(session, channel, value, scaling);
      },
    },
    {
      id: `${id}-trim`,
      title: `Trim the ${id}`,
      instruction: `Let the meter settle, then trim until it shows ${value} ${unit}. A count is about ${unit === "V" ? "2.44 mV" : "4.88 µA"}.`,
      movesOutputs: true,
      trimLimit: TRIM_LIMIT,
      async run(trim) {
        if (trim !== 0) await session.command(`$AA3${channel}${hex(trim & 0xff)}`);
      },
    },
    {
      id: `${id}-store`,
      title: `Store the ${id}`,
      instruction: `The module will keep what it puts out now as ${value} ${unit}.`,
      run: () => session.command(`$AA${digit}${channel}`),
    },
  ];
  const preamble = `${WARM_UP} Take the load off AO${channel} and connect an accurate meter. `;
  return [...point("zero", min, 0, preamble), ...point("span", max, 1, "")];
}

/** Undefined where there is nothing to offer: Modbus has the factory reload and no other calibration command. */
export function createCalibration(session: Session): Calibration | undefined {
  const { client, spec, route } = session;
  if (!(route === "dcon" ? isAnalog(spec) : spec.thermistor)) return undefined;
  /** Where each output was before calibration moved it. */
  const setpoints = new Map<number, number>();

  async function stages(kind: "ai" | "ao", channel: number): Promise<Stage[]> {
    if (route === "modbus") {
      throw new MultidropError(
        "unsupported",
        "Calibration needs DCON.",
        "Start the module in INIT mode, then search again.",
      );
    }
    return kind === "ai" ? inputStages(session, channel) : outputStages(session, channel, setpoints);
  }

  const reloadFactory = (): Promise<void> =>
    route === "dcon" ? session.command("$AAS1") : client.writeCoil(COIL.reloadCalibration, true);

  return {
    stages: async (kind, channel) => (await stages(kind, channel)).map(({ run: _run, ...stage }) => stage),
    async run(kind, channel, stageId, trim = 0) {
      const stage = (await stages(kind, channel)).find(({ id }) => id === stageId);
      if (!stage) throw new MultidropError("invalid-value", `This calibration has no stage "${stageId}".`);
      const limit = stage.trimLimit ?? 0;
      if (!Number.isInteger(trim) || Math.abs(trim) > limit) {
        throw new MultidropError(
          "invalid-value",
          `The trim must be a whole number of at most ${limit} counts either way.`,
        );
      }
      await stage.run(trim);
    },
    async end() {
      if (route === "dcon" && spec.ai > 0) await session.command("~AAE0");
      for (const [channel, value] of setpoints) {
        await driveAnalog(session, channel, value, await outputScaling(session, channel));
      }
      setpoints.clear();
    },
    ...(spec.thermistor && { reloadFactory }),
  };
}
