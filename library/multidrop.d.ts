// All that `import … from "multidrop"` offers. It is a promise to users: add to it, and change nothing.

export type Protocol = "dcon" | "rtu" | "ascii";
export type SettingValue = string | number | boolean;
/** By the keys that `multidrop read` shows. */
export type Settings = Record<string, SettingValue>;

export interface Stoppable {
  /** Aborting it rejects with the code `stopped`. */
  signal?: AbortSignal;
}

/** Every failure is one of these. */
export class MultidropError extends Error {
  private constructor();
  /** As in the command's JSON, like `no-reply` or `port-busy`. */
  readonly code: string;
  /** What to try. */
  readonly hint: string | undefined;
}

/** Where a module answers on a line. */
export interface Place {
  address: number;
  /** `dcon` unless given; `rtu` on `modbus-tcp://`, and for a device with a map. */
  protocol?: Protocol;
  /** 9600 unless given. */
  baud?: number;
  /** `N81` unless given. */
  format?: string;
  checksum?: boolean;
  /** Converters only. */
  endChar?: "cr" | "crlf" | "lf" | "lfcr" | "none";
  /** Needed where the module's own answer does not name it. Null is the same as absent. */
  model?: string | null;
  /** The wait for each reply, in place of the computed one. */
  timeoutMs?: number;
  /** The register map of a project's module. Pass it on as it is. */
  map?: { readonly name: string };
}

export interface FoundModule extends Place {
  protocol: Protocol;
  baud: number;
  format: string;
  checksum: boolean;
  /** Null for a device that is not known for certain. */
  model: string | null;
  /** The models that its answer fits, when `model` is null. */
  candidates: string[];
  firmware: string | null;
  /** It started with its INIT switch on. */
  init: boolean;
}

export interface SearchOptions extends Stoppable {
  /** All unless given. Text is a list like `1-8,20`. */
  addresses?: readonly number[] | string;
  /** 9600 and 115200 unless given. */
  bauds?: readonly number[];
  /** `N81` unless given. */
  formats?: readonly string[];
  /** All three unless given. */
  protocols?: readonly Protocol[];
}

export interface Snapshot {
  model: string;
  firmware: string | null;
  init: boolean;
  settings: Settings;
  /** The settings that the module would not give, each with the reason. */
  unreadable: Record<string, string>;
}

export interface Change {
  key: string;
  label: string;
  from: SettingValue;
  to: SettingValue;
  status: "planned" | "verified" | "waiting-for-restart" | "refused" | "unconfirmed" | "not-attempted";
  reason?: string;
}

export interface Plan {
  /** In the order of writing. */
  changes: Change[];
  warnings: string[];
  /** It has to drive outputs for a moment, which `apply` does only with `moveOutputs`. */
  movesOutputs: boolean;
}

export interface ApplyOptions extends Stoppable {
  moveOutputs?: boolean;
  /** Allows an address that another module has. */
  force?: boolean;
}

export interface Outcome {
  /** Every change was read back as it was written. If not, the changes say which and why. */
  ok: boolean;
  changes: Change[];
  warnings: string[];
  /** What cut the work short. */
  error?: MultidropError;
}

export interface AnalogInput {
  /** Null unless the status is `ok`. */
  value: number | null;
  status: "ok" | "under-range" | "over-range" | "disabled";
  unit: string;
  min: number;
  max: number;
}

export interface AnalogOutput {
  /** Where the output is now, which trails `setpoint` while it slews. */
  value: number;
  setpoint: number;
  unit: string;
  min: number;
  max: number;
}

/** A value of a register map. */
export interface NamedValue {
  name: string;
  /** Null unless the status is `ok`. A 64-bit integer is a string of digits. */
  value: number | string | boolean | null;
  status: string;
  unit: string;
}

/** Holds the parts that the module has. */
export interface Reading {
  di?: boolean[];
  do?: boolean[];
  counters?: number[];
  ai?: AnalogInput[];
  ao?: AnalogOutput[];
  values?: NamedValue[];
  /** The parts that the module refused, each with the reason. */
  unreadable?: Partial<Record<string, string>>;
}

/** `{ "do.2": true, "ao.0": 4.5 }`. `do` sets all digital outputs from a mask. */
export type Outputs = { do?: number } & { [key: `do.${number}`]: boolean; [key: `ao.${number}`]: number };

/** `time` is in milliseconds since 1970. */
export type Sample = { ok: true; time: number; reading: Reading } | { ok: false; time: number; error: MultidropError };

export interface WatchOptions extends Stoppable {
  /** 1000 unless given. 0 is as fast as the line allows. */
  intervalMs?: number;
}

export interface Module {
  /** Follows the module when `apply` moves it. */
  readonly place: Place;
  readSettings(options?: Stoppable): Promise<Snapshot>;
  /** Checks the values, and lists what differs from the module. Writes nothing. */
  plan(settings: Settings, options?: Stoppable): Promise<Plan>;
  /**
   * Writes a plan of this module and reads it back. Rejects only when nothing was written, as when the module has
   * changed since the plan. The signal does not cut short a write that has begun.
   */
  apply(plan: Plan, options?: ApplyOptions): Promise<Outcome>;
  readIo(options?: Stoppable): Promise<Reading>;
  /** Checks all the values before it sends any. Resolves to the reading afterwards. */
  setOutputs(outputs: Outputs, options?: Stoppable): Promise<Reading>;
  /** Polls until the loop is left. A failed reading is a sample too, and a slow loop gets the latest one. */
  watch(options?: WatchOptions): AsyncIterable<Sample>;
}

export interface Line {
  readonly port: string;
  /** Yields modules as they are found, and changes nothing. Leaving the loop ends the search. */
  search(options?: SearchOptions): AsyncIterable<FoundModule>;
  /** Sends nothing. A number is an address. */
  module(place: Place | number): Module;
  /** Ends what is under way, lets writes finish, and frees the port. */
  close(): Promise<void>;
}

export interface LineOptions extends Stoppable {
  /** Told of what is no failure, such as another master on the bus. */
  onWarning?(warning: { code: string; message: string }): void;
}

/** Takes any port that `--port` takes, or a simulator's. It checks that the port opens, and sends nothing. */
export function openLine(port: string, options?: LineOptions): Promise<Line>;

export interface ProjectModule {
  label: string;
  model: string;
  /** The path of its port, for `openLine`. Absent for a serial server, and where the project gives none. */
  port?: string;
  /** Where it answers once it is set up. Absent for a serial server, and for a model that is not known. */
  place?: Place;
  settings: Settings;
}

export interface Project {
  notes: string;
  modules: ProjectModule[];
}

/** Rejects with `invalid-file`, and the lines at fault, rather than load a part. */
export function loadProject(path: string): Promise<Project>;

export interface SimulatedModule extends Partial<Pick<Place, "address" | "protocol" | "baud" | "format" | "checksum">> {
  /** What is left out is as from the factory, but for the address: the next free one. */
  model: string;
}

export interface Simulator {
  /** For `openLine`, in this process. */
  readonly port: string;
  /** `index` is the module's place in the list, and `input` is like `di.0` or `ai.3`. */
  setInput(index: number, input: string, value: number | boolean): void;
  setPower(index: number, on: boolean): void;
  close(): Promise<void>;
}

/** A bus that answers real bytes at the pace of a real one. With no list, it has the modules of the demo bus. */
export function startSimulator(modules?: readonly SimulatedModule[]): Promise<Simulator>;
