import { MultidropError } from "../../../errors.ts";
import { badReply, ifAnswered } from "../../replies.ts";
import { type Domain, oneOf, type SettingValue, type Values } from "../../setting.ts";
import {
  CHARACTER,
  checkSeparator,
  decimal,
  FLAG,
  HEX_BYTE,
  listed,
  normalizeSeparator,
  SEPARATOR,
  TEXT,
} from "../codecs.ts";
import { awaitTrueReply } from "../foreign-replies.ts";
import { formatPaths, formatsOf } from "../formats.ts";
import type { Session } from "../session.ts";
import { type Port, portKey, type Spec, sharedPrefixKeys } from "../specs.ts";
import { portEndMode } from "./end-modes.ts";
import { type ConverterSetting, type Field, field, formatCommand, readFormat } from "./fields.ts";
import { baudDomain, factoryBaud } from "./line.ts";

export const SHARED_GROUP = "All ports";

const TIMEOUT: Domain = { kind: "number", min: 0, max: 4_294_967_259, step: 1, unit: "ms" };
const MOST_ALIAS_READS = 12;
const SWITCH = { domain: { kind: "boolean" }, factory: false } as const;
/** They start the commands and replies of DCON. */
const RESERVED_DELIMITERS = "$~#@%>!?";

function checkDelimiter(text: string): string | undefined {
  if (/^[\x21-\x7e]$/.test(text) && !RESERVED_DELIMITERS.includes(text)) return undefined;
  return `Use one visible ASCII character other than ${[...RESERVED_DELIMITERS].join(" ")}.`;
}

function formatDomain(spec: Spec, port: Port): Domain {
  const hint = "COM1 carries at most 10 bits of data, parity and stop.";
  return { ...oneOf(formatsOf(spec, port)), ...(port.name === "COM1" && { hint }) };
}

async function writeFormat(session: Session, port: Port, value: SettingValue): Promise<void> {
  const from = await readFormat(session, port);
  const [path] = formatPaths(from, String(value), formatsOf(session.spec, port));
  if (!path) throw new MultidropError("unsupported", `${port.name} cannot go from ${from} to ${value}.`);
  for (const step of path) await session.write(formatCommand(step, port), port);
}

/** Any text can be an alias, so on a port that sends unasked, only one that is given again and again is believed. */
async function readAlias(session: Session, port: Port): Promise<string> {
  const streams = session.has("bypassToHost") && (await ifAnswered(session.read("$AAH", FLAG, port)));
  if (!streams) return session.read("$AA7", TEXT, port);
  const replies: string[] = [];
  while (replies.length < MOST_ALIAS_READS) {
    const reply = await session.ask("$AA7", port);
    if (replies.length >= 2 && replies.slice(-2).every((earlier) => earlier === reply)) return reply;
    replies.push(reply);
    await awaitTrueReply(session.client);
  }
  throw badReply(replies.at(-1) ?? "", "the same alias each time");
}

/** Both timeouts are written in the order that keeps the response timeout the longer one throughout. */
function timeoutField(port: Port, command: string): Field {
  const write = async (session: Session, _value: SettingValue, values: Values): Promise<void> => {
    const commands: string[] = [];
    for (const [name, timeout] of [
      ["characterTimeoutMs", "$AAJ2"],
      ["responseTimeoutMs", "$AAJ1"],
    ] as const) {
      const wanted = values[portKey(port, name)];
      if (wanted === undefined) continue;
      const held = await session.read(timeout, decimal(), port);
      if (timeout === "$AAJ1" && Number(wanted) > held) commands.unshift(timeout + wanted);
      else if (wanted !== held) commands.push(timeout + wanted);
    }
    for (const next of commands) await session.write(next, port);
  };
  return { ...field(command, decimal(), port), write, batch: `${port.name} timeouts` };
}

