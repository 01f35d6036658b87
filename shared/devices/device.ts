import type { ModuleClient } from "../bus/client.ts";
import type { RawIdentity } from "../bus/identity.ts";
import type { Connection } from "../protocols/connection.ts";
import type { IoDriver } from "./io.ts";
import type { Model } from "./model.ts";
import type { Problem, SettingValue, Values } from "./setting.ts";
import type { Target } from "./target.ts";

/** How one setting is read and written on one open module. */
export interface Access {
  read(): Promise<SettingValue>;
  /** `values` is what the module holds at this step, with this step's changes: some frames carry several settings. */
  write(value: SettingValue, values: Values): Promise<void>;
  /** Changes with the same name here go out in one write: only the first one's `write` is called. */
  batch?: string;
  /** The module stores the value now, and uses it after a restart. Asked again after the write. */
  needsRestart?: boolean;
  /** Why the module cannot take a change as things stand (not in INIT), with what to do about it. */
  blocked?: string;
  /** Why this change cannot be made together with the other values that were asked for. It is refused alone. */
  conflict?(requested: Values): string | undefined;
  /** The write drives real outputs. It must put them back as they were, also when it fails. */
  movesOutputs?: boolean;
  /** It is held back when a change to this other setting is refused: one without the other would strand the module. */
  goesWith?: string;
  /** It cannot be read, so it is sent once and stays unconfirmed. */
  writeOnly?: boolean;
}

/** A conversation with one module. It is cheap, and lives for one command. */
export interface Device {
  readonly model: Model;
  /** What the module calls itself, where its model does not say. */
  readonly name?: string;
  readonly firmware: string | null;
  /** It started in INIT mode: it answers at fixed line settings, and its settings are the stored ones. */
  readonly init: boolean;
  readonly io?: IoDriver;
  /** Where it answers now. This follows the writes. */
  target(): Target;
  /** Where it will answer after a normal restart, given its stored values. */
  targetAfterRestart(values: Values): Target;
  /** Undefined for a setting that this protocol or route cannot reach. */
  access(key: string): Access | undefined;
  /** For a module that is slow to read: the only settings that a plan for these keys needs. Undefined means all. */
  scopeOf?(keys: readonly string[]): string[] | undefined;
  /** Drops remembered replies, so that the next read asks the module. */
  forget(): void;
  /** Objections that need the line: an adapter that cannot speak the new format. Writes nothing. */
  check?(values: Values, changes: Values): Promise<Problem[]>;
  /** Runs between the last write and the read-back: restart the module and wait for it. */
  commit?(): Promise<void>;
  /** Restores the factory settings, and follows the module there. */
  factoryReset?(): Promise<void>;
  restart?(): Promise<void>;
}

export interface Recognition {
  /** Null when the answer fits several models, or none: the user chooses. */
  model: string | null;
  candidates: string[];
  /** Other models that may give the same answer as `model`. The user may name one of them instead. */
  alike?: string[];
  firmware: string | null;
  init: boolean;
  /** What the module itself says of where it answers: its true format, or the first address of its block. */
  connection?: Partial<Connection>;
}

/** A family of RS-485 modules. */
export interface BusFamily {
  models: readonly Model[];
  /** Its DCON frames always end with CR, so no other end character is tried for a model that the user names. */
  endsWithCr?: boolean;
  /** The known values of its Modbus name registers, as `RawIdentity` has them. */
  nameCodes?: readonly string[];
  /** Its models stand for any device. When the user names one, no family is asked to recognize the module. */
  generic?: boolean;
  /** Undefined when the module is not of this family. Sends only reads, and none until the family is certain. */
  recognize(client: ModuleClient, identity: RawIdentity): Promise<Recognition | undefined>;
  /** `recognition` is undefined when only the user says that the module is this model. */
  open(
    client: ModuleClient,
    model: Model,
    recognition: Recognition | undefined,
    identity?: RawIdentity,
  ): Promise<Device>;
}
