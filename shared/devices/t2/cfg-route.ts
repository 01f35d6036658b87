import { byteSum, concatBytes, sameBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { BLOCK_SIZES, checkLogin, decodeT2Blocks, loginOfBasicBlock } from "../../protocols/t2.ts";
import {
  CFG_READ_SIZE,
  CFG_RESTART,
  CFG_SETTINGS,
  cfgReadFramer,
  cfgVerdictFramer,
  encodeCfgRequest,
  redactCfg,
  T24_READ_SIZE,
} from "../../protocols/t2-serial.ts";
import { T24_BLOCK_SIZE, t24Version } from "../../protocols/t24.ts";
import type { Model } from "../model.ts";
import type { Values } from "../setting.ts";
import { factoryValues } from "../validation.ts";
import { type Console, onceMoreIfLost, restartAndWait, talk } from "./console.ts";
import { patchBlock, T2_LAYOUTS, T24_LAYOUT } from "./fields.ts";
import { T2_MODEL, T24_MODEL } from "./models.ts";
import { blockSection, type Route } from "./route.ts";

async function command(port: Console, request: Uint8Array): Promise<void> {
  const redact = port.target.route === "cfg" ? redactCfg : undefined;
  if (await talk(port, CFG_SETTINGS, request, cfgVerdictFramer, { redact })) return;
  throw new MultidropError("refused", "The module refused the request.", "Check the wiring, and try again.");
}

/** The reply begins with the request's own two bytes, which the line would take for an echo. */
function query(port: Console, name: "read" | "readT24", size: number): Promise<Uint8Array> {
  const redact = name === "read" ? redactCfg : undefined;
  return talk(port, CFG_SETTINGS, encodeCfgRequest(name), cfgReadFramer(name, size), { redact, keepEcho: true });
}

/** The reply has no sum, and a damaged byte would be written back, so it counts only when two reads agree. */
async function readMain(port: Console): Promise<Uint8Array> {
  const read = (): Promise<Uint8Array> => onceMoreIfLost(() => query(port, "read", CFG_READ_SIZE));
  // The manual calls the last four bytes of the basic block arbitrary, and the address after the blocks can change.
  const stable = (reply: Uint8Array): Uint8Array =>
    concatBytes(reply.subarray(3, BLOCK_SIZES.basic - 4), reply.subarray(BLOCK_SIZES.basic, BLOCK_SIZES.basic + 57));
  let previous = await read();
  for (let attempt = 1; attempt <= 3; attempt++) {
    const reply = await read();
    if (sameBytes(stable(reply), stable(previous))) return reply;
    previous = reply;
  }
  throw new MultidropError("line-noise", "The module's settings read differently each time.", "Check the wiring.");
}

/** The T2's own protocol with the CFG pin low. It needs no login. */
export async function cfgRoute(port: Console): Promise<Route> {
  const first = await readMain(port);
  let unused: Uint8Array | undefined = first;
  return {
    model: T2_MODEL,
    firmware: String(first.at(-1)),
    target: () => port.target,
    async read() {
      const reply = unused ?? (await readMain(port));
      unused = undefined;
      const blocks = decodeT2Blocks(reply.subarray(0, BLOCK_SIZES.basic + BLOCK_SIZES.port));
      return (Object.entries(blocks) as ["basic" | "port", Uint8Array][]).map(([name, block]) =>
        blockSection(name, T2_LAYOUTS[name], block, async (patched) => {
          if (name === "basic") checkLogin(loginOfBasicBlock(patched));
          await command(port, encodeCfgRequest(name, patched));
        }),
      );
    },
    restart: () =>
      restartAndWait(
        port,
        () => command(port, CFG_RESTART),
        () => readMain(port),
      ),
  };
}

/** What the CFG-pin protocol writes in one piece and cannot read. */
export const EXTENDED_MODEL: Model = {
  ...T2_MODEL,
  settings: T2_MODEL.settings.filter(({ key }) => key in T2_LAYOUTS.cloud || key in T2_LAYOUTS.packets),
};

/** Replaces every setting of `EXTENDED_MODEL`: those not in `values` get their factory value. */
export async function writeExtended(port: Console, values: Values): Promise<void> {
  const all = { ...factoryValues(EXTENDED_MODEL), ...values };
  const blocks = (["cloud", "packets"] as const).map((name) =>
    patchBlock(T2_LAYOUTS[name], new Uint8Array(BLOCK_SIZES[name]), all),
  );
  const route = await cfgRoute(port);
  await command(port, encodeCfgRequest("extended", concatBytes(...blocks)));
  await route.restart?.();
}

/** The T24 protocol with the CFG pin low. The module takes the settings into use when the pin is released. */
export async function t24SerialRoute(port: Console): Promise<Route> {
  const read = (): Promise<Uint8Array> =>
    onceMoreIfLost(async () => {
      const reply = await query(port, "readT24", T24_READ_SIZE);
      // The manual's text has the sum cover the version byte, and its example does not.
      const sums = [byteSum(reply.subarray(0, -1)), byteSum(reply.subarray(0, T24_BLOCK_SIZE))];
      if (sums.includes(reply.at(-1) ?? -1)) return reply;
      throw new MultidropError("bad-checksum", "The module's settings arrived with a wrong sum.", "Check the wiring.");
    });
  return {
    model: T24_MODEL,
    firmware: t24Version((await read())[T24_BLOCK_SIZE] ?? 0),
    target: () => port.target,
    needsRestart: true,
    read: async () => [
      blockSection("t24", T24_LAYOUT, (await read()).slice(0, T24_BLOCK_SIZE), (patched) =>
        command(port, encodeCfgRequest("writeT24", patched)),
      ),
    ],
  };
}
