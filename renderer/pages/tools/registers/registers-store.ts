import { create } from "zustand";
import { parseReference } from "../../../../shared/devices/mapped/files/addresses.ts";
import type { NamedValue } from "../../../../shared/devices/mapped/named-value.ts";
import type { RegisterMap } from "../../../../shared/devices/mapped/register-map.ts";
import { checkNumber } from "../../../../shared/devices/typed-value.ts";
import { type ErrorReport, MultidropError, toReport } from "../../../../shared/errors.ts";
import { referenceOf } from "../../../../shared/protocols/register-tables.ts";
import { isBroadcast, MOST_REGISTERS, type RegisterView } from "../../../../shared/tools/registers.ts";
import { api } from "../../../app/api.ts";
import { keepNames } from "../../../app/language/current.ts";
import { namesInMap } from "../../../app/language/own-words.ts";
import { requirePort } from "../../../components/line-fields.tsx";
import { FIRST_LINE } from "../terminal/terminal-store.ts";

export type Mode = "words" | "map" | "probe";
export type Field = "address" | "timeout" | "offset" | "reference" | "count";
export type ModbusTarget = RegisterView["target"];

interface RegistersState {
  mode: Mode;
  view: RegisterView;
  /** What stands in a field while it differs from the view's own spelling. It is never put back by itself. */
  texts: Partial<Record<Field, string>>;
  /** The user gave the connection, so a click in the tree does not replace it. */
  ownConnection: boolean;
  /** Function 15 or 16 for single values too. */
  multiple: boolean;
  /** The map in the editor. It may have no values yet. */
  map: RegisterMap;
  /** The map as it was last loaded or kept somewhere. */
  keptMap: RegisterMap;
  /** `stopped`: a change of what is read has ended it. */
  polling: "on" | "off" | "stopped";
  /** Of what is named now. A failed read takes it away, so that no stale value is on show. */
  reading?: { words?: number[]; values?: NamedValue[]; time: number };
  error?: ErrorReport;
  requests: number;
  errors: number;
}

export const EMPTY_MAP: RegisterMap = { name: "New map", values: [] };

export const useRegisters = create<RegistersState>(() => ({
  mode: "words",
  view: {
    name: "",
    target: { ...FIRST_LINE, kind: "bus", protocol: "rtu", address: 1 },
    table: "holding",
    offset: 0,
    count: 10,
    format: "unsigned",
    intervalMs: 1000,
  },
  texts: {},
  ownConnection: false,
  multiple: false,
  map: EMPTY_MAP,
  keptMap: EMPTY_MAP,
  polling: "off",
  requests: 0,
  errors: 0,
}));

keepNames(
  () => useRegisters.getState().map,
  (map) => (map === EMPTY_MAP ? [] : namesInMap(map)),
);

const RULES = {
  address: { min: 0, max: 255, step: 1 },
  timeout: { min: 1, max: 60_000, step: 1, unit: "ms" },
  offset: { min: 0, max: 0xffff, step: 1 },
  count: { min: 1, max: MOST_REGISTERS, step: 1 },
};

const PROBLEMS: Record<Field, string> = {
  address: "The address must be from 1 to 255.",
  timeout: "The timeout must be from 1 to 60000 ms, or empty.",
  offset: "The first address must be from 0 to 65535.",
  reference: "The reference must be like 00001, 10001, 30001 or 40001.",
  count: `The count must be from 1 to ${MOST_REGISTERS}.`,
};

/** Undefined when the text is not allowed. */
function changeFor(field: Field, text: string, { target }: RegisterView): Partial<RegisterView> | undefined {
  if (field === "reference") return text.trim().length >= 5 ? parseReference(text.trim()) : undefined;
  if (field === "timeout" && text.trim() === "") return { target: { ...target, timeoutMs: undefined } };
  const { value } = checkNumber(text, RULES[field]);
  if (value === undefined || (field === "address" && isBroadcast({ ...target, address: value }))) return undefined;
  if (field === "timeout") return { target: { ...target, timeoutMs: value } };
  return field === "address" ? { target: { ...target, address: value, model: undefined } } : { [field]: value };
}

