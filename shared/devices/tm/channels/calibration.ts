import { hex } from "../../../bytes.ts";
import { MultidropError } from "../../../errors.ts";
import { findRange, type Range } from "../../common/ranges.ts";
import type { Calibration, CalibrationStage } from "../../io.ts";
import { channelsUpTo } from "../../io.ts";
import { checkChannel } from "../../output-guard.ts";
import { COIL } from "../registers.ts";
import { inputScaling } from "../settings/analog-inputs.ts";
import { outputScaling } from "../settings/analog-outputs.ts";
import { isAnalog, type Session, type Spec } from "../specs.ts";
import { driveAnalog, readAnalogOutput } from "./analog-outputs.ts";

interface Stage extends CalibrationStage {
  run(trim: number): Promise<void>;
}

const TRIM_LIMIT = 95;
const WARM_UP = "Let the module run for 30 minutes first.";

const THERMISTOR_ROUNDS = 3;

/**
 * The commands without a channel measure AI0, so they are sent only while AI0 is the one being calibrated. Any other
 * input gets the commands that name it: both on the tM-AD2, and the span on a current input.
 */
export function calibratedInputs(spec: Spec): number[] {
  const measuresCurrent = (channel: number): boolean =>
    findRange(spec.inputRanges, spec.factoryTypes[channel] ?? spec.factoryTypes[0])?.unit === "mA";
  return channelsUpTo(spec.ai).filter(
    (channel) => channel === 0 || spec.calibratesEachInput || measuresCurrent(channel),
  );
}

function checkSafe(spec: Spec, channel: number, range: Range): void {
  if (!calibratedInputs(spec).includes(channel)) {
    const message = `AI${channel} of the ${spec.name} has no calibration of its own: the commands measure AI0.`;
    throw new MultidropError("unsupported", message, "Calibrate AI0.");
  }
  if (spec.fixedWiring && range.unit !== findRange(spec.inputRanges, spec.factoryTypes[channel])?.unit) {
    const message = `AI${channel} is not wired for its type, ${range.label}, so it cannot be calibrated in it.`;
    throw new MultidropError("unsupported", message, "Give it a type that it can measure first.");
  }
}

function instructions({ thermistor }: Spec, channel: number, { max, unit }: Range): Record<"zero" | "span", string> {
  if (thermistor) {
    return {
      zero: "Connect the zero resistor to AI0. Its value is in section 1.9 of the tM-TH8 user manual.",
      span: "Connect the span resistor to AI0. Its value is in section 1.9 of the tM-TH8 user manual: with any other, every reading will be wrong.",
    };
  }
  return {
    zero: `Apply exactly 0 ${unit} to AI${channel}.`,
    span: `Apply exactly ${max} ${unit} to AI${channel}, from a source more accurate than 0.1%.`,
  };
}

async function inputStages(session: Session, channel: number): Promise<Stage[]> {
  const { spec } = session;
  checkChannel(channel, spec.ai, "analog input");
  const { range } = await inputScaling(session, channel);
  checkSafe(spec, channel, range);
  const each = spec.calibratesEachInput === true;
  const { zero, span } = instructions(spec, channel, range);
  const stage = (id: string, title: string, instruction: string, command: string): Stage => ({
    id,
    title,
    instruction,
    async run() {
      await session.command("~AAE1");
      await session.command(command);
    },
  });
  const round = [
    ...(each || channel === 0 ? [stage("zero", "Zero", zero, each ? `$AA1C${channel}` : "$AA1")] : []),
    stage("span", "Span", span, each || range.unit === "mA" ? `$AA0C${channel}` : "$AA0"),
  ];
  const repeats = channelsUpTo(spec.thermistor ? THERMISTOR_ROUNDS - 1 : 0).flatMap((index) =>
    round.map((step) => ({
      ...step,
      id: `${step.id}-${index + 2}`,
      title: `${step.title}, round ${index + 2} of ${THERMISTOR_ROUNDS}`,
    })),
  );
  return [...round, ...repeats].map((step, index) =>
    index === 0 ? { ...step, instruction: `${WARM_UP} ${step.instruction}` } : step,
  );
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
