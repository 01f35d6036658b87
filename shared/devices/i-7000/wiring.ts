import type { InputOptions } from "../common/analog-inputs.ts";
import type { Capability } from "../common/capability.ts";
import { dconHex, field, labelled, listed, optional } from "../common/fields.ts";
import { read, setting } from "../meaning/dcon-command.ts";
import { ifAccepted } from "../replies.ts";

/** The I-7017Z's. */
export const WIRING_MODE: NonNullable<InputOptions["mode"]> = {
  setting: {
    key: "ai.wiring",
    label: "Wiring",
    help: "Differential wiring gives 10 inputs, and single-ended wiring 20. It must match how the signals are connected.",
    tab: "ai",
    group: "Data",
    domain: labelled({ differential: "Differential", "single-ended": "Single-ended" }),
    factory: "differential",
    effect: "now",
    dcon: field(
      {
        ...dconHex("@AAS", "@AAS", 1),
        // The mask has six digits for 20 inputs, which tells the wiring of a module that does not say.
        get: (session) =>
          session.remember("wiring", async () => {
            const said = await ifAccepted(optional("@AAS", dconHex("@AAS", "@AAS", 1)).get(session));
            return said ?? Number((await session.ask("$AA6")).length > 4);
          }),
      },
      listed(["differential", "single-ended"]),
    ),
  },
  counts: { differential: 10, "single-ended": 20 },
};

export const WIRING_WORDS: Capability = {
  words: () => [
    read("@AAS", "Read the wiring", (data) => ["Differential", "Single-ended"][Number(data)]),
    setting("@AAS<wiring:h>", "Set the wiring: 0 differential, 1 single-ended"),
  ],
};