export function portSettings(spec: Spec, port: Port): ConverterSetting[] {
  const named = (name: string, label: string) =>
    ({
      key: portKey(port, name),
      label: `${port.name} ${label}`,
      tab: "com-port",
      group: port.name,
      effect: "now",
    }) as const;
  const triggerLevel: ConverterSetting = {
    ...named("triggerLevel", "trigger level"),
    help: "How many characters the port collects before it hands them on. Lower it if data is lost.",
    domain: oneOf([1, 4, 8, 14]),
    factory: 8,
    ...field("$AAG1", decimal(), port),
  };
  return [
    {
      ...named("baud", "baud rate"),
      help: "The speed of the device on this port.",
      domain: baudDomain(spec),
      factory: factoryBaud(spec),
      ...field("$AAB1", decimal(), port),
    },
    {
      ...named("format", "format"),
      help: "Parity, data bits and stop bits of the device on this port.",
      domain: formatDomain(spec, port),
      factory: "N81",
      read: (session) => readFormat(session, port),
      write: (session, value) => writeFormat(session, port, value),
    },
    portEndMode(spec, port),
    {
      ...named("delimiter", "delimiter"),
      help: "A message that starts with this character and the port's address is passed on to the device.",
      domain: { kind: "text", minLength: 1, maxLength: 1, check: checkDelimiter },
      factory: ":",
      ...field("$AAC", CHARACTER, port),
    },
    {
      ...named("alias", "alias"),
      help: "A name for the device, kept in the converter.",
      domain: { kind: "text", maxLength: spec.series === "i-752n" ? 50 : 15 },
      factory: "",
      ...field("$AA6", TEXT, port),
      read: (session) => readAlias(session, port),
    },
    {
      ...named("responseTimeoutMs", "response timeout"),
      help: "Timeout 1: how long the device may take to answer. A later answer goes to the buffer.",
      domain: TIMEOUT,
      factory: 1000,
      needs: "timeouts",
      ...timeoutField(port, "$AAJ1"),
    },
    {
      ...named("characterTimeoutMs", "character timeout"),
      help: "Timeout 2: the silence that ends an answer without an end character.",
      domain: TIMEOUT,
      factory: 0,
      needs: "timeouts",
      ...timeoutField(port, "$AAJ2"),
    },
    ...(spec.series === "i-752n" && port.name !== "COM1" ? [triggerLevel] : []),
    {
      ...named("addressPrefix", "address prefix"),
      help:
        sharedPrefixKeys(spec).length > 0
          ? "Puts ! and the port's address before the device's data. One switch serves all the ports."
          : "Puts ! and the port's address before the device's data.",
      ...SWITCH,
      needs: "addressPrefix",
      ...field("$AAE", FLAG, port),
    },
    {
      ...named("bufferMode", "buffer mode"),
      help: "Of the messages that nobody asked for: all until the buffer is full, or only the latest.",
      domain: {
        kind: "choice",
        choices: [
          { value: "queue", label: "Keep all" },
          { value: "latest", label: "Keep latest" },
        ],
      },
      factory: "queue",
      needs: "bufferCommands",
      ...field("$AAN", listed(["queue", "latest"]), port),
    },
    {
      ...named("keepLastMessage", "keep last message"),
      help: "The last message stays in the buffer, and is given again until a new one comes.",
      ...SWITCH,
      needs: "bufferCommands",
      ...field("$AAS", FLAG, port),
    },
    {
      ...named("minLength", "minimum length"),
      help: "A shorter message from the buffer is padded to this many characters. 0 turns padding off.",
      domain: { kind: "number", min: 0, max: 255, step: 1 },
      factory: 0,
      needs: "bufferCommands",
      ...field("$AAUL", decimal(3), port),
    },
    {
      ...named("padChar", "pad character"),
      help: "The code of the character that pads a short message: 32 is a space.",
      domain: { kind: "number", min: 0, max: 255, step: 1, hex: true },
      factory: 0x20,
      needs: "bufferCommands",
      ...field("$AAUD", HEX_BYTE, port),
    },
    {
      ...named("bypassToHost", "bypass to host"),
      help: "Sends the device's messages onto the bus unasked, instead of keeping them in the buffer.",
      ...SWITCH,
      needs: "bypassToHost",
      ...field("$AAH", FLAG, port),
    },
  ];
}

export function sharedSettings(spec: Spec): ConverterSetting[] {
  const place = { tab: "com-port", group: SHARED_GROUP, effect: "now" } as const;
  const commandTimeout = field("$AAJ0", decimal());
  return [
    {
      key: "separator",
      label: "Separator",
      help: "Between the messages when all buffers are read at once: none, end-char, or one or two bytes in hex.",
      ...place,
      domain: { kind: "text", maxLength: 8, normalize: normalizeSeparator, check: checkSeparator },
      factory: "none",
      needs: "bufferCommands",
      ...field("$AAUS", SEPARATOR),
    },
    {
      key: "commandTimeoutMs",
      label: "Command timeout",
      help: "Timeout 0: the silence that ends a command, while the RS-485 side has no end character.",
      ...place,
      domain: TIMEOUT,
      factory: spec.series === "i-752n" ? 0 : 1000,
      needs: "timeouts",
      ...commandTimeout,
      write(session, value, values) {
        session.allowForSilence(values);
        return commandTimeout.write(session, value, values);
      },
    },
  ];
}
