import { z } from "zod";

export const settingValueSchema = z.union([z.string().max(1000), z.number(), z.boolean()]);
export type SettingValue = z.infer<typeof settingValueSchema>;

export const valuesSchema = z.record(z.string().max(100), settingValueSchema);
/** Flat setting keys to their values. */
export type Values = Record<string, SettingValue>;

export interface Choice {
  value: string | number;
  label: string;
}

/** The values that a setting allows. It also decides the control that edits it. */
export type Domain =
  | { kind: "boolean" }
  | {
      kind: "choice";
      choices: readonly Choice[];
      /** Why the others are not on offer, for a refusal. */
      hint?: string;
      /** Codes outside the list that a module may hold. A project keeps one as it is; the driver refuses to write it. */
      unlisted?: RegExp;
    }
  | {
      kind: "number";
      min: number;
      max: number;
      /** Values must be multiples of this. Absent for any real number. */
      step?: number;
      /** A module that stores a rounded value still matches when it is this close. */
      tolerance?: number;
      /** What the module will hold of a value in range, where that is no multiple of a step: a 32-bit float. */
      round?: (value: number) => number;
      unit?: string;
      /** Shown in hex beside the decimal. */
      hex?: boolean;
    }
  | { kind: "mask"; bits: number }
  | {
      kind: "text";
      minLength?: number;
      maxLength: number;
      /** Says what is wrong with the text, as a sentence. Without it, any printable ASCII is allowed. */
      check?: (text: string) => string | undefined;
      /** Brings other spellings of one value to the one that the module reports. Runs before `check`. */
      normalize?: (text: string) => string;
    };

export type SettingTab = "configuration" | "com-port" | "di-do" | "ai" | "ao" | "watchdog";

/** What may decide whether a setting exists, and what it allows. */
export interface SettingContext {
  /** The module's values with the pending edits applied. Keys can be missing. */
  values: Values;
  /** Null offline, where everything that some firmware offers is offered. */
  firmware: string | null;
}

export interface Setting {
  key: string;
  label: string;
  help: string;
  tab: SettingTab;
  /** The heading that it stands under. */
  group: string;
  domain: Domain | ((context: SettingContext) => Domain);
  factory: SettingValue;
  /** Some firmware leaves the factory with another value, so a project entry made offline assumes none. */
  factoryVaries?: boolean;
  /** When a written value takes effect. `init`: over DCON it is accepted in INIT mode only, and needs a restart. */
  effect: "now" | "restart" | "init";
  /** Absent means always. */
  available?: (context: SettingContext) => boolean;
  /** This value lifts a lock on other settings, so it is written before them. */
  writeFirst?(value: SettingValue): boolean;
  /** Never shown, logged, printed or saved. */
  secret?: boolean;
}

/** Something wrong with a set of values. */
export interface Problem {
  key: string;
  message: string;
}

export function domainOf(setting: Setting, context: SettingContext): Domain {
  return typeof setting.domain === "function" ? setting.domain(context) : setting.domain;
}

/** A choice among values that are their own labels. */
export function oneOf(values: readonly (string | number)[]): Domain {
  return { kind: "choice", choices: values.map((value) => ({ value, label: String(value) })) };
}
