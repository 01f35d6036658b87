import { hex } from "../bytes.ts";
import { channelsUpTo, type IoLayout } from "../devices/io.ts";
import type { HeardCommand, HeardValues } from "./heard-values.ts";

/** A DCON reply that was not heard, put together from those that say the same in another form. */
export interface StandIn {
  reply: string;
  from: HeardCommand[];
}

/** Takes the place of what was not heard. Whatever changes with it is then left out. */
export type Filler = (like: string) => string;

function latest(values: HeardValues, pattern: RegExp): HeardCommand | undefined {
  const found = [...values.commands.values()].filter(({ command }) => pattern.test(command));
  return found.sort((left, right) => right.time - left.time)[0];
}

function allInputs(values: HeardValues, count: number, fill: Filler): StandIn | undefined {
  const singles = channelsUpTo(count).map((channel) => values.commands.get(`#AA${hex(channel, 1)}`));
  const from = singles.filter((single) => single !== undefined);
  const like = from[0]?.reply.slice(1);
  if (!like) return undefined;
  return { reply: `>${singles.map((single) => single?.reply.slice(1) ?? fill(like)).join("")}`, from };
}

function digital(values: HeardValues): StandIn | undefined {
  const heard = values.commands.get("$AA6");
  return heard && /^!.{4}00$/.test(heard.reply) ? { reply: `>${heard.reply.slice(1, 5)}`, from: [heard] } : undefined;
}

/** An output's setpoint is known from the write that set it. Where it is now is not. */
function analogOutput(values: HeardValues, command: string, address: string, fill: Filler): StandIn | undefined {
  const channel = command.charAt(4);
  const write = latest(values, new RegExp(`^#..${channel}(?:[+-][\\d.]+|[0-9A-F]{4})$`));
  const other = values.commands.get(`$AA${command[3] === "6" ? 8 : 6}${channel}`);
  const value = write?.command.slice(4) ?? other?.reply.slice(3);
  if (!value) return undefined;
  return write && command[3] === "6"
    ? { reply: `!${address}${value}`, from: [write] }
    : { reply: `!${address}${fill(value)}`, from: [] };
}

/** A master may use any of DCON's forms, and a driver asks in one. `command` has `AA` for the address. */
export function standInFor(
  command: string,
  address: number,
  values: HeardValues,
  layout: IoLayout,
  fill: Filler,
): StandIn | undefined {
  if (command === "#AA" && layout.ai > 0) return allInputs(values, layout.ai, fill);
  if (command === "@AA" && layout.ai + layout.ao === 0) return digital(values);
  if (/^\$AA[68].$/.test(command) && layout.ao > 0) return analogOutput(values, command, hex(address), fill);
  return undefined;
}
