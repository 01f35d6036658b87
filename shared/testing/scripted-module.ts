import type { ClientOptions, ModuleClient } from "../bus/client.ts";
import type { OpenLink } from "../bus/link.ts";
import { createClient } from "../bus/module-client.ts";
import { createLine } from "../bus/queued-line.ts";
import type { TrafficEntry } from "../bus/traffic.ts";
import { bytesToHex, bytesToText, hexToBytes, textToBytes } from "../bytes.ts";
import type { Connection } from "../protocols/connection.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { VirtualClock } from "./virtual-clock.ts";

/** Null is silence. A list is used up in order, and its last entry then repeats. */
export type Script = Record<string, string | null | (string | null)[]>;

export interface ScriptedModule {
  client: ModuleClient;
  clock: VirtualClock;
  /** The requests so far, written as the script's keys are. */
  sent: string[];
  /** Called with each request, before it is answered. */
  onRequest?: (request: string) => void;
}

function usualReply(identityQuery: string, isDcon: boolean): string {
  if (isDcon) return `!${identityQuery.slice(1, 3)}${identityQuery.endsWith("M") ? "SCRIPT" : "V1"}`;
  return `${identityQuery.slice(0, 5)} 04 12 34 56 78`;
}

/**
 * A module that knows only the frames it is given, as the manuals print them: DCON text without its end character, or
 * Modbus RTU hex without its CRC. The identity queries by which the line keeps in step are answered beside the script.
 */
export function scriptedModule(
  script: Script,
  connection: Partial<Connection> = {},
  options: ClientOptions = { priority: "user" },
): ScriptedModule {
  const clock = new VirtualClock();
  const sent: string[] = [];
  const isDcon = (connection.protocol ?? "dcon") === "dcon";
  const encode = (reply: string): Uint8Array =>
    isDcon ? textToBytes(`${reply}\r`) : encodeRtu(hexToBytes(reply)[0] ?? 0, hexToBytes(reply).subarray(1));
  let isLinesOwn = false;
  const onTraffic = ({ direction, note }: TrafficEntry): void => {
    if (direction === "sent") isLinesOwn = note !== undefined;
  };
  const open: OpenLink = async (_settings, events) => ({
    latencyMs: 0,
    configure: async () => {},
    close: async () => {},
    async write(bytes) {
      const request = isDcon ? bytesToText(bytes).trim() : bytesToHex(bytes.subarray(0, -2));
      if (request === "") return;
      if (isLinesOwn) {
        const reply = [script[request]].flat()[0] ?? usualReply(request, isDcon);
        clock.after(25, () => events.onData(encode(reply)));
        return;
      }
      const replies = [script[request]].flat();
      const reply = replies[Math.min(sent.filter((earlier) => earlier === request).length, replies.length - 1)];
      sent.push(request);
      module.onRequest?.(request);
      if (reply) clock.after(25, () => events.onData(encode(reply)));
    },
  });
  const place: Connection = { address: 1, baud: 9600, format: "N81", protocol: "dcon", checksum: false, ...connection };
  const module: ScriptedModule = {
    client: createClient(createLine({ port: "script", open, clock, onTraffic }), place, options),
    clock,
    sent,
  };
  return module;
}
