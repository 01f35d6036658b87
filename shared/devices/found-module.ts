import type { Target } from "./target.ts";

/** A module that answered a search, a discovery or the user's own description of it. */
export interface FoundModule {
  target: Target;
  /** Null until the user says what it is. */
  model: string | null;
  /** The models that its answer fits, when `model` is null. */
  candidates: string[];
  /** Other models that may give the same answer as `model`. */
  alike?: string[];
  /** What it said of itself, as text: a DCON name, a Modbus name code, a serial server's name. */
  identity: string | null;
  firmware: string | null;
  init: boolean;
  /** Devices on a LAN only. */
  ip?: string;
  /** Short notices for the list, such as a duplicate IP address. */
  notices?: string[];
}

/** A module in the tree. Its id stays the same when its address or line settings change. */
export interface ListedModule extends FoundModule {
  id: string;
  /** The user named the model, so the user may correct it. */
  modelChosen?: boolean;
  /** The id of the listed serial server that its line goes through. */
  behind?: string;
}
