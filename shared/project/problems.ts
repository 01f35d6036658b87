import { MultidropError } from "../errors.ts";
import { describeFaults } from "../files/faults.ts";
import { isModbusTcpPort } from "../lan/network-port.ts";
import { type Connection, describeLineSettings } from "../protocols/connection.ts";
import { modelOf } from "./entry-model.ts";
import { valueProblems } from "./entry-values.ts";
import { connectionOf } from "./places.ts";
import { addressOf, describeEntry, type Entry, type Installation } from "./project.ts";

export interface EntryProblem {
  entry: Entry;
  kind: "invalid" | "clash" | "mixed";
  /** A setting key, `model`, `map` or `mac`. */
  key: string;
  message: string;
  /** Nothing is written while a project has one of these. The others are warnings. */
  blocking: boolean;
}

interface Placed {
  entry: Entry;
  connection: Connection;
  addressCount: number;
}

function addressClashes(line: readonly Placed[]): EntryProblem[] {
  const problems = new Map<Entry, EntryProblem>();
  const first = new Map<string, Placed>();
  const flag = (one: Placed, other: Placed, address: number, blocking: boolean): void => {
    if (problems.get(one.entry)?.blocking) return;
    const aside = blocking ? "" : ", at other line settings";
    const message = `Address ${address} is also used by ${describeEntry(other.entry)}${aside}.`;
    problems.set(one.entry, { entry: one.entry, kind: "clash", key: "address", message, blocking });
  };
  for (const placed of line) {
    const { address: start, baud, protocol } = placed.connection;
    for (let address = start; address < start + placed.addressCount; address++) {
      // Modules that cannot hear each other's requests can share an address, though it is seldom meant.
      for (const [key, blocking] of [
        [`${address}`, false] as const,
        [`${address} ${baud} ${protocol}`, true] as const,
      ]) {
        const other = first.get(key);
        if (other) {
          flag(placed, other, address, blocking);
          flag(other, placed, address, blocking);
        } else first.set(key, placed);
      }
    }
  }
  return [...problems.values()];
}

/** Modbus TCP has no line settings to mix, but carries nothing except Modbus. */
function unfitForModbusTcp(line: readonly Placed[]): EntryProblem[] {
  const message = "A Modbus TCP port reaches only modules on Modbus RTU.";
  return line
    .filter(({ connection }) => connection.protocol !== "rtu")
    .map(({ entry }) => ({ entry, kind: "mixed", key: "protocol", message, blocking: false }));
}

function mixedLineSettings(line: readonly Placed[]): EntryProblem[] {
  const described = line
    .filter(({ entry }) => "baud" in entry.settings)
    .map(({ entry, connection }) => ({ entry, text: describeLineSettings(connection) }));
  const counts = new Map<string, number>();
  for (const { text } of described) counts.set(text, (counts.get(text) ?? 0) + 1);
  const [usual] = [...counts].sort((left, right) => right[1] - left[1])[0] ?? [];
  return described
    .filter(({ text }) => text !== usual)
    .map(({ entry, text }) => {
      const message = `It uses ${text}, while others on ${entry.port} use ${usual}.`;
      return { entry, kind: "mixed", key: "baud", message, blocking: false };
    });
}

function repeats(modules: readonly Entry[], key: string, read: (entry: Entry) => unknown): EntryProblem[] {
  const first = new Map<unknown, Entry>();
  return modules.flatMap((entry) => {
    const value = read(entry);
    const other = value ? first.get(value) : undefined;
    if (!other) first.set(value, entry);
    const message = other && `${value} is also used by ${describeEntry(other)}.`;
    return message ? [{ entry, kind: "clash", key, message, blocking: key === "mac" }] : [];
  });
}

/** What is wrong with a project as it stands, the blocking problems first. It needs no hardware. */
export function findProblems({ ports, modules }: Installation): EntryProblem[] {
  const invalid: EntryProblem[] = [];
  const lines = new Map<string | undefined, Placed[]>();
  for (const entry of modules) {
    for (const problem of valueProblems(entry)) invalid.push({ ...problem, entry, kind: "invalid", blocking: true });
    const model = modelOf(entry);
    if (!model?.addressCount || addressOf(entry) === null) continue;
    const line = lines.get(entry.port) ?? [];
    line.push({ entry, connection: connectionOf(model, entry.settings), addressCount: model.addressCount });
    lines.set(entry.port, line);
  }
  const gateways = new Set<string | undefined>(
    ports.filter(({ path }) => path && isModbusTcpPort(path)).map(({ name }) => name),
  );
  return [
    ...invalid,
    ...[...lines].flatMap(([port, line]) => [
      ...addressClashes(line),
      ...(gateways.has(port) ? unfitForModbusTcp : mixedLineSettings)(line),
    ]),
    ...repeats(modules, "mac", (entry) => entry.mac),
    ...repeats(modules, "network.ip", ({ settings }) => !settings["network.dhcp"] && settings["network.ip"]),
  ].sort((left, right) => Number(right.blocking) - Number(left.blocking));
}

/** One bad value anywhere stops a write before it starts. */
export function requireWritable(installation: Installation): void {
  const faults = findProblems(installation)
    .filter((problem) => problem.blocking)
    .map(({ entry, key, message }) => ({ field: `${describeEntry(entry)}, ${key}`, message }));
  if (faults.length > 0) throw new MultidropError("invalid-value", describeFaults(faults), "Nothing was written.");
}
