import { MultidropError } from "../../errors.ts";
import type { BusFamily } from "../device.ts";

export const converterFamily: BusFamily = {
  models: [],
  recognize: async () => undefined,
  open: () => Promise.reject(new MultidropError("unsupported", "This family is not part of this build.")),
};
