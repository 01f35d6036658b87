import { parseFormat, wireTimeMs } from "../protocols/connection.ts";
import { LONGEST_RTU } from "../protocols/frame-shapes.ts";
import { FrameSplitter, type HeardFrame, type WholeFrame } from "../protocols/frame-splitter.ts";
import { HeardValues, type Room } from "./heard-values.ts";
import { type Conversation, Pairer, type Place, placeKey, SHORTEST_TIMEOUT_MS } from "./pairer.ts";
import type { HeardSettings } from "./report.ts";
import { Station } from "./station.ts";
import { ErrorTrend, LoadMeter, type Pace, Rhythm } from "./trackers.ts";

/** How many values and kinds of request are kept. */
export const MOST_VALUES = 50_000;

/** Bytes that come this soon after the start were under way before it. */
const START_MS = 100;

export function sevenBits(bytes: Uint8Array): Uint8Array {
  return bytes.map((byte) => byte & 0x7f);
}

/** Everything that is known of a bus from listening to it. Times are milliseconds since 1970. */
export class Survey {
  readonly settings: HeardSettings;
  readonly stations = new Map<string, Station>();
  readonly room: Room = { left: MOST_VALUES };
  /** What Modbus broadcasts wrote. Nobody acknowledges that, so it counts for no module. */
  readonly toAll = new HeardValues(this.room);
  readonly errors = new ErrorTrend();
  readonly load = new LoadMeter();
  /** A module takes only the kind that matches its own checksum setting. */
  readonly hostOk = { plain: new Rhythm(), checksum: new Rhythm() };
  frames = 0;
  damaged = 0;
  bytes = 0;
  damagedBytes = 0;
  broadcasts = 0;
  /** Replies to no request that was heard. */
  unpaired = 0;
  /** Requests that began while another one's reply was still due. */
  overlaps = 0;
  readonly startedAt: number;
  now: number;
  readonly #splitter: FrameSplitter;
  readonly #pairer: Pairer;
  readonly #byteMs: number;
  readonly #stripsParity: boolean;
  readonly #onFrame: ((frame: HeardFrame) => void) | undefined;
  #isFirst = true;

  constructor(settings: HeardSettings, startedAt: number, onFrame?: (frame: HeardFrame) => void) {
    const { baud, format } = settings;
    this.settings = settings;
    this.startedAt = startedAt;
    this.now = startedAt;
    this.#onFrame = onFrame;
    this.#byteMs = baud === null ? 0 : wireTimeMs(1, { baud, format });
    this.#stripsParity = parseFormat(format).dataBits === 7;
    this.#splitter = new FrameSplitter((frame) => this.#take(frame), this.#byteMs);
    this.#pairer = new Pairer(this.#conversation(), this.#byteMs);
  }

  push(bytes: Uint8Array, time: number): void {
    this.now = Math.max(this.now, time);
    this.bytes += bytes.length;
    this.load.add(this.now, bytes.length * this.#byteMs);
    this.#splitter.push(this.#stripsParity ? sevenBits(bytes) : bytes, time);
  }

  /** Nothing more has come by this time. */
  idle(time: number): void {
    this.now = Math.max(this.now, time);
    this.#splitter.idle(time);
    this.#pairer.idle(time);
  }

  /** A frame that the end of listening cuts off is not damaged. A capture has none such: it is `whole`. */
  end(time: number, whole = false): void {
    this.now = Math.max(this.now, time);
    if (whole) this.#splitter.flush();
    else this.#splitter.end(time);
    this.#pairer.end(time);
  }

  /** How long the master takes to come round: the usual interval of the requests that it makes most of the time. */
  cycleMs(): number | null {
    const paces = this.#paces();
    let half = paces.reduce((sum, { count }) => sum + count, 0) / 2;
    for (const { intervalMs, count } of paces) {
      half -= count;
      if (half < 0) return intervalMs;
    }
    return null;
  }

  /** Two steady intervals of which one is no multiple of the other, so that they cannot come from one cycle. */
  unrelatedIntervalsMs(): [number, number] | undefined {
    const [first, ...others] = this.#paces()
      .filter(({ steady, intervalMs, lastAt }) => steady && this.now - lastAt < 3 * intervalMs)
      .map(({ intervalMs }) => intervalMs);
    if (first === undefined) return undefined;
    const other = others.find((ms) => ms < 4 * first && Math.abs(ms / first - Math.round(ms / first)) > 0.2);
    return other === undefined ? undefined : [first, other];
  }

  /** Of each request that is answered, or else of each address. The fastest first. */
  #paces(): Pace[] {
    const stations = [...this.stations.values()];
    const tasks = stations.flatMap((station) => [...station.tasks.values()].map(({ rhythm }) => rhythm));
    return (tasks.length > 0 ? tasks : stations.map(({ polled }) => polled))
      .flatMap((rhythm) => rhythm.pace() ?? [])
      .sort((left, right) => left.intervalMs - right.intervalMs);
  }

  #take(frame: HeardFrame): void {
    this.#onFrame?.(frame);
    if (frame.kind === "filler") return;
    // Listening began within this frame.
    const isTail = this.#isFirst && frame.kind === "damaged" && this.#beganAtOnce(frame);
    this.#isFirst = false;
    if (isTail) return;
    if (frame.kind === "damaged") {
      this.damaged++;
      this.damagedBytes += frame.bytes.length;
    } else this.frames++;
    this.errors.add(frame.kind === "damaged");
    this.#pairer.push(frame);
  }

  #beganAtOnce({ bytes, time }: HeardFrame): boolean {
    return bytes.length < LONGEST_RTU && time - bytes.length * this.#byteMs - this.startedAt < START_MS;
  }

  #station(place: Place): Station {
    const key = placeKey(place);
    const station = this.stations.get(key) ?? new Station(place, this.room);
    this.stations.set(key, station);
    return station;
  }

  #broadcast(frame: WholeFrame): void {
    this.broadcasts++;
    if (frame.protocol !== "dcon") {
      if ((frame.pdu[0] ?? 0) > 4) this.toAll.noteModbus(frame.pdu, new Uint8Array(), frame.time);
    } else if (frame.text.startsWith("~")) this.hostOk[frame.text.length > 3 ? "checksum" : "plain"].beat(frame.time);
  }

  #conversation(): Conversation {
    return {
      broadcast: (frame) => this.#broadcast(frame),
      asked: (question) => {
        const station = this.#station(question);
        station.requests++;
        station.polled.beat(question.frame.time);
      },
      answered: (question, answer) => this.#station(question).answered(question, answer),
      silence: (question) => this.#station(question).failed("unanswered"),
      damagedReply: (question) => this.#station(question).failed("damaged"),
      late: (question, waitedMs) => {
        const station = this.#station(question);
        station.unanswered--;
        if (waitedMs >= SHORTEST_TIMEOUT_MS) station.late++;
        else if (station.answers === 0) this.overlaps++;
      },
      cutShort: () => void this.overlaps++,
      withdrawn: (question) => {
        if (--this.#station(question).requests === 0) this.stations.delete(placeKey(question));
        this.unpaired++;
      },
      badChecksum: () => {
        this.frames--;
        this.damaged++;
      },
      unpaired: () => void this.unpaired++,
    };
  }
}
