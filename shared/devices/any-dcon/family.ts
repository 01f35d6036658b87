import { printable, textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { describeRow, requireDcon } from "../common/capability.ts";
import { isInitConnection, queryConfiguration } from "../common/configuration.ts";
import { storesOtherSettings } from "../common/details.ts";
import { type DrivenModel, openDevice } from "../common/device.ts";
import { ANY_DCON } from "../common/numbered-family.ts";
import type { BusFamily } from "../device.ts";
import type { FamilyNotes } from "../model.ts";
import { ifAnswered } from "../replies.ts";

const NOTES: FamilyNotes = {
  title: "Any DCON module",
  confirmed:
    "Independent sources agree on the four commands that it uses: $AAM, $AAF, $AA2 and %. The type and format bytes are written back as they were read. It has run with simulated modules only.",
  leftOut: [
    "Inputs and outputs, because the same letters read on one model and write on another.",
    "Parity and protocol, whose bits differ from maker to maker.",
  ],
};

const MODEL: DrivenModel = {
  // It may be one that calibrates itself after `%`.
  ...describeRow(ANY_DCON, NOTES, {
    name: ANY_DCON,
    summary: "Any DCON module: its address, baud rate and checksum",
    silenceMs: 0,
    capabilities: [],
  }),
  namedByUser: true,
};

/** Addressable converters answer `$AA2` with as many digits, which mean something else. */
const CONVERTER_NAME = /^(?:I-?|tM?-?)?752\d/i;

/** It takes every DCON module, so it comes after the other families. */
export const anyDconFamily: BusFamily = {
  models: [MODEL],
  endsWithCr: true,
  generic: true,
  async recognize(client, identity) {
    if (identity.protocol !== "dcon") return undefined;
    // An unknown module is asked nothing more, except where only its stored settings can show that it is in INIT mode.
    const stored = isInitConnection(client.connection) ? await ifAnswered(queryConfiguration(client)) : undefined;
    return { model: null, candidates: [ANY_DCON], firmware: null, init: storesOtherSettings(client, stored) };
  },
  async open(client, _model, _recognition, identity) {
    requireDcon(client, MODEL);
    const name = identity?.protocol === "dcon" ? identity.name?.trim() : undefined;
    if (CONVERTER_NAME.test(name ?? "")) {
      const message = `The module calls itself ${JSON.stringify(name)}: it is an addressable converter, whose settings are laid out differently.`;
      throw new MultidropError("wrong-model", message, "Leave the model out, and it is recognized.");
    }
    return { ...(await openDevice(client, MODEL)), ...(name && { name: printable(textToBytes(name)) }) };
  },
};
