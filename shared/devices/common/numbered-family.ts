import { hex } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import type { BusFamily } from "../device.ts";
import type { FamilyNotes } from "../model.ts";
import { describeRow, type ModelRow, requireDcon } from "./capability.ts";
import type { Configuration } from "./configuration.ts";
import { askBasics } from "./details.ts";
import { openDevice, ownModel } from "./device.ts";

/** The model that stands for any DCON module. */
export const ANY_DCON = "dcon";

/** A model whose answer to `$AAM` is the four digits of its name, and perhaps a suffix. */
export interface NumberedRow extends ModelRow {
  kind: "analog" | "digital" | "counter";
  /** The suffixes that mean this model and not the plain one with the same digits. */
  variant?: RegExp;
}

/** The type bytes that only one kind of module has. */
const KIND_OF_TYPE: Record<number, NumberedRow["kind"]> = { 64: "digital", 80: "counter", 81: "counter" };

/** A module can be renamed, and what reads an analog output resets a counter. */
function contradicts(stored: Configuration | undefined, { kind }: NumberedRow): boolean {
  return stored !== undefined && (KIND_OF_TYPE[stored.type] ?? kind) !== kind;
}

export function numberedFamily(
  id: string,
  notes: FamilyNotes,
  rows: readonly NumberedRow[],
  renamable = false,
): BusFamily {
  const models = rows.map((row) => ({ ...describeRow(id, notes, row), namedByUser: renamable }));
  return {
    models,
    endsWithCr: true,
    async recognize(client, identity) {
      const name = identity.protocol === "dcon" ? identity.name?.trim() : undefined;
      const [, digits, suffix = ""] = /^(?:(?:I|M|ADAM)-?)?(\d{4})(\D.*)?$/i.exec(name ?? "") ?? [];
      const numbered = rows.filter((row) => digits && row.name.includes(digits));
      const row = numbered.find(({ variant }) => variant?.test(suffix)) ?? numbered.find(({ variant }) => !variant);
      if (!row) return undefined;
      const { details, stored } = await askBasics(client);
      if (contradicts(stored, row)) return undefined;
      const variants = row.variant ? [] : numbered.filter((other) => other !== row).map((other) => other.name);
      return { model: row.name, candidates: [], alike: [...variants, ANY_DCON], ...details };
    },
    async open(client, named, recognition) {
      const model = ownModel(models, named);
      requireDcon(client, model);
      if (recognition) return openDevice(client, model, recognition);
      const { details, stored } = await askBasics(client);
      if (!contradicts(stored, model.spec)) return openDevice(client, model, details);
      const message = `The module reports the type ${hex(stored?.type ?? 0)}, which no ${model.name} has.`;
      throw new MultidropError("wrong-model", message, "Read the model from its label.");
    },
  };
}
