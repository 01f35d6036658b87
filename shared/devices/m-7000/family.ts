import type { ModuleClient } from "../../bus/client.ts";
import { MultidropError } from "../../errors.ts";
import { isModbusAddress, MODBUS_ADDRESSES, PROTOCOL_LABELS, STANDARD_BAUDS } from "../../protocols/connection.ts";
import { BAUD } from "../common/configuration.ts";
import { readDetails } from "../common/details.ts";
import { type DrivenModel, openDevice, ownModel } from "../common/device.ts";
import { bitsOf, labelled, type ModuleSetting, readOnly } from "../common/fields.ts";
import { ADDRESS, BAUD_RATE, CHARACTER_FORMAT, COMMUNICATION } from "../common/line-settings.ts";
import { ANY_DCON } from "../common/numbered-family.ts";
import { ADDRESS_REGISTER, IDENTITY_BLOCK, LINE_REGISTER } from "../common/registers.ts";
import type { BusFamily } from "../device.ts";
import type { FamilyNotes, Model } from "../model.ts";
import { ifAccepted } from "../replies.ts";

const NOTES: FamilyNotes = {
  title: "M-7000 modules over Modbus",
  confirmed:
    "Two of the vendor's guides agree on the registers of the address, baud rate and format. Only one name code is known, so you name the model. It has run with simulated modules only.",
  leftOut: [
    "Inputs, outputs and all other settings: they lie elsewhere than on a tM, and differ from model to model. Use a register map.",
    "Changing the protocol: its coil is known for the M-7002 only. Over DCON, name the I-7000 model of the same number.",
    "Calibration.",
  ],
};

const ANY = "M-7000";

/** The numbers, each with the suffixes that users may add. */
const NUMBERS: Record<string, string> = {
  7002: "",
  7005: "",
  7011: "D",
  7015: "P",
  7016: "D",
  7017: "C R RC Z R-A5",
  7018: "R Z",
  7019: "R Z",
  7022: "",
  7024: "R U",
  7033: "D",
  ...Object.fromEntries(
    [7041, 7045, 7050, 7051, 7052, 7053, 7055, 7058, 7060, 7065, 7067].map((number) => [number, "D"]),
  ),
  7080: "D B BD",
  7088: "D",
};

/** It is here so that a project knows where the module answers. */
const PROTOCOL: ModuleSetting = {
  key: "protocol",
  label: "Protocol",
  help: "What the module speaks.",
  ...COMMUNICATION,
  domain: labelled({ rtu: PROTOCOL_LABELS.rtu, ascii: PROTOCOL_LABELS.ascii }),
  factory: "rtu",
  effect: "restart",
  modbus: readOnly(async ({ client }) => client.connection.protocol),
};

const SETTINGS: readonly ModuleSetting[] = [
  {
    ...ADDRESS,
    help: "Each module on a line needs its own, from 1 to 247.",
    domain: { kind: "number", ...MODBUS_ADDRESSES, step: 1, hex: true },
  },
  { ...BAUD_RATE, effect: "restart" },
  { ...CHARACTER_FORMAT, effect: "restart" },
  PROTOCOL,
];

function model(name: string, summary: string, suffixes = ""): DrivenModel {
  return {
    name,
    summary,
    aliases: suffixes
      .split(" ")
      .filter(Boolean)
      .map((suffix) => name + suffix),
    family: "m-7000",
    familyNotes: NOTES,
    namedByUser: true,
    spec: { name },
    settings: SETTINGS,
    addressCount: 1,
    words: () => ({ registers: [IDENTITY_BLOCK] }),
    holdsSetting: (table, offset) => table === "holding" && (offset === ADDRESS_REGISTER || offset === LINE_REGISTER),
  };
}

const MODELS = [
  model(ANY, "Any M-7000 module: its line settings"),
  ...Object.entries(NUMBERS).map(([number, suffixes]) => model(`M-${number}`, "Its line settings", suffixes)),
];

/** Only the user's word says what it is, and in another maker's device these registers may be anything. */
async function checkRegisters(client: ModuleClient, { name }: Model): Promise<void> {
  const [address = 0, line = 0] = (await ifAccepted(client.readHoldingRegisters(ADDRESS_REGISTER, 2))) ?? [];
  const hasBaud = line <= 0xff && STANDARD_BAUDS.some((baud) => BAUD.encode(baud) === bitsOf(line, 0, 6));
  if (hasBaud && isModbusAddress(address)) return;
  const message = `Registers 40485 and 40486 do not hold an address and a baud rate, as those of an ${name} do.`;
  throw new MultidropError("wrong-model", message, "Read the model from its label.");
}

export const m7000Family: BusFamily = {
  models: MODELS,
  async recognize(client, identity) {
    // The one known code, 00701822, is an M-7018R's.
    const digits = identity.protocol === "modbus" ? /^0070(\d\d)/.exec(identity.code ?? "")?.[1] : undefined;
    if (!digits) return undefined;
    const likely = MODELS.filter(({ name }) => name === `M-70${digits}` && name !== ANY).map(({ name }) => name);
    return { model: null, candidates: [...likely, ANY], ...(await readDetails(client, false, identity)) };
  },
  async open(client, named, recognition) {
    if (client.connection.protocol === "dcon") {
      const hint = `Choose Modbus RTU. Over DCON, name the I-7000 model of the same number, or ${ANY_DCON}.`;
      throw new MultidropError("usage", `The model ${named.name} is reached over Modbus only.`, hint);
    }
    if (!recognition) await checkRegisters(client, named);
    return openDevice(client, ownModel(MODELS, named), recognition);
  },
};
