import { command, REFUSED } from "../common/dcon.ts";
import type { Hardware } from "../common/module.ts";

/** Another maker's module, with type and format bytes that mean nothing to us. */
export const ANY_DCON_HARDWARE: Record<string, Hardware> = {
  dcon: {
    name: "RL-8X",
    type: 0x6b,
    // For all that anyone knows, each other command changes it.
    parts: () => [
      { changes: [..."$#@~"].map((lead) => command(lead === "$" ? "$(?![MF2]$).*" : `${lead}.*`, () => REFUSED)) },
    ],
  },
};