export function fieldText(field: Field, { view, texts }: RegistersState): string {
  const { target, table, offset, count } = view;
  const own = {
    address: target.address,
    timeout: target.timeoutMs,
    offset,
    count,
    reference: referenceOf(table, offset),
  };
  return texts[field] ?? String(own[field] ?? "");
}

/** Of the fields that the mode on show uses. */
export function problemsOf({ view, texts, mode }: RegistersState): Partial<Record<Field, string>> {
  const used = (field: Field): boolean => mode === "words" || field === "address" || field === "timeout";
  const typed = Object.entries(texts) as [Field, string | undefined][];
  const wrong = typed.filter(([field, text]) => text !== undefined && used(field) && !changeFor(field, text, view));
  return Object.fromEntries(wrong.map(([field]) => [field, PROBLEMS[field]]));
}

/** Equal while Read would ask for the same. */
export function placeOf(state: RegistersState): string {
  const { target, table, offset, count } = state.view;
  const { address, port, protocol, baud, format } = target;
  return JSON.stringify([state.mode, [address, port, protocol, baud, format], table, offset, count, problemsOf(state)]);
}

function readsAlike(left: RegistersState, right: RegistersState): boolean {
  return placeOf(left) === placeOf(right) && (left.mode !== "map" || left.map.values === right.map.values);
}

/** Polling belongs to one place: naming another ends it, so that nothing is read that the user did not ask for. */
export function changeRegisters(change: Partial<RegistersState>): void {
  const before = useRegisters.getState();
  const polling = before.polling === "on" ? "stopped" : before.polling;
  const moved = !readsAlike(before, { ...before, ...change });
  useRegisters.setState({ ...change, ...(moved && { reading: undefined, error: undefined, polling }) });
}

export function showView(view: RegisterView, ownConnection: boolean): void {
  changeRegisters({ view, texts: {}, ownConnection });
}

export function editView(change: Partial<RegisterView>): void {
  const { view, texts } = useRegisters.getState();
  const given = (key: keyof RegisterView): boolean => key in change;
  const replaced = {
    ...(given("offset") && { offset: undefined }),
    ...((given("offset") || given("table")) && { reference: undefined }),
    ...(given("count") && { count: undefined }),
  };
  changeRegisters({ view: { ...view, ...change }, texts: { ...texts, ...replaced } });
}

export function editConnection(change: Partial<ModbusTarget>): void {
  const { view } = useRegisters.getState();
  changeRegisters({ view: { ...view, target: { ...view.target, ...change } }, ownConnection: true });
}

export function typeInto(field: Field, text: string): void {
  const { view, texts, ownConnection } = useRegisters.getState();
  // The two spellings of the first address follow each other.
  const twin = field === "offset" || field === "reference" ? { offset: undefined, reference: undefined } : {};
  changeRegisters({
    view: { ...view, ...changeFor(field, text, view) },
    texts: { ...texts, ...twin, [field]: text },
    ownConnection: ownConnection || field === "address",
  });
}

/** The device that the form names. Throws while a field is wrong: what it held before is never used in its place. */
export function requireTarget(): ModbusTarget {
  const state = useRegisters.getState();
  const [problem] = Object.values(problemsOf(state));
  if (problem) throw new MultidropError("usage", problem, "Nothing was sent.");
  requirePort(state.view.target);
  return state.view.target;
}

/** Reads the registers or the map, whichever is on show. Never rejects. */
export async function readShown(polling = false): Promise<void> {
  const asked = useRegisters.getState();
  const { mode, map, view } = asked;
  const { table, offset, count } = view;
  let outcome: Partial<RegistersState>;
  try {
    const target = requireTarget();
    const read =
      mode === "map"
        ? { values: await api.call("maps.readValues", { target, map, polling }) }
        : { words: await api.call("registers.read", { target, table, offset, count, polling }) };
    outcome = { reading: { ...read, time: Date.now() }, error: undefined };
  } catch (error) {
    outcome = { reading: undefined, error: toReport(error) };
  }
  if (readsAlike(asked, useRegisters.getState())) useRegisters.setState(outcome);
}
