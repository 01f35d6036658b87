import type { Clock } from "../bus/clock.ts";
import { hasCode, isLostReply, MultidropError } from "../errors.ts";
import type { IoDriver, IoPart, IoReading } from "./io.ts";

/** The parts of a reading that come from the same frames, and so fail together. */
export interface PartSource {
  parts: readonly IoPart[];
  read(): Promise<IoReading>;
}

/** Waiting for a part that never comes slows every reading, so it is asked for only this often. */
const ASK_AGAIN_MS = 30_000;

/**
 * An `IoDriver.read` in which a part that the module refuses or ignores fails alone. `ping` is a read that the module
 * is sure to answer: it tells a command that the firmware lacks from a module that has gone.
 */
export function createPartReader(
  clock: Clock,
  sources: readonly PartSource[],
  ping: () => Promise<unknown>,
): IoDriver["read"] {
  const answered = new Set<PartSource>();
  const ignored = new Map<PartSource, { error: MultidropError; until: number }>();

  function setAside(source: PartSource, error: MultidropError): MultidropError {
    ignored.set(source, { error, until: clock.now() + ASK_AGAIN_MS });
    return error;
  }

  async function readSource(source: PartSource, pinged = false): Promise<IoReading | MultidropError> {
    const known = ignored.get(source);
    if (known && clock.now() < known.until) return known.error;
    try {
      const reading = await source.read();
      answered.add(source);
      return reading;
    } catch (error) {
      if (hasCode(error, "unsupported") && !answered.has(source)) return setAside(source, error);
      if (hasCode(error, "refused", "unsupported")) return error;
      // A part that has answered before is not lacking: the fault is the line's.
      if (!isLostReply(error) || answered.has(source)) throw error;
      if (!pinged) await ping();
      if (!pinged && !known) return readSource(source, true);
      const silent = "The module answers, but not to this. Its firmware may lack it.";
      return setAside(source, error.code === "no-reply" ? new MultidropError("unsupported", silent) : error);
    }
  }

  return async (parts) => {
    const reading: IoReading = {};
    const failures = new Map<IoPart, MultidropError>();
    for (const source of sources) {
      const wanted = source.parts.filter((part) => parts.includes(part));
      if (wanted.length === 0) continue;
      const outcome = await readSource(source);
      if (outcome instanceof MultidropError) for (const part of wanted) failures.set(part, outcome);
      else Object.assign(reading, outcome);
      for (const part of source.parts) if (!wanted.includes(part)) delete reading[part];
    }
    const [failure] = failures.values();
    if (!failure) return reading;
    if (Object.keys(reading).length === 0) throw failure;
    return { ...reading, unreadable: Object.fromEntries([...failures].map(([part, { message }]) => [part, message])) };
  };
}
