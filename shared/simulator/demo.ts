import type { Clock } from "../bus/clock.ts";
import type { OpenLink } from "../bus/link.ts";
import { MultidropError } from "../errors.ts";

export interface DemoWorld {
  /** Undefined for a port that is not simulated. */
  link(port: string): OpenLink | undefined;
}

export function createDemoWorld(_clock: Clock): DemoWorld {
  throw new MultidropError("unsupported", "The simulator is not part of this build.");
}
