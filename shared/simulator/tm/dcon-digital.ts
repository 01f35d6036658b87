import { hex } from "../../bytes.ts";
import { type Command, command, number, REFUSED, type Reply } from "../common/dcon.ts";
import { type Levels, withBit } from "../common/digital.ts";
import type { Board } from "./board.ts";
import { isDigitalOnly } from "./models.ts";

const ACCEPTED = ">";
const INVALID = "?";
const IGNORED = "!";

/** The digital commands of appendices E.2 to E.4. */
export function digitalCommands(board: Board): Command[] {
  const { spec, digital } = board;
  if (spec.di + spec.do === 0) return [];
  const plain = isDigitalOnly(spec);

  const data = (levels: Levels): string => (spec.do > 0 ? hex(levels.do) + hex(levels.di) : `${hex(levels.di)}00`);
  const status = (levels: Levels, prefix = ""): Reply => ({ unaddressed: `!${prefix}${data(levels)}00` });
  const write = (mask: number): string => {
    if (mask > digital.allOutputs) return INVALID;
    if (board.watchdog.timedOut) return IGNORED;
    if ((mask ^ digital.outputs) & board.heldOutputs) return INVALID;
    digital.outputs = mask;
    return ACCEPTED;
  };
  const readCounter = (channel: string): Reply => {
    const count = digital.counters[number(channel)];
    return count === undefined ? REFUSED : `!AA${String(count).padStart(5, "0")}`;
  };
  const clearCounter = (channel: string): Reply => {
    if (number(channel) >= spec.di) return REFUSED;
    digital.counters[number(channel)] = 0;
  };

  const commands = [
    command("@", () => `>${data(digital.levels)}`),
    command("$4", () => {
      const { sample } = digital;
      if (!sample) return REFUSED;
      digital.sample = { ...sample, fresh: false };
      return status(sample, sample.fresh ? "1" : "0");
    }),
    command("$L(h)", (level) => (number(level) > 1 ? REFUSED : status(level === "1" ? digital.high : digital.low))),
    command("$C", () => digital.clearLatches()),
    command("~D", () => `!AA${hex(Number(digital.reverseInputs) | (Number(digital.reverseOutputs) << 1))}`),
    command("~D(hh)", (bits) => {
      if (number(bits) > 3) return REFUSED;
      digital.reverseInputs = (number(bits) & 1) !== 0;
      digital.reverseOutputs = (number(bits) & 2) !== 0;
    }),
  ];
  if (!spec.ai) commands.push(command("$6", () => status(digital.levels)));
  if (spec.di > 0) {
    commands.push(command(plain ? "#(h)" : "@REC(h)", readCounter), command(plain ? "$C(h)" : "@CEC(h)", clearCounter));
  }
  if (spec.do === 0) return commands;

  commands.push(command(spec.do > 4 ? "@(hh)" : "@(h)", (mask) => write(number(mask))));
  if (!spec.ai) {
    commands.push(
      command("~4([PS])", (which) => `!AA${hex(which === "P" ? digital.powerOnValue : digital.safeValue)}00`),
      command("~5([PS])", (which) => {
        digital[which === "P" ? "powerOnValue" : "safeValue"] = digital.outputs;
      }),
    );
  }
  if (plain) {
    return [
      ...commands,
      command("#0[0A](hh)", (mask) => write(number(mask))),
      command("#[1A](h)(hh)", (channel, on) =>
        number(channel) >= spec.do || number(on) > 1
          ? INVALID
          : write(withBit(digital.outputs, number(channel), number(on))),
      ),
      // Outputs 8 to 15, which no tM module has.
      command("#(?:0B|Bh)hh", () => INVALID),
    ];
  }
  return [
    ...commands,
    command("@DI", () => `!AA0${data(digital.levels)}`),
    command("@DO(hh)", (mask) => (write(number(mask)) === ACCEPTED ? "!AA" : REFUSED)),
    command("~4", () => `!AA${hex(digital.powerOnValue)}${hex(digital.safeValue)}`),
    command("~5(hh)(hh)", (powerOn, safe) => {
      if (board.heldOutputs || (number(powerOn) | number(safe)) > digital.allOutputs) return REFUSED;
      digital.powerOnValue = number(powerOn);
      digital.safeValue = number(safe);
    }),
  ];
}
