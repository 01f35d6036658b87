import { sleep } from "../../bus/clock.ts";
import { textToBytes } from "../../bytes.ts";
import { hasCode, isLostReply, MultidropError } from "../../errors.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import { atFramer, patternFramer } from "../../protocols/t2-serial.ts";
import type { Values } from "../setting.ts";
import { type Console, onceMoreIfLost, restartAndWait, talk } from "./console.ts";
import { T2_MODEL } from "./models.ts";
import type { Route, Section } from "./route.ts";

/** One AT command: how its comma-separated fields map to settings, and back. */
interface AtCommand {
  name: string;
  /** Undefined when the fields are not what the command should return. */
  decode(fields: string[]): Values | undefined;
  /** Takes the fields as read, so that those we do not model are sent back. */
  encode(values: Values, fields: string[]): unknown[];
}

const PARITY_WORDS: Record<string, string> = { N: "NONE", E: "EVEN", O: "ODD", M: "MASK", S: "SPACE" };
const MODE_WORDS: Record<string, string> = {
  "tcp-server": "TCPS",
  "tcp-client": "TCPC",
  "udp-server": "UDPS",
  "udp-client": "UDPC",
  "http-client": "HTPC",
};
/** `+++` counts only when it arrives alone, and the module needs a moment after it has left AT mode. */
const GUARD_MS = 100;
const FACTORY_LINE: SerialSettings = { baud: 115200, format: "N81" };
const isNumber = (text: string | undefined): boolean => /^\d+$/.test(text ?? "");

const COMMANDS: AtCommand[] = [
  {
    name: "WANN",
    decode: ([mode = "", ip, mask, gateway]) =>
      ip && mask && gateway
        ? { "network.dhcp": /dhcp/i.test(mode), "network.ip": ip, "network.mask": mask, "network.gateway": gateway }
        : /dhcp/i.test(mode)
          ? { "network.dhcp": true, "network.ip": "0.0.0.0", "network.mask": "0.0.0.0", "network.gateway": "0.0.0.0" }
          : undefined,
    encode(values) {
      if (values["network.dhcp"]) return ["DHCP"];
      if (values["network.ip"] === "0.0.0.0" || values["network.mask"] === "0.0.0.0") {
        throw new MultidropError("invalid-value", "Without DHCP, the module needs an address and a mask.");
      }
      return ["STATIC", values["network.ip"], values["network.mask"], values["network.gateway"]];
    },
  },
  {
    name: "SOCK",
    decode: ([word = "", host = "", port]) =>
      isNumber(port)
        ? {
            "socket.mode": Object.keys(MODE_WORDS).find((mode) => MODE_WORDS[mode] === word.toUpperCase()) ?? word,
            "socket.remoteHost": host,
            "socket.remotePort": Number(port),
          }
        : undefined,
    encode: (values, [word]) => [
      MODE_WORDS[String(values["socket.mode"])] ?? word,
      values["socket.remoteHost"],
      values["socket.remotePort"],
    ],
  },
  {
    name: "SOCKPORT",
    decode: ([port]) => (isNumber(port) ? { "socket.localPort": Number(port) } : undefined),
    encode: (values) => [values["socket.localPort"]],
  },
  {
    name: "UART",
    decode: ([baud, dataBits, stopBits, parity]) =>
      isNumber(baud) && parity
        ? { "serial.baud": Number(baud), "serial.format": `${parity.charAt(0).toUpperCase()}${dataBits}${stopBits}` }
        : undefined,
    encode(values, fields) {
      const [parity = "", dataBits, ...stopBits] = String(values["serial.format"]);
      return [values["serial.baud"], dataBits, stopBits.join(""), PARITY_WORDS[parity], ...fields.slice(4)];
    },
  },
];

/** AT commands at the module's working line settings. Each piece of work leaves AT mode again. */
export async function atRoute(port: Console): Promise<Route> {
  let settings: SerialSettings = { baud: port.target.baud, format: port.target.format };
  /** Tried when `settings` fail: the module may take up written line settings at any point up to its restart. */
  let alternative: SerialSettings | undefined;
  const lacking = new Set<AtCommand>();

  async function at(command: string, through = port): Promise<string> {
    // The manual ends this one command with CR LF.
    const ending = command.startsWith("UART=") ? "\r\n" : "\r";
    const reply = await talk(through, settings, textToBytes(`AT+${command}${ending}`), atFramer);
    if (reply.ok) return reply.value;
    throw new MultidropError("refused", `The module answered AT+${command} with error ${reply.error || "ERR"}.`);
  }

  async function handshake(): Promise<void> {
    await sleep(port.line.clock, GUARD_MS, port.signal);
    try {
      await talk(port, settings, textToBytes("+++"), patternFramer(/a/));
      await talk(port, settings, textToBytes("a"), patternFramer(/\+ ?ok/i));
    } catch (error) {
      if (!isLostReply(error)) throw error;
      // A module that was left in AT mode ignores the handshake. Any reply to a command shows that it is there.
      await talk(port, settings, textToBytes("AT+VER\r"), atFramer);
    }
  }

  async function enter(): Promise<void> {
    try {
      await handshake();
    } catch (error) {
      if (!isLostReply(error) || !alternative) throw error;
      [settings, alternative] = [alternative, settings];
      await handshake();
    }
  }

  async function inAtMode<Result>(work: () => Promise<Result>): Promise<Result> {
    await enter();
    try {
      return await work();
    } finally {
      // Also after Stop: in AT mode the module passes no data. The work's own outcome is the one to report.
      await at("ENTM", { ...port, signal: undefined }).catch(() => undefined);
    }
  }

  async function readSection(command: AtCommand): Promise<Section[]> {
    let fields: string[];
    try {
      fields = (await onceMoreIfLost(() => at(command.name))).split(",").map((field) => field.trim());
    } catch (error) {
      // The manual gives no error reply, so firmware that lacks a command may ignore it.
      if (isLostReply(error)) await at("VER");
      else if (!hasCode(error, "refused")) throw error;
      lacking.add(command);
      return [];
    }
    const values = command.decode(fields);
    if (!values) throw new MultidropError("bad-reply", `AT+${command.name} returned "${fields.join()}".`);
    const write = (wanted: Values): Promise<void> =>
      inAtMode(async () => {
        const all = { ...values, ...wanted };
        if (command.name === "UART")
          alternative = { baud: Number(all["serial.baud"]), format: String(all["serial.format"]) };
        await at(`${command.name}=${command.encode(all, fields).join()}`);
      });
    return [{ name: command.name, values, write }];
  }

  async function restartBy(command: () => Promise<unknown>): Promise<void> {
    await enter();
    await restartAndWait(port, command, () => inAtMode(async () => undefined));
  }

  return {
    model: T2_MODEL,
    firmware: await inAtMode(() => at("VER")),
    target: () => ({ ...port.target, ...settings }),
    read: () =>
      inAtMode(async () => {
        const sections: Section[] = [];
        for (const command of COMMANDS) if (!lacking.has(command)) sections.push(...(await readSection(command)));
        return sections;
      }),
    restart: () => restartBy(() => at("Z")),
    factoryReset: () =>
      restartBy(async () => {
        alternative = FACTORY_LINE;
        // Later firmware renamed the command.
        await at("CLEAR").catch((error: unknown) => (hasCode(error, "refused") ? at("RELD") : Promise.reject(error)));
      }),
  };
}
