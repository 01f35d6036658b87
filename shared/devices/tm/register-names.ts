import { TABLES, type TableName } from "../../protocols/register-tables.ts";
import { IDENTITY_BLOCK } from "../common/registers.ts";
import { channelLabel, channelsUpTo, type IoLayout } from "../io.ts";
import { when } from "../meaning/dcon-command.ts";
import type { RegisterBlock } from "../meaning/register-names.ts";
import { TIMED_OUT_COIL } from "../output-guard.ts";
import { COIL, REGISTER } from "./registers.ts";
import { hasOutputs, hasTypePerInput, isAnalog, type Spec } from "./specs.ts";

const STATUS_BITS: TableName[] = ["inputs", "coils"];
const MEASURED: TableName[] = ["inputRegisters", "holding"];
const COILS: TableName[] = ["coils"];
const HOLDING: TableName[] = ["holding"];

function block(tables: TableName[], offset: number, title: string, names = [title]): RegisterBlock {
  return { title, tables, offset, names };
}

function each(tables: TableName[], offset: number, title: string, channels: string[], what = ""): RegisterBlock {
  return block(
    tables,
    offset,
    title,
    channels.map((channel) => `${channel} ${what}`.trim()),
  );
}

function writeOnly(trigger: RegisterBlock): RegisterBlock {
  return { ...trigger, writeOnly: true };
}

function digitalBlocks(spec: Spec, layout: IoLayout): RegisterBlock[] {
  const [inputs = [], outputs = []] = (["di", "do"] as const).map((kind) =>
    channelsUpTo(spec[kind]).map((channel) => channelLabel(layout, kind, channel)),
  );
  return [
    each(COILS, COIL.outputs, "Digital outputs", outputs),
    each(STATUS_BITS, COIL.inputs, "Digital inputs", inputs),
    isAnalog(spec)
      ? each(MEASURED, REGISTER.countersBesideAnalog, "Counters", inputs, /* translated */ "counter")
      : each(["inputRegisters"], REGISTER.counters, "Counters", inputs, "counter"),
    each(STATUS_BITS, COIL.inputLatchHigh, "Inputs latched high", inputs, "latched high"),
    each(STATUS_BITS, COIL.inputLatchLow, "Inputs latched low", inputs, "latched low"),
    each(STATUS_BITS, COIL.outputLatchHigh, "Outputs latched high", outputs, "latched high"),
    each(STATUS_BITS, COIL.outputLatchLow, "Outputs latched low", outputs, "latched low"),
    each(COILS, COIL.safeValue, "Safe values", outputs, "safe value"),
    each(COILS, COIL.powerOnValue, "Power-on values", outputs, "power-on value"),
    each(COILS, COIL.countRising, "Counting edges", inputs, "counts rising edges"),
    block(COILS, COIL.reverseInputs, "Reversed channels", ["Inputs reversed", "Outputs reversed"]),
    writeOnly(block(COILS, COIL.clearLatches, "Clear the latches")),
    writeOnly(each(COILS, COIL.clearCounter, "Clear counters", inputs, "clear counter")),
  ];
}

