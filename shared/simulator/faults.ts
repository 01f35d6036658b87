import { concatBytes } from "../bytes.ts";
import type { SerialSettings } from "../protocols/connection.ts";

/** What goes wrong with one frame. The parts combine. */
export interface Fault {
  drop?: boolean;
  /** Sends these bytes instead. */
  replace?: Uint8Array;
  /** Flips the lowest bit of the byte at this index. A negative index counts from the end. */
  corrupt?: number;
  /** Stray bytes in front. */
  leading?: ArrayLike<number>;
  delayMs?: number;
  /** A pause before the byte at this index. */
  split?: { at: number; gapMs: number };
  /** The frame comes a second time, after this pause. */
  repeatAfterMs?: number;
  /** From this frame on, the path to the host holds everything for this long, and then hands it over in order. */
  stallMs?: number;
}

export interface SentFrame {
  from: "host" | "device";
  bytes: Uint8Array;
  settings: SerialSettings;
}

/** Sees every frame before it goes on the wire, so it can also serve as a record. */
export type FaultHook = (frame: SentFrame) => Fault | undefined;

/** The runs of bytes that are really sent, each with the pause before it. */
export function applyFault(original: Uint8Array, fault: Fault): { bytes: Uint8Array; pauseMs: number }[] {
  if (fault.drop) return [];
  const frame = Uint8Array.from(fault.replace ?? original);
  if (fault.corrupt !== undefined && frame.length > 0) {
    const index = ((fault.corrupt % frame.length) + frame.length) % frame.length;
    frame[index] = (frame[index] ?? 0) ^ 1;
  }
  const bytes = concatBytes(fault.leading ?? [], frame);
  const pauseMs = fault.delayMs ?? 0;
  const repeat = fault.repeatAfterMs === undefined ? [] : [{ bytes: frame, pauseMs: fault.repeatAfterMs }];
  if (!fault.split) return [{ bytes, pauseMs }, ...repeat];
  return [
    { bytes: bytes.slice(0, fault.split.at), pauseMs },
    { bytes: bytes.slice(fault.split.at), pauseMs: fault.split.gapMs },
    ...repeat,
  ];
}

/** A hook that spoils the first frame that matches, by default the next reply, and no other. */
export function once(fault: Fault, matches = (frame: SentFrame): boolean => frame.from === "device"): FaultHook {
  let done = false;
  return (frame) => {
    if (done || !matches(frame)) return undefined;
    done = true;
    return fault;
  };
}
