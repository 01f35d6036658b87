import { replyAddress } from "../../protocols/dcon.ts";
import type { Model } from "../model.ts";
import { type DconCommand, READ_NAME } from "./dcon-command.ts";

export const BROADCASTS: Record<string, string> = {
  "~**": "Host OK, to all modules",
  "#**": "Take a synchronized sample, to all modules",
};

/** The same letters mean different things from model to model, so an unknown one has only the query of its name. */
export function dconCommands(model: Model | undefined): readonly DconCommand[] {
  return model?.words?.().commands ?? [READ_NAME];
}

export function dconAddress(text: string): number | undefined {
  return /^.[0-9A-F]{2}/i.test(text) ? Number.parseInt(text.slice(1, 3), 16) : undefined;
}

/** A converter answers these with its serial device's own words, which need not look like DCON. */
export function bringsDeviceData(request: string): boolean {
  return /^[^$#%@~]|^\$..U[RA]?$/.test(request);
}

function withoutAddress(request: string): string {
  return request.charAt(0) + request.slice(3);
}

export function findDconCommand(request: string, model: Model | undefined): DconCommand | undefined {
  const text = withoutAddress(request);
  return dconCommands(model).find(({ pattern }) => pattern.test(text));
}

/** Takes the text without checksum and end character. */
export function explainDconRequest(request: string, model: Model | undefined): string {
  if (Object.hasOwn(BROADCASTS, request)) return BROADCASTS[request] ?? "";
  const address = dconAddress(request);
  if (address === undefined) return "Not a DCON command";
  const command = findDconCommand(request, model);
  if (!command) {
    const reason = model ? `not a known command of the ${model.name}` : "model not known, so not decoded";
    return `Address ${address}: ${reason}`;
  }
  const values = command.pattern.exec(withoutAddress(request)) ?? [];
  const fields = command.fields.map((name, index) => `${name} ${values[index + 1]}`).join(", ");
  return `Address ${address}: ${command.title}${fields && ` (${fields})`}`;
}

export function explainDconReply(request: string, reply: string, model: Model | undefined): string {
  if (/^\?([0-9A-F]{2})?$/i.test(reply)) return "Refused: the command or its value is not allowed now";
  if (bringsDeviceData(request)) return "Data from the serial device";
  if (!/^[!>]/.test(reply)) return "Not a DCON reply";
  const command = findDconCommand(request, model);
  if (reply === "!" && command) return "Ignored: the host watchdog has timed out";
  if (!command) return model ? "Accepted" : "Accepted; model not known, so not decoded";
  const [asked, signer] = [dconAddress(request), replyAddress(reply)];
  // A write may change the address, and in INIT mode a module at 00 signs with its stored one.
  if (command.effect === "read" && !command.unaddressed && asked && signer !== undefined && signer !== asked) {
    return `From another address, ${signer}`;
  }
  const data = reply.slice(reply.startsWith(">") || command.unaddressed ? 1 : 3);
  if (!command.reply) return data ? `Done: ${data}` : "Done";
  return command.reply(data) || `Unexpected data: ${data || "none"}`;
}
