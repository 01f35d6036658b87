import type { Hardware } from "./hardware.ts";
import type { Memory, PortMemory } from "./memory.ts";
import type { SerialChannel } from "./serial-channel.ts";
import type { Terminals } from "./terminals.ts";

/** What a command works on. `port` and `channel` are those at the address that was asked. */
export interface Scene {
  hardware: Hardware;
  firmware: string;
  version: number;
  memory: Memory;
  port: PortMemory;
  channel: SerialChannel;
  channels: readonly SerialChannel[];
  terminals: Terminals;
}

export const REFUSED = { frame: "?AA" };
export const SILENCE = undefined;

/** Text follows `!AA`. A `frame` stands alone, with `AA` for the address. `data` came from a device. */
export type Outcome = string | { frame: string } | { data: string; prefixed: boolean } | typeof SILENCE;

export interface Command {
  /** Matches the leading character and what follows the address. */
  pattern: RegExp;
  /** The I-752N firmware that brought it. */
  since?: number;
  /** The tM-752N has it too. */
  tiny?: boolean;
  run(scene: Scene, ...fields: string[]): Outcome;
}

export function runCommand(commands: readonly Command[], scene: Scene, text: string): Outcome {
  for (const { pattern, since = 0, tiny, run } of commands) {
    const match = pattern.exec(text);
    if (match && (scene.hardware.tiny ? tiny : scene.version >= since)) return run(scene, ...match.slice(1));
  }
  return SILENCE;
}