function inputBlocks(spec: Spec): RegisterBlock[] {
  const inputs = channelsUpTo(spec.ai).map((channel) => `AI${channel}`);
  const alarms = inputs.slice(0, spec.alarms);
  const hasCurrent = spec.inputRanges.some(({ unit }) => unit === "mA");
  const outOfRange = spec.do ? COIL.outOfRangeBesideOutputs : COIL.outOfRange;
  const coefficient = (offset: number, letter: string): RegisterBlock =>
    block(
      HOLDING,
      offset,
      `Coefficients ${letter}`,
      channelsUpTo(16).map((word) => `Type ${70 + (word >> 1)}, word ${(word & 1) + 1} of coefficient ${letter}`),
    );
  return [
    each(MEASURED, REGISTER.analogInputs, "Analog inputs", inputs),
    hasTypePerInput(spec)
      ? each(HOLDING, REGISTER.inputTypes, "Input types", inputs, "type code")
      : block(HOLDING, REGISTER.moduleType, "Input type code"),
    block(HOLDING, REGISTER.enabledInputs, "Enabled inputs (mask)"),
    ...when(hasCurrent, each(STATUS_BITS, outOfRange, "Inputs out of range", inputs, "out of range")),
    ...when(spec.underRangeThreshold, block(HOLDING, REGISTER.underRangeThreshold, "Under-range threshold (0.1 mA)")),
    ...when(!spec.thermistor, block(COILS, COIL.fastMode, "Fast sampling")),
    each(HOLDING, REGISTER.highLimit, "High limits", alarms, "high limit"),
    each(HOLDING, REGISTER.lowLimit, "Low limits", alarms, "low limit"),
    each(COILS, COIL.highAlarm, "High alarms", alarms, "high alarm"),
    each(COILS, COIL.lowAlarm, "Low alarms", alarms, "low alarm"),
    each(COILS, COIL.alarmEnabled, "Enabled alarms", alarms, "alarm enabled"),
    each(COILS, COIL.alarmLatched, "Latching alarms", alarms, "alarm latches"),
    ...when(
      spec.thermistor,
      block(COILS, COIL.celsius, "Celsius (0 is Fahrenheit)"),
      each(HOLDING, REGISTER.temperatureOffset, "Temperature offsets", inputs, "offset (0.1 °C)"),
      each(HOLDING, REGISTER.resistanceOffset, "Resistance offsets", inputs, "offset (0.1 Ω)"),
      coefficient(REGISTER.coefficientA, "A"),
      coefficient(REGISTER.coefficientB, "B"),
      coefficient(REGISTER.coefficientC, "C"),
      writeOnly(block(COILS, COIL.reloadCalibration, "Reload the factory calibration")),
    ),
  ];
}

export function tmBlocks(spec: Spec, layout: IoLayout): RegisterBlock[] {
  const blocks = [
    ...(spec.ai ? inputBlocks(spec) : []),
    ...when(
      spec.ao,
      block(HOLDING, REGISTER.outputSetpoint, "AO0 setpoint"),
      block(MEASURED, REGISTER.outputReadBack, "AO0 present value"),
      block(HOLDING, REGISTER.outputSafe, "AO0 safe value"),
      block(HOLDING, REGISTER.outputPowerOn, "AO0 power-on value"),
      block(HOLDING, REGISTER.slewRate, "AO0 slew code"),
      block(HOLDING, REGISTER.outputType, "AO0 type code"),
    ),
    ...(spec.di + spec.do > 0 ? digitalBlocks(spec, layout) : []),
    ...when(isAnalog(spec), block(COILS, COIL.engineeringFormat, "Engineering format (0 is hex)")),
    IDENTITY_BLOCK,
    block(HOLDING, REGISTER.responseDelay, "Response delay (ms)"),
    block(COILS, COIL.modbusRtu, "Protocol", ["Modbus (0 is DCON)", "Modbus ASCII"]),
    block(COILS, COIL.resetFlag, "Restarted since last read"),
    hasOutputs(spec)
      ? block(COILS, COIL.outputAfterTimeout, "Watchdog", ["A write ends a watchdog timeout", "Watchdog enabled"])
      : block(COILS, COIL.watchdogEnabled, "Watchdog enabled"),
    block(COILS, TIMED_OUT_COIL, "Watchdog timed out"),
    block(HOLDING, REGISTER.watchdogTimeout, "Watchdog timeout (0.1 s)"),
    block(HOLDING, REGISTER.timeoutCount, "Watchdog timeout count"),
  ];
  return blocks.filter(({ names }) => names.length > 0);
}

/** Whether writing here changes a setting of a tM module, as opposed to one of its outputs. */
export function holdsSetting(table: TableName, offset: number): boolean {
  return TABLES[table].bits ? offset >= COIL.inputs : offset !== REGISTER.outputSetpoint;
}
