import { MultidropError } from "../../errors.ts";
import { isIp } from "../../protocols/lan-addresses.ts";
import type { Values } from "../setting.ts";

/** One AT command: how its comma-separated fields map to settings, and back. */
export interface AtCommand {
  name: string;
  /** Undefined when the fields are not what the command should return. */
  decode(fields: string[]): Values | undefined;
  /** Takes the fields as read, so that those we do not model are sent back. */
  encode(values: Values, fields: string[]): unknown[];
  /** Its fields are the user's own text, in which a space counts. */
  isText?: boolean;
}

const PARITY_WORDS: Record<string, string> = { N: "NONE", E: "EVEN", O: "ODD", M: "MASK", S: "SPACE" };
const MODE_WORDS: Record<string, string> = {
  "tcp-server": "TCPS",
  "tcp-client": "TCPC",
  "udp-server": "UDPS",
  "udp-client": "UDPC",
  "http-client": "HTPC",
};
const isNumber = (text: string | undefined): boolean => /^\d+$/.test(text ?? "");

function number(name: string, key: string): AtCommand {
  return {
    name,
    decode: ([text]) => (isNumber(text) ? { [key]: Number(text) } : undefined),
    encode: (values) => [values[key]],
  };
}

/** Undefined for any other word. */
export function readSwitch(word: string, on = "ON", off = "OFF"): boolean | undefined {
  const upper = word.trim().toUpperCase();
  return upper === on || upper === off ? upper === on : undefined;
}

function flag(name: string, key: string, on = "ON", off = "OFF"): AtCommand {
  return {
    name,
    decode([word = ""]) {
      const value = readSwitch(word, on, off);
      return value === undefined ? undefined : { [key]: value };
    },
    encode: (values) => [values[key] ? on : off],
  };
}

/** Those of the manual. */
export const BASIC_COMMANDS: readonly AtCommand[] = [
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
  number("SOCKPORT", "socket.localPort"),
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

/** Known from other people's drivers. A setting is offered only if the module's own answer has the expected form. */
export const LATER_COMMANDS: readonly AtCommand[] = [
  {
    name: "DNS",
    decode: ([ip = ""]) => (isIp(ip) ? { "network.dns": ip } : undefined),
    encode: (values) => [values["network.dns"]],
  },
  number("WEBPORT", "network.httpPort"),
  { name: "MID", isText: true, decode: (fields) => ({ name: fields.join() }), encode: ({ name }) => [name] },
  {
    name: "WEBU",
    isText: true,
    // With a comma in either, there is no telling where the password begins.
    decode: ([user, password, ...rest]) => (user && password && rest.length === 0 ? { user, password } : undefined),
    encode: ({ user, password }) => [user, password],
  },
  number("MAXSK", "socket.maxClients"),
  flag("TCPSE", "socket.dropOldest", "KICK", "KEEP"),
  flag("RFCEN", "options.rfc2217"),
  flag("SCSLINK", "options.linkPin"),
  flag("CLIENTRST", "options.restartOnFailure"),
  flag("UARTSET", "options.serialSetup"),
  flag("UARTCLBUF", "options.clearBuffer"),
  number("RSTIM", "options.idleRestartS"),
];
