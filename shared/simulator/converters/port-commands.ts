import { hex } from "../../bytes.ts";
import { type Command, type Outcome, REFUSED, type Scene, SILENCE } from "./command.ts";
import { factoryMemory, type Mode, type PortMemory, passesModbus, type Side, terminatorOf } from "./memory.ts";

const BAUDS = [300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const PARITIES = "NEOMS";
const LONGEST_TIMEOUT_MS = 4_294_967_259;

/** Gives the value when none follows the command, and otherwise stores the new one if it is allowed. */
function stored(present: string | number, given: string, allowed: boolean, store: () => void): Outcome {
  if (given === "") return String(present);
  if (!allowed) return REFUSED;
  store();
  return "";
}

function sideOf({ memory, port }: Scene, digit: string): Side {
  return digit === "0" ? memory.host : port;
}

function allowsFormat({ hardware, channel }: Scene, digit: string, format: string): boolean {
  if (hardware.tiny) return /^[NEOMS][5-8][12]$/.test(format);
  if (digit === "0") return /^[NEO][78]1$/.test(format);
  return /^[NEO][78][12]$/.test(format) && !(channel.name === "COM1" && /^[EO]82$/.test(format));
}

function formatPart(letter: string, position: number): Command {
  return {
    pattern: new RegExp(`^\\$${letter}([01])(\\d?)$`),
    tiny: true,
    run(scene, digit, given) {
      const side = sideOf(scene, digit);
      const parts = [...side.format];
      const present = position === 0 ? PARITIES.indexOf(side.format.charAt(0)) : side.format.charAt(position);
      parts[position] = position === 0 ? PARITIES.charAt(Number(given)) : given;
      const format = parts.join("");
      return stored(present, given, allowsFormat(scene, digit, format), () => Object.assign(side, { format }));
    },
  };
}

function endMode(scene: Scene, digit: string, given: string): Outcome {
  const { hardware, memory, version } = scene;
  const modes: Mode[] = hardware.tiny ? ["cr", "crlf", "lfcr", "lf", "none"] : ["cr", "crlf", "lf", "lfcr", "none"];
  if (!hardware.tiny && version >= 4) modes.push("modbus-ascii", "modbus-rtu");
  const side = sideOf(scene, digit);
  const endChar = modes[Number(given)] ?? "none";
  const [wasModbus, isModbus] = [passesModbus(side), passesModbus({ ...side, endChar })];
  const allowed = Number(given) < modes.length && (digit === "0" || isModbus || !wasModbus);
  return stored(modes.indexOf(side.endChar), given, allowed, () => {
    const takesAll = digit === "0" ? wasModbus || isModbus : isModbus && !wasModbus;
    for (const changed of takesAll ? [memory.host, ...memory.ports] : [side]) changed.endChar = endChar;
  });
}

function portSwitch(letter: string, key: "prefix" | "bypass" | "latestOnly" | "keepLast", since: number): Command {
  return {
    pattern: new RegExp(`^\\$${letter}(\\d?)$`),
    since,
    tiny: key === "prefix",
    run: ({ hardware, memory, port }, given) =>
      stored(Number(port[key]), given, Number(given) < 2, () => {
        // A tM-752N has one switch for the module.
        for (const changed of hardware.tiny ? memory.ports : [port]) changed[key] = given === "1";
      }),
  };
}

function timeout(scene: Scene, digit: string, given: string): Outcome {
  const [owner, key] = [
    sideOf(scene, digit) as PortMemory,
    digit === "2" ? "characterTimeoutMs" : "timeoutMs",
  ] as const;
  return stored(owner[key], given, Number(given) <= LONGEST_TIMEOUT_MS, () =>
    Object.assign(owner, { [key]: Number(given) }),
  );
}

function readBuffer({ channel, port }: Scene, ifEmpty: Outcome): Outcome {
  if (channel.count === 0 && port.minLength === 0) return ifEmpty;
  return { data: channel.takeOut(true), prefixed: port.prefix };
}

function readAllBuffers({ channels, memory }: Scene): Outcome {
  const codes = memory.separator.slice(1).match(/../g) ?? [];
  const bytes = String.fromCharCode(...codes.map((code) => Number.parseInt(code, 16)));
  const separator = memory.separator === "1" ? terminatorOf(memory.host.endChar) : bytes;
  return { data: channels.map((channel) => channel.takeOut(false)).join(separator), prefixed: false };
}

function restoreFactory({ hardware, version, memory }: Scene, given: string): Outcome {
  if (given !== "1") return REFUSED;
  // The manual's table of what is restored has neither the address nor the outputs.
  const { address, powerOn, safe } = memory;
  Object.assign(memory, factoryMemory(hardware, version), { address, powerOn, safe });
  return "";
}

function configuration({ memory: { host, checksum } }: Scene): Outcome {
  const parity = PARITIES.indexOf(host.format.charAt(0));
  return `40${hex(BAUDS.indexOf(host.baud) + 1, 1)}${host.format[1]}${parity}${Number(checksum)}`;
}

/** Line settings, port settings and buffers: sections 7.4.1 to 7.4.33, and chapter 5 of the tM-752N's manual. */
export const PORT_COMMANDS: readonly Command[] = [
  { pattern: /^\$M$/, tiny: true, run: ({ hardware }) => hardware.name },
  { pattern: /^\$F$/, run: ({ firmware }) => firmware },
  { pattern: /^\$2$/, run: configuration },
  { pattern: /^\$A$/, tiny: true, run: ({ memory }) => ({ frame: `!${hex(memory.address)}` }) },
  {
    pattern: /^\$A([0-9A-F]{2})$/,
    tiny: true,
    run: ({ memory }, given) =>
      stored("", given, true, () => Object.assign(memory, { address: Number.parseInt(given, 16) })),
  },
  {
    pattern: /^\$B([01])(\d*)$/,
    tiny: true,
    run(scene, digit, given) {
      const [side, baud] = [sideOf(scene, digit), Number(given)];
      const allowed = BAUDS.includes(baud) && !(scene.hardware.tiny && baud < 1200);
      return stored(side.baud, given, allowed, () => Object.assign(side, { baud }));
    },
  },
  formatPart("P", 0),
  formatPart("D", 1),
  formatPart("O", 2),
  {
    pattern: /^\$6(.*)$/s,
    tiny: true,
    run({ hardware, port }, alias) {
      if (alias.length > (hardware.tiny ? 15 : 50)) return REFUSED;
      port.alias = alias;
      return "";
    },
  },
  { pattern: /^\$7$/, tiny: true, run: ({ port }) => port.alias },
  {
    pattern: /^\$K(\d?)$/,
    tiny: true,
    run: ({ memory }, given) =>
      stored(Number(memory.checksum), given, Number(given) < 2, () =>
        Object.assign(memory, { checksum: given === "1" }),
      ),
  },
  { pattern: /^\$T([01])(\d?)$/, tiny: true, run: endMode },
  {
    pattern: /^\$W$/,
    run: ({ hardware, channel }) => (hardware.handshake.includes(channel.name) ? String(Number(channel.cts)) : REFUSED),
  },
  {
    pattern: /^\$X([01])$/,
    run: ({ hardware, channel }, given) =>
      stored("", given, hardware.handshake.includes(channel.name), () =>
        Object.assign(channel, { rts: given === "1" }),
      ),
  },
  { pattern: /^\$I(\d)$/, since: 3.08, run: restoreFactory },
  {
    pattern: /^\$C(.?)$/s,
    tiny: true,
    run: ({ port }, delimiter) =>
      stored(port.delimiter, delimiter, !"$~#@%>!?\r\n".includes(delimiter), () => Object.assign(port, { delimiter })),
  },
  { pattern: /^\$D$/, run: ({ port }) => port.delimiter },
  { pattern: /^\$J([012])(\d*)$/, since: 3, tiny: true, run: timeout },
  { pattern: /^\$G0(\d*)$/, run: (_scene, given) => (given === "" ? "1" : REFUSED) },
  {
    pattern: /^\$G1(\d*)$/,
    run({ port, channel }, given) {
      const allowed = channel.name !== "COM1" && ["1", "4", "8", "14"].includes(given);
      return stored(port.triggerLevel, given, allowed, () => Object.assign(port, { triggerLevel: Number(given) }));
    },
  },
  portSwitch("E", "prefix", 3.05),
  portSwitch("H", "bypass", 3.08),
  portSwitch("N", "latestOnly", 4),
  portSwitch("S", "keepLast", 4),
  { pattern: /^\$U$/, tiny: true, run: (scene) => readBuffer(scene, SILENCE) },
  {
    pattern: /^\$UR$/,
    since: 4,
    tiny: true,
    run: (scene) => (scene.port.minLength > 0 ? REFUSED : readBuffer(scene, { data: "N/A", prefixed: false })),
  },
  { pattern: /^\$UA$/, since: 4, run: readAllBuffers },
  { pattern: /^\$U(C)$/, since: 4, run: ({ channel }, given) => stored("", given, true, () => channel.clear()) },
  { pattern: /^\$UN$/, since: 4, run: ({ channel }) => String(channel.count) },
  {
    pattern: /^\$UL(\d{3}|)$/,
    since: 4,
    run: ({ port }, given) =>
      stored(String(port.minLength).padStart(3, "0"), given, Number(given) < 256, () =>
        Object.assign(port, { minLength: Number(given) }),
      ),
  },
  {
    pattern: /^\$UD([0-9A-F]{2}|)$/,
    since: 4,
    run: ({ port }, given) =>
      stored(hex(port.pad), given, true, () => Object.assign(port, { pad: Number.parseInt(given, 16) })),
  },
  {
    pattern: /^\$US([0-9A-F]*)$/,
    since: 4,
    run: ({ memory }, separator) =>
      stored(memory.separator, separator, /^([01]|2..|3....)$/.test(separator), () =>
        Object.assign(memory, { separator }),
      ),
  },
];
