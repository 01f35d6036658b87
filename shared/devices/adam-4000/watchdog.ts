import type { ModuleClient } from "../../bus/client.ts";
import { hex } from "../../bytes.ts";
import type { Capability } from "../common/capability.ts";
import { storedMask } from "../common/digital.ts";
import {
  type Cell,
  type Field,
  FLAG,
  field,
  fullMask,
  type ModuleSetting,
  optional,
  TENTHS,
  WHOLE,
} from "../common/fields.ts";
import type { ModuleSession } from "../common/session.ts";
import { checkWatchdog, readWatchdog, WATCHDOG_ENABLED, WATCHDOG_TIMEOUT } from "../common/watchdog.ts";
import { read, setting, when } from "../meaning/dcon-command.ts";
import { badReply, hexField } from "../replies.ts";

const fourDigits = (tenths: number): string => String(tenths).padStart(4, "0");

/** An ADAM has a time and no switch: 0 is off. Any request feeds it. `tenths` is where the time is kept. */
function timedWatchdog(
  tenths: Cell,
  hasOutputs: boolean,
  timedOut: (client: ModuleClient) => Promise<boolean>,
): Capability {
  const writeBoth: Pick<Field, "write" | "batch"> = {
    write: (session, _value, values) =>
      tenths.set(session, values["watchdog.enabled"] ? TENTHS.encode(values["watchdog.timeoutS"] ?? 0) : 0),
    batch: "watchdog",
  };
  const timeout: ModuleSetting = {
    ...WATCHDOG_TIMEOUT,
    help: "How long the module waits for any request before it times out. It is 0 while the watchdog is off.",
    domain: { kind: "number", min: 0, max: 999.9, step: 0.1, unit: "s" },
    dcon: {
      ...field(tenths, TENTHS),
      ...writeBoth,
      objection: (seconds, values) =>
        seconds !== 0 && values["watchdog.enabled"] === false
          ? "An ADAM keeps a timeout only while its watchdog is on. Set watchdog.enabled with it."
          : undefined,
    },
  };
  const enabled: ModuleSetting = {
    ...WATCHDOG_ENABLED,
    help: "While this is on, a host must keep sending requests.",
    dcon: { ...field(tenths, FLAG), ...writeBoth },
  };
  return {
    layout: { watchdog: true, watchdogFedByRequests: true },
    settings: [timeout, enabled],
    sources: (session) => [
      {
        parts: ["watchdog"],
        read: async () => ({ watchdog: await readWatchdog(session, { timeout, enabled }, timedOut) }),
      },
    ],
    commands: (session) => ({ sendHostOk: () => session.ping() }),
    check: checkWatchdog,
    warn: ({ values }, changes) =>
      when(
        values["watchdog.enabled"] === true && (timeout.key in changes || enabled.key in changes),
        hasOutputs
          ? "With the watchdog on, a host must send a request within each timeout, or the outputs go to their safe values. The manual does not say whether the time is decimal, as it is taken to be: time it once."
          : "With the watchdog on, a host must send a request within each timeout.",
      ),
  };
}

export function communicationWatchdog(): Capability {
  const tenths = optional("$AAY", {
    async get(session) {
      const reply = await session.ask("$AAY");
      if (!/^\d{4}$/.test(reply)) throw badReply(reply, "a watchdog time");
      return Number(reply);
    },
    set: (session, raw) => session.command(`$AAX${fourDigits(raw)}`),
  });
  return {
    // It keeps no record of a timeout.
    ...timedWatchdog(tenths, false, async () => false),
    words: () => [
      read("$AAY", "Read the watchdog's time"),
      setting("$AAX<tenths of a second:\\d{4}>", "Set the watchdog's time: 0000 is off"),
    ],
  };
}

interface Safety {
  tenths: number;
  mask: number;
  /** Of the mask. Editions of the manual differ, so it is written as wide as it was read. */
  digits: number;
}

function readSafety(session: ModuleSession, outputs: number): Promise<Safety> {
  return session.remember("$AAX1", async () => {
    const reply = await session.unlessIgnored("$AAX1", () => session.client.dcon("$AAX1", { anyAddress: true }));
    const [, time, digits = ""] = /^[!>](\d{4})((?:[0-9A-F]{2}){1,2})$/i.exec(reply) ?? [];
    const mask = Number.parseInt(digits, 16);
    if (!(mask <= fullMask(outputs))) throw badReply(reply, "a decimal time and a safe value");
    return { tenths: Number(time), mask, digits: digits.length };
  });
}

async function hasTimedOut(client: ModuleClient): Promise<boolean> {
  return hexField(await client.dcon("$AAX2", { anyAddress: true }), /^[!>].{0,3}([01])$/, "the safety flag") === 1;
}

/** The models with outputs keep the time and the safe value in one command. */
export function safetyWatchdog(outputs: number): Capability {
  const cell = (name: "tenths" | "mask"): Cell => ({
    get: async (session) => (await readSafety(session, outputs))[name],
    async set(session, raw) {
      const { tenths, mask, digits }: Safety = { ...(await readSafety(session, outputs)), [name]: raw };
      await session.client.dcon(`$AAX0${fourDigits(tenths)}${hex(mask, digits)}`, { once: true, anyAddress: true });
    },
  });
  const watchdog = timedWatchdog(cell("tenths"), true, hasTimedOut);
  return {
    ...watchdog,
    settings: [{ ...storedMask("safe", outputs), dcon: field(cell("mask"), WHOLE) }, ...(watchdog.settings ?? [])],
    words: () => [
      read("$AAX1", "Read the watchdog's time and the safe value", undefined, true),
      read("$AAX2", "Read whether the safe value was applied"),
      setting("$AAX0<tenths of a second:h{4}><safe mask:h{2,4}>", "Set the watchdog's time and the safe value"),
    ],
  };
}
