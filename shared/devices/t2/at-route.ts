import { sleep } from "../../bus/clock.ts";
import { sameBytes, textToBytes } from "../../bytes.ts";
import { hasCode, isLostReply, MultidropError } from "../../errors.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import { blank } from "../../protocols/t2-bytes.ts";
import { atFramer, patternFramer } from "../../protocols/t2-serial.ts";
import type { Values } from "../setting.ts";
import { type AtCommand, BASIC_COMMANDS, LATER_COMMANDS, readSwitch } from "./at-commands.ts";
import { type Console, restartAndWait, talk } from "./console.ts";
import { T2_MODEL } from "./models.ts";
import type { Route, Section } from "./route.ts";

/** `+++` counts only when it arrives alone, and the module needs a moment after it has left AT mode. */
const GUARD_MS = 100;
const FACTORY_LINE: SerialSettings = { baud: 115200, format: "N81" };
/** Each command that is ignored costs seconds, so this many show that the firmware has none of the later ones. */
const MOST_IGNORED = 2;

/** An echo, a reply and a piece of either can all hold the password. */
const hideAll = (bytes: Uint8Array): Uint8Array => blank(bytes, [0, bytes.length]);

function commaProblem(key: string, requested: Values): string | undefined {
  if (!String(requested[key]).includes(",")) return undefined;
  return "An AT command cannot carry a comma. Leave it out, or write this over the network.";
}

/** AT commands at the module's working line settings. Each piece of work leaves AT mode again. */
export async function atRoute(port: Console): Promise<Route> {
  let settings: SerialSettings = { baud: port.target.baud, format: port.target.format };
  /** Tried when `settings` fail: the module may take up written line settings at any point up to its restart. */
  let alternative: SerialSettings | undefined;
  /** By name: the commands that this firmware does not have, and how it showed that. */
  const lacking = new Map<string, "refused" | "ignored">();

  async function at(command: string, through = port): Promise<string> {
    // The manual ends this one command with CR LF.
    const ending = command.startsWith("UART=") ? "\r\n" : "\r";
    const isSecret = command.startsWith("WEBU");
    const request = textToBytes(`AT+${command}${ending}`);
    const reply = await talk(through, settings, request, atFramer, isSecret ? { redact: hideAll } : {});
    if (reply.ok) return reply.value;
    const shown = isSecret ? "WEBU" : command;
    throw new MultidropError("refused", `The module answered AT+${shown} with error ${reply.error || "ERR"}.`);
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

  /** Replies do not name their command. They keep their order, so once the version has come, none is overdue. */
  async function getInStep(): Promise<void> {
    const version = patternFramer(new RegExp(`\\+OK= *${firmware.replace(/\W/g, "\\$&")} *[\r\n]`, "i"));
    const request = textToBytes("AT+VER\r");
    const redact = (bytes: Uint8Array): Uint8Array => (sameBytes(bytes, request) ? bytes : hideAll(bytes));
    await talk(port, settings, request, version, { redact });
  }

  /** Undefined when the firmware lacks the command. The manual gives no error reply, so it may also ignore it. */
  async function query(name: string): Promise<string | undefined> {
    for (let attempt = 1; !lacking.has(name); attempt++) {
      try {
        return await at(name);
      } catch (error) {
        if (hasCode(error, "refused")) lacking.set(name, "refused");
        else if (!isLostReply(error)) throw error;
        else {
          await getInStep();
          if (attempt === 2) lacking.set(name, "ignored");
        }
      }
    }
    return undefined;
  }

  /** False when the module refuses or ignores the command. */
  async function tryTo(command: string): Promise<boolean> {
    try {
      await at(command);
      return true;
    } catch (error) {
      if (isLostReply(error)) await getInStep();
      else if (!hasCode(error, "refused")) throw error;
      return false;
    }
  }

  /** Undefined on later firmware, where `AT+WANN` alone decides. */
  const dhcpSwitch = async (): Promise<boolean | undefined> => readSwitch((await query("DHCPEN")) ?? "");

  /** The manual's firmware takes only static addresses in `AT+WANN`, and has a switch of its own for DHCP. */
  async function writeAddress(line: string, dhcp: boolean): Promise<void> {
    if ((await dhcpSwitch()) === undefined) return void (await at(line));
    await (dhcp ? tryTo(line) : at(line));
    if ((await dhcpSwitch()) === dhcp) return;
    const word = dhcp ? "on" : "off";
    // The manual spells the setting form of this command in another way, which may be a misprint.
    if (!(await tryTo(`DHCPEN=${word}`))) await at(`DHCPGW=${word}`);
  }

  async function readSection(command: AtCommand): Promise<Section[]> {
    const { name, isText } = command;
    const reply = await query(name);
    if (reply === undefined) return [];
    const fields = reply.split(",").map((field) => (isText ? field : field.trim()));
    const values = command.decode(fields);
    if (!values && LATER_COMMANDS.includes(command)) return [];
    if (!values) throw new MultidropError("bad-reply", `AT+${name} returned "${fields.join()}".`);
    if (name === "WANN" && (await dhcpSwitch())) values["network.dhcp"] = true;
    const write = (wanted: Values): Promise<void> =>
      inAtMode(async () => {
        const all = { ...values, ...wanted };
        const line = `${name}=${command.encode(all, fields).join()}`;
        if (name === "UART") alternative = { baud: Number(all["serial.baud"]), format: String(all["serial.format"]) };
        await (name === "WANN" ? writeAddress(line, all["network.dhcp"] === true) : at(line));
      });
    return [{ name, values, write, ...(isText && { conflict: commaProblem }) }];
  }

  async function readAll(): Promise<Section[]> {
    const isEarlyFirmware = (): boolean =>
      LATER_COMMANDS.slice(0, MOST_IGNORED).every(({ name }) => lacking.get(name) === "ignored");
    const sections: Section[] = [];
    for (const command of BASIC_COMMANDS) sections.push(...(await readSection(command)));
    for (const command of LATER_COMMANDS) if (!isEarlyFirmware()) sections.push(...(await readSection(command)));
    return sections;
  }

  async function restartBy(command: () => Promise<unknown>): Promise<void> {
    await enter();
    await restartAndWait(port, command, () => inAtMode(async () => undefined));
  }

  const firmware = (await inAtMode(() => at("VER"))).trim();
  return {
    model: T2_MODEL,
    firmware,
    target: () => ({ ...port.target, ...settings }),
    read: () => inAtMode(readAll),
    restart: () => restartBy(() => at("Z")),
    factoryReset: () =>
      restartBy(async () => {
        alternative = FACTORY_LINE;
        // Later firmware renamed the command.
        await at("CLEAR").catch((error: unknown) => (hasCode(error, "refused") ? at("RELD") : Promise.reject(error)));
      }),
  };
}
