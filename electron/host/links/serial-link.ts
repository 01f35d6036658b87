import { createRequire } from "node:module";
import type { OpenLink } from "../../../shared/bus/link.ts";
import { USB_LATENCY_MS } from "../../../shared/bus/timing.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { type SerialSettings, wireTimeMs } from "../../../shared/protocols/connection.ts";
import { withinLimit } from "../time-limit.ts";
import { brokenOffError, isBrokenOff, lostError, stuckError } from "./serial-errors.ts";
import { type PortIo, startIo } from "./serial-io.ts";
import { type HeldPort, openPort, type SerialBinding } from "./serial-open.ts";

export type { SerialBinding };

/** On Windows a read also passes through a thread and its coarser timers. */
const WINDOWS_LATENCY_MS = 8;
/** Beyond twice their time on the wire, bytes that take this long to hand over have met a port that has hung. */
const WRITE_LIMIT_MS = 2000;
/** Lets the rest of the frame pass that the driver stumbled over. */
const REOPEN_PAUSE_MS = 20;
const MOST_BROKEN_WRITES = 5;

interface Opened {
  held: HeldPort;
  io: PortIo;
  settings: SerialSettings;
}

/** Loaded on first use, and without serialport's streams and parsers, so that commands start sooner. */
export async function systemBinding(): Promise<SerialBinding> {
  const requireAsSerialport = createRequire(createRequire(import.meta.filename).resolve("serialport"));
  const { autoDetect }: { autoDetect(): SerialBinding } = requireAsSerialport("@serialport/bindings-cpp");
  return autoDetect();
}

export function serialLink(
  path: string,
  loadBinding: () => Promise<SerialBinding> = systemBinding,
  windows = process.platform === "win32",
): OpenLink {
  return async (initial, events) => {
    const binding = await loadBinding();
    let current: Opened | undefined;
    /** The reopening that a failure has begun. It never rejects. */
    let recovery: Promise<void> | undefined;
    let isEnded = false;
    let drops = 0;
    let brokenWrites = 0;

    const release = async (): Promise<void> => {
      const opened = current;
      current = undefined;
      opened?.io.stop();
      await opened?.held.close();
    };

    const lose = (error: MultidropError): void => {
      if (isEnded) return;
      isEnded = true;
      void release();
      events.onLost(error);
    };

    /**
     * Another program can leave a Windows port set to abort on errors. A framing error, which a search at the wrong
     * baud rate is full of, then fails every call until the port is opened again. Only if that fails is it unplugged.
     */
    const reopen = async (settings: SerialSettings): Promise<void> => {
      drops++;
      await release();
      await new Promise((resolve) => setTimeout(resolve, REOPEN_PAUSE_MS));
      if (!isEnded) await open(settings).catch(() => lose(lostError(path)));
    };

    const onFailure = (opened: Opened, error: unknown): void => {
      if (opened !== current) return;
      if (isBrokenOff(error)) recovery = reopen(opened.settings);
      else lose(error instanceof MultidropError ? error : lostError(path));
    };

    const open = async (settings: SerialSettings): Promise<void> => {
      const held = await openPort(binding, path, settings, windows);
      if (isEnded) return held.close();
      const io = startIo(held.port, events.onData, (error) => onFailure(opened, error));
      const opened: Opened = { held, io, settings };
      current = opened;
    };

    const ready = async (): Promise<Opened> => {
      for (let tries = 0; !current && !isEnded && tries < MOST_BROKEN_WRITES; tries++) await recovery;
      if (current) return current;
      const error = isEnded ? lostError(path) : brokenOffError(path);
      lose(error);
      throw error;
    };

    await open(initial);
    return {
      latencyMs: USB_LATENCY_MS + (windows ? WINDOWS_LATENCY_MS : 0),
      get drops() {
        return drops;
      },
      async configure(settings) {
        const opened = current ?? (await ready());
        // The binding can change only the baud rate of an open port.
        if (settings.format === opened.settings.format) {
          opened.settings = settings;
          try {
            return await opened.held.setBaud(settings.baud);
          } catch {
            // Opening afresh tells a port that is gone from one that cannot do this baud rate.
            await recovery;
          }
        }
        await release();
        await open(settings);
      },
      async write(bytes) {
        const opened = current ?? (await ready());
        const limitMs = WRITE_LIMIT_MS + 2 * wireTimeMs(bytes.length, opened.settings);
        try {
          await withinLimit(opened.io.write(bytes), limitMs, () => stuckError(path));
          brokenWrites = 0;
        } catch (thrown) {
          const isDropped = !isEnded && (isBrokenOff(thrown) || opened !== current);
          // A part of the frame may have gone out, so it is not sent again here: `drops` tells the line.
          if (isDropped && ++brokenWrites < MOST_BROKEN_WRITES) return onFailure(opened, thrown);
          const failure = isDropped ? brokenOffError(path) : lostError(path);
          const error = thrown instanceof MultidropError ? thrown : failure;
          lose(error);
          throw error;
        }
      },
      collect: () => current?.io.collect(),
      async close() {
        isEnded = true;
        await Promise.all([release(), recovery]);
      },
    };
  };
}
