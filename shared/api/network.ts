import { z } from "zod";
import { valuesSchema } from "../devices/setting.ts";
import type { Discovery } from "../devices/t2/discovery.ts";
import { consoleTargetSchema, lanTargetSchema } from "../devices/target.ts";
import type { ErrorReport } from "../errors.ts";
import { type Card, DEMO_NETWORK } from "../lan/lan.ts";
import { nothing, takes } from "./define.ts";

const onNetwork = z.object({ network: z.literal(DEMO_NETWORK).optional() });
const portNumber = z.int().min(1).max(65535);

export const dataTestSchema = z.object({
  mode: z.enum(["tcp-client", "tcp-server", "udp"]),
  /** The peer; for a server, the address of this computer to listen on. `hostOn` names one on the simulated LAN. */
  host: z.string().min(1).max(253),
  port: portNumber,
  /** UDP only. */
  localPort: portNumber.optional(),
});
export type DataTestOptions = z.infer<typeof dataTestSchema>;

export interface DataChunk {
  /** Milliseconds since 1970. */
  time: number;
  direction: "sent" | "received" | "note";
  peer: string;
  /** Hex without separators, or the words of a note. */
  data: string;
}

export interface DataTestUpdate {
  open: boolean;
  peers: string[];
  /** Since the last update. The counts are exact even when a flood is too much to show. */
  chunks: DataChunk[];
  sentBytes: number;
  receivedBytes: number;
  /** Why it closed by itself. */
  error?: ErrorReport;
}

export const networkCalls = {
  /** Sends nothing. */
  "network.cards": takes(onNetwork).returns<Card[]>(),
  /** Serial servers join `modules.changed`. */
  "network.discover": takes(onNetwork).returns<Discovery>(),
  /** Tries the target's `user` and `password`, and keeps them in memory for that MAC until the app quits. */
  "network.login": takes(z.object({ target: lanTargetSchema })).returns<void>(),
  /** The CFG-pin protocol's write-only block. It replaces every heartbeat, registration and cloud setting. */
  "network.writeExtended": takes(z.object({ target: consoleTargetSchema, values: valuesSchema })).returns<void>(),

  /** Closes the test before it, if any. */
  "dataTest.open": takes(dataTestSchema).returns<void>(),
  /** A server sends to every client. */
  "dataTest.send": takes(z.object({ hex: z.string().min(2).max(200_000) })).returns<void>(),
  "dataTest.close": takes(nothing).returns<void>(),
};

export interface NetworkEvents {
  "dataTest.update": DataTestUpdate;
}
