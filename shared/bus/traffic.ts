import type { Protocol } from "../protocols/connection.ts";

/** One frame, or one run of bytes that was no frame, as the traffic log shows it. */
export interface TrafficEntry {
  /** Milliseconds since 1970. */
  time: number;
  /** A port path, or the name of a network. */
  port: string;
  /** `note` has no bytes: a timeout, an opened port. */
  direction: "sent" | "received" | "note";
  protocol: Protocol | "modbus-tcp" | "t2" | "raw";
  /** Hex without separators. Secrets are blanked before an entry is made. */
  bytes: string;
  /** What the sender knows and the bytes do not tell. */
  note?: string;
}

export type TrafficListener = (entry: TrafficEntry) => void;
