import type { ModuleClient } from "../../bus/client.ts";
import type { Clock } from "../../bus/clock.ts";
import type { ValueStatus } from "./named-value.ts";
import { contains, type Span } from "./register-map.ts";

/** A sleeping inverter refuses by night what it gives by day. */
const ASK_AGAIN_MS = 60_000;

export interface Failure {
  status: ValueStatus;
  reason: string;
  /** The device said that it has no such place, rather than failing or staying silent. */
  lasting: boolean;
}

interface Hole extends Span, Failure {
  time: number;
}

/**
 * The requests that one device would not answer. No later request contains one of them, which covers a missing
 * register and a limit on length alike.
 */
export class Holes {
  #holes: Hole[] = [];
  readonly #now: () => number;
  /** The shortest request that it has answered: a cheap way to ask whether it is still there. */
  witness: Span | undefined;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Drops what may have been bad luck. */
  age(): void {
    this.#holes = this.#holes.filter((hole) => hole.lasting || this.#isFresh(hole));
  }

  blocks(span: Span): boolean {
    return this.#holes.some((hole) => contains(span, hole));
  }

  /** Why it is no use asking for this now. */
  refusalOf(span: Span): Failure | undefined {
    return this.#holes.find((hole) => hole.lasting && contains(span, hole) && this.#isFresh(hole));
  }

  failed(span: Span, failure: Failure): void {
    const others = this.#holes.filter((hole) => !contains(hole, span));
    this.#holes = [...others, { ...span, ...failure, time: this.#now() }];
  }

  answered(span: Span): void {
    if (span.count <= (this.witness?.count ?? span.count)) this.witness = span;
    // A hole has closed, so the longer requests that it spoiled are worth another try.
    const closed = this.#holes.filter((hole) => contains(span, hole));
    const touches = (hole: Span, { table, offset, count }: Span): boolean =>
      hole.table === table && hole.offset < offset + count && offset < hole.offset + hole.count;
    if (closed.length > 0) this.#holes = this.#holes.filter((hole) => !closed.some((gone) => touches(hole, gone)));
  }

  #isFresh(hole: Hole): boolean {
    return this.#now() - hole.time < ASK_AGAIN_MS;
  }
}

/** Kept for as long as the host's clock, because a device is opened anew for each command and after each failure. */
const known = new WeakMap<Clock, Map<string, Holes>>();

export function holesOf({ line, connection }: ModuleClient): Holes {
  const devices = known.get(line.clock) ?? new Map<string, Holes>();
  const key = `${line.port}|${connection.address}|${connection.baud}`;
  const holes = devices.get(key) ?? new Holes(() => line.clock.now());
  known.set(line.clock, devices.set(key, holes));
  return holes;
}
