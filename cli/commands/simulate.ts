import type { Command } from "commander";
import { type ServedBus, servePort, servePty } from "../../electron/host/simulate/served-bus.ts";
import { MultidropError, toReport } from "../../shared/errors.ts";
import { describeAddress, describeLineSettings } from "../../shared/protocols/connection.ts";
import { demoDevices } from "../../shared/simulator/demo.ts";
import { type SimulatedDevice, understands } from "../../shared/simulator/device.ts";
import { addressesTaken, createDevice, findSimulatedModel, SIMULATED_MODELS } from "../../shared/simulator/models.ts";
import { FIRMWARE_VARIANTS, firmwareQuirks } from "../../shared/simulator/tm/firmware.ts";
import type { TmOptions } from "../../shared/simulator/tm/module.ts";
import { baudOption, booleanOption, formatOption, integerOption, parseAssignments, protocolOption } from "../parse.ts";
import { examples, execute, printReport, type Report, type Run } from "../run.ts";
import { table } from "../table.ts";

interface SimulateOptions {
  port?: string;
  baud?: string;
  format?: string;
  protocol?: string;
  checksum?: string;
  latency?: string;
  echo?: boolean;
}

const MODULE_KEYS = new Map<string, (text: string) => Partial<TmOptions>>([
  ["address", (text) => ({ address: integerOption("address", text, 0, 255) })],
  ["baud", (text) => ({ baud: baudOption(text) })],
  ["format", (text) => ({ format: formatOption(text) })],
  ["protocol", (text) => ({ protocol: protocolOption(text) })],
  ["checksum", (text) => ({ checksum: booleanOption("checksum", text) })],
  ["responseDelayMs", (text) => ({ responseDelayMs: integerOption("responseDelayMs", text, 0, 30) })],
  ["init", (text) => ({ init: booleanOption("init", text) })],
  ["firmware", (text) => ({ quirks: firmwareQuirks(text.split("+")) })],
  ["moving", (text) => ({ alive: booleanOption("moving", text) })],
]);
const KEY_LIST = [...MODULE_KEYS.keys()].join(", ");

/** `tM-C8,address=3,protocol=dcon`. */
function parseModule(word: string, defaults: Record<string, string | undefined>): SimulatedDevice {
  const [model = "", ...assignments] = word.split(",");
  const options: TmOptions = { model: findSimulatedModel(model) };
  for (const [key, text] of Object.entries({ ...defaults, ...parseAssignments(assignments) })) {
    const parse = MODULE_KEYS.get(key);
    if (!parse)
      throw new MultidropError("usage", `A simulated module has no ${JSON.stringify(key)}.`, `Use ${KEY_LIST}.`);
    if (text !== undefined) Object.assign(options, parse(text));
  }
  const device = createDevice(options);
  if (options.checksum && !device.describe().stored.checksum && word.includes(",checksum=")) {
    throw new MultidropError("usage", `Only DCON has an optional checksum: ${word}.`, "Add protocol=dcon.");
  }
  return device;
}

function chooseDevices(
  words: string[],
  { port, baud, format, protocol, checksum }: SimulateOptions,
): SimulatedDevice[] {
  if (words.length > 0) {
    let next = 1;
    return words.map((word) => {
      const device = parseModule(word, { address: String(next), baud, format, protocol, checksum });
      const { model, stored } = device.describe();
      next = stored.address + addressesTaken(model);
      return device;
    });
  }
  if (protocol ?? checksum ?? (port === undefined ? (baud ?? format) : undefined)) {
    const hint = "Name the modules that should have them, like: multidrop simulate tM-C8 --protocol dcon";
    throw new MultidropError("usage", "The modules of the demo bus have line settings of their own.", hint);
  }
  return demoDevices();
}

async function serve(devices: SimulatedDevice[], options: SimulateOptions, { warn }: Run): Promise<ServedBus> {
  const { port, latency, echo } = options;
  if (port === undefined) {
    return servePty(devices, { latencyMs: integerOption("--latency", latency ?? "2", 0, 1000), echo });
  }
  if (latency !== undefined || echo) {
    throw new MultidropError("usage", "--latency and --echo describe the simulated adapter, which --port replaces.");
  }
  const settings = { baud: baudOption(options.baud ?? "9600"), format: formatOption(options.format ?? "N81") };
  const served = await servePort(devices, port, settings);
  for (const { model, connection } of devices.map((device) => device.describe())) {
    if (understands(connection, settings)) continue;
    warn(
      `The ${model} at ${connection.baud} ${connection.format} cannot hear a port at ${settings.baud} ${settings.format}.`,
    );
  }
  return served;
}

function describe({ path, bus }: ServedBus): Report {
  const modules = bus.devices
    .map((device) => device.describe())
    .map(({ model, connection, startedInInit }) => ({ model, ...connection, init: startedInInit }));
  const rows = modules.map((module) => [
    module.model,
    describeAddress(module.address),
    describeLineSettings(module) + (module.init ? ", INIT" : ""),
  ]);
  return { json: { port: path, modules }, text: `${path}\n\n${table(["Model", "Address", "Line"], rows)}` };
}

export function addSimulateCommand(program: Command): void {
  program
    .command("simulate")
    .description("put simulated modules on a pty, for other programs to talk to")
    .argument("[modules...]", "each a model and its settings, like tM-C8,address=3 (default: the demo bus)")
    .option("--port <path>", "answer on this serial port instead of making a pty (the way on Windows)")
    .option("--baud <rate>", "of the named modules, and of --port (default: 9600)")
    .option("--format <format>", "of the named modules, and of --port (default: N81)")
    .option("--protocol <protocol>", "of the named modules: dcon, rtu or ascii (default: as from the factory)")
    .option("--checksum <state>", "of the named DCON modules: on or off (default: off)")
    .option("--latency <ms>", "how long the pty's adapter holds received bytes (default: 2)")
    .option("--echo", "the pty's adapter returns what it is sent")
    .addHelpText(
      "after",
      `\nModels: ${SIMULATED_MODELS.join(", ")}\nSettings of a module: ${KEY_LIST}\n` +
        `Firmware of a tM, joined by +: ${FIRMWARE_VARIANTS.join(", ")}\n` +
        "A module without an address takes the next one, from 1.\nThe pty takes its baud rate from the program that opens it.\n" +
        examples(
          "simulate",
          "simulate tM-P4C4 tM-AD5,address=17,baud=19200 tM-C8,init=on",
          "simulate tM-TH8 --protocol dcon --port COM5",
        ),
    )
    .action((words: string[], options: SimulateOptions, command: Command) =>
      execute(command, async (run) => {
        const served = await serve(chooseDevices(words, options), options, run);
        run.print(describe(served));
        run.note(`The modules answer on ${served.path}. Press Ctrl+C to stop.`);
        const lost = await Promise.race([run.interrupted, served.lost]);
        await served.close();
        // The one JSON document is already out, so a later failure goes to standard error.
        if (lost) printReport({ json: {}, text: "", error: toReport(lost) }, false);
        return undefined;
      }),
    );
}
