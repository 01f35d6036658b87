import { hex } from "../../bytes.ts";
import type { Protocol } from "../../protocols/connection.ts";
import { FORMAT } from "../common/analog-values.ts";
import { type Command, command, number, REFUSED } from "../common/dcon.ts";
import { decodeLineCode, encodeLineCode } from "../common/line-code.ts";
import { type Board, LONGEST_DELAY_MS } from "./board.ts";
import { isDigitalOnly } from "./models.ts";

const PROTOCOL_CODES: Record<Protocol, string> = { dcon: "0", rtu: "1", ascii: "3" };
const RISING = 0x80;
const CHECKSUM = 0x40;
const FAST = 0x20;
const LOW_BITS = 0x03;

function typeByte({ spec, ai }: Board): number {
  if (isDigitalOnly(spec)) return 0x40;
  return ai && !ai.spec.perChannel ? (ai.channels[0]?.type ?? 0) : 0;
}

function formatByte(board: Board): number {
  const checksum = board.stored.checksum ? CHECKSUM : 0;
  if (!isDigitalOnly(board.spec)) return checksum | (board.ai?.fast ? FAST : 0) | board.dataFormat;
  return checksum | (board.digital.countRising ? RISING : 0) | (board.spec.fixedCode ?? board.formatCode);
}

function acceptsFormatByte({ spec }: Board, flags: number): boolean {
  if (isDigitalOnly(spec)) return (flags & ~(RISING | CHECKSUM | LOW_BITS)) === 0;
  if (spec.ai?.thermistor) return (flags & ~(CHECKSUM | LOW_BITS)) === 0;
  return (flags & ~(CHECKSUM | LOW_BITS | (spec.ai ? FAST : 0))) === 0 && (flags & LOW_BITS) !== FORMAT.ohms;
}

function configure(board: Board, address: number, type: number, lineCode: number, flags: number): boolean {
  const { ai, digital, stored } = board;
  const line = decodeLineCode(lineCode);
  const sharedType = ai && !ai.spec.perChannel;
  const checksum = (flags & CHECKSUM) !== 0;
  if (!line || !acceptsFormatByte(board, flags)) return false;
  if (sharedType ? !ai.spec.ranges.has(type) : type !== typeByte(board)) return false;
  const softInit = board.time < board.softInitUntil;
  const changesLine = lineCode !== encodeLineCode(stored) || checksum !== stored.checksum;
  if (changesLine && !board.initSwitch && !softInit) return false;

  board.stored = { ...stored, ...line, address, checksum };
  if (!board.startedInInit) {
    const atOnce = softInit && !board.quirks.softInitAfterRestart;
    board.active = { ...board.active, address, ...(atOnce ? { ...line, checksum } : {}) };
  }
  if (isDigitalOnly(board.spec)) {
    if ((flags ^ formatByte(board)) & RISING) digital.countRising = flags & RISING ? digital.allInputs : 0;
    board.formatCode = flags & LOW_BITS;
  } else {
    board.dataFormat = flags & LOW_BITS;
  }
  if (ai) ai.fast = (flags & FAST) !== 0;
  if (sharedType) for (const channel of ai.channels) ai.setType(channel, type);
  return true;
}

/** Appendix E.1, and the watchdog of E.3. */
export function generalCommands(board: Board): Command[] {
  const { watchdog, spec } = board;
  return [
    command("$M", () => `!AAt${spec.name.slice(3)}`),
    command("$F", () => "!AAA2.0"),
    command("$2", () => `!AA${hex(typeByte(board))}${hex(encodeLineCode(board.stored))}${hex(formatByte(board))}`),
    command("%(hh)(hh)(hh)(hh)", (address, type, line, flags) =>
      configure(board, number(address), number(type), number(line), number(flags)) ? "!AA" : REFUSED,
    ),
    command("$5", () => {
      const reply = `!AA${Number(board.wasReset)}`;
      board.wasReset = false;
      return reply;
    }),
    command("$P", () => `!AA3${PROTOCOL_CODES[board.stored.protocol]}`),
    command("$P(h)", (code) => {
      const protocol = (Object.keys(PROTOCOL_CODES) as Protocol[]).find((name) => PROTOCOL_CODES[name] === code);
      if (!protocol || !board.initSwitch) return REFUSED;
      board.stored = { ...board.stored, protocol };
      board.rtuSelected = protocol !== "dcon";
    }),
    command("$I", () => `!AA${Number(!board.initSwitch)}`),
    command("~RD", () => `!AA${hex(board.responseDelayMs)}`),
    command("~RD(hh)", (delay) => {
      if (number(delay) > LONGEST_DELAY_MS) return REFUSED;
      board.responseDelayMs = number(delay);
    }),
    command("~0", () => `!AA${hex((watchdog.enabled ? 0x80 : 0) | (watchdog.timedOut ? 0x04 : 0))}`),
    command("~1", () => {
      watchdog.timedOut = false;
      board.feedWatchdog();
    }),
    command("~2", () => `!AA${Number(watchdog.enabled)}${hex(watchdog.tenths)}`),
    command("~3(h)(hh)", (enable, tenths) => {
      if (number(enable) > 1) return REFUSED;
      watchdog.enabled = enable === "1";
      watchdog.tenths = number(tenths);
      board.feedWatchdog();
    }),
  ];
}
