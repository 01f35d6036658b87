import type { Command } from "commander";
import { requireModel } from "../shared/devices/catalogue.ts";
import type { BusTarget, Target } from "../shared/devices/target.ts";
import { MultidropError } from "../shared/errors.ts";
import { isModbusTcpPort } from "../shared/lan/network-port.ts";
import type { Connection } from "../shared/protocols/connection.ts";
import {
  baudOption,
  booleanOption,
  choiceOption,
  endCharOption,
  formatOption,
  integerOption,
  macOption,
  protocolOption,
  timeoutOption,
} from "./parse.ts";

export interface LineOptions {
  port?: string;
  baud?: string;
  protocol?: string;
  format: string;
  checksum: string;
  endChar?: string;
  timeout?: string;
}

export interface ModuleOptions extends LineOptions {
  address?: string;
  model?: string;
}

export interface LoginOptions {
  user?: string;
  password?: string;
}

export interface TargetOptions extends ModuleOptions, LoginOptions {
  mac?: string;
  network?: string;
  route?: string;
}

/** `execute` applies it to every line. */
export function addGapOption(command: Command): Command {
  return command.option("--gap <ms>", "quiet after each reply, for devices that need it (default: learned)");
}

export function addLineOptions(command: Command): Command {
  command
    .option("--port <port>", "COM3, /dev/ttyUSB0, demo, or host:port after tcp://, udp://, rfc2217:// or modbus-tcp://")
    .option("--baud <rate>", "baud rate (default: 9600)")
    .option("--protocol <name>", "dcon, rtu or ascii (default: dcon; not needed on modbus-tcp://)")
    .option("--format <format>", "parity, data bits and stop bits", "N81")
    .option("--checksum <on|off>", "DCON checksum", "off")
    .option("--end-char <name>", "a converter's end character: cr, crlf, lf, lfcr or none (default: cr)")
    .option("--timeout <ms>", "wait for each reply (default: computed from the baud rate)");
  return addGapOption(command);
}

export function addModuleOptions(command: Command): Command {
  return addLineOptions(command)
    .option("--address <address>", "module address, like 5 or 0x1F")
    .option("--model <model>", "what the module is, where its own answer is not enough, like tM-C8");
}

export function addLoginOptions(command: Command): Command {
  return command
    .option("--user <name>", "a serial server's login (default: admin)")
    .option("--password <password>", "its password (default: MULTIDROP_PASSWORD, or admin)");
}

/** An RS-485 module or a serial server. */
export function addTargetOptions(command: Command): Command {
  addModuleOptions(command).option("--mac <mac>", "a serial server on the LAN, like 00:71:77:7c:42:2f");
  return addLoginOptions(command)
    .option("--network <name>", "demo, for a --mac on the simulated LAN")
    .option("--route <route>", "a serial server on --port itself: cfg, at or t24");
}

function requirePort({ port }: LineOptions): string {
  if (port) return port;
  throw new MultidropError("usage", "--port is missing.", "List the ports with `multidrop ports`, or try --port demo.");
}

export type LineTarget = Omit<Connection, "address"> & { port: string; timeoutMs?: number };

export function parseLine(options: LineOptions): LineTarget {
  const protocol = protocolOption(options.protocol ?? (isModbusTcpPort(options.port ?? "") ? "rtu" : "dcon"));
  const timeoutMs = timeoutOption(options.timeout);
  return {
    port: requirePort(options),
    baud: baudOption(options.baud ?? "9600"),
    format: formatOption(options.format),
    protocol,
    checksum: booleanOption("--checksum", options.checksum) && protocol === "dcon",
    ...(options.endChar === undefined ? {} : { endChar: endCharOption(options.endChar) }),
    ...(timeoutMs === undefined ? {} : { timeoutMs }),
  };
}

function modelOf({ model }: ModuleOptions): { model?: string } {
  return model === undefined ? {} : { model: requireModel(model).name };
}

export function parseBusTarget(options: ModuleOptions): BusTarget {
  const line = parseLine(options);
  if (options.address === undefined) {
    throw new MultidropError("usage", "--address is missing.", `Find it with \`multidrop scan --port ${line.port}\`.`);
  }
  // Address 0 is Modbus's broadcast: a write to it would reach every module. Over TCP it is a unit like any other.
  const [lowest, highest] = line.protocol === "dcon" || isModbusTcpPort(line.port) ? [0, 255] : [1, 247];
  const address = integerOption("--address", options.address, lowest, highest);
  const anyEndChar = line.protocol === "dcon" && options.endChar === undefined;
  return { kind: "bus", ...line, address, ...modelOf(options), ...(anyEndChar ? { anyEndChar } : {}) };
}

export function parseLogin({ user, password = process.env.MULTIDROP_PASSWORD }: LoginOptions): LoginOptions {
  return { ...(user === undefined ? {} : { user }), ...(password === undefined ? {} : { password }) };
}

export function parseTarget(options: TargetOptions): Target {
  if (options.mac !== undefined) {
    // `--port demo` reads as naturally as `--network demo`.
    const network = options.network ?? (options.port === "demo" ? "demo" : undefined);
    if (options.address !== undefined || (options.port ?? "demo") !== "demo") {
      throw new MultidropError("usage", "Give either --mac, or --port and --address.");
    }
    const onNetwork = network === undefined ? {} : { network: choiceOption("--network", network, ["demo"]) };
    return { kind: "lan", mac: macOption(options.mac), ...onNetwork, ...modelOf(options), ...parseLogin(options) };
  }
  if (options.route === undefined) return parseBusTarget(options);

  const route = choiceOption("--route", options.route, ["cfg", "at", "t24"]);
  // AT commands run at the server's own baud rate, which leaves the factory as 115200.
  const { port, baud, format } = parseLine({ ...options, baud: options.baud ?? (route === "at" ? "115200" : "9600") });
  return { kind: "console", port, baud, format, route, ...modelOf(options) };
}

/** The options that reach this target again, to paste into the next command. */
export function targetFlags(target: Target): string {
  if (target.kind === "lan") return `--mac ${target.mac}${target.network ? ` --network ${target.network}` : ""}`;
  const flags = [`--port ${target.port}`, `--baud ${target.baud}`];
  if (target.format !== "N81") flags.push(`--format ${target.format}`);
  if (target.kind === "console") return [...flags, `--route ${target.route}`].join(" ");
  flags.push(`--address ${target.address}`, `--protocol ${target.protocol}`);
  if (target.checksum) flags.push("--checksum on");
  if ((target.endChar ?? "cr") !== "cr") flags.push(`--end-char ${target.endChar}`);
  return flags.join(" ");
}
