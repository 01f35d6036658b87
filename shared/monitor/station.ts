import { bytesToHex, sameBytes } from "../bytes.ts";
import { spanOf } from "../devices/meaning/modbus.ts";
import type { Protocol } from "../protocols/connection.ts";
import type { WholeFrame } from "../protocols/frame-splitter.ts";
import { isRead } from "../protocols/modbus.ts";
import { HeardValues, isAcknowledgement, type Room, stemOf } from "./heard-values.ts";
import type { Answer, Place, Question } from "./pairer.ts";
import { ErrorTrend, Rhythm } from "./trackers.ts";

/** One request that the master keeps making. A write is the same task whatever its value. */
export interface Task {
  rhythm: Rhythm;
  latest: Question;
  /** How often in a row it wrote the same value. 0 for a read. */
  sameWrites: number;
  /** The latest reply, if it was a refusal. */
  refusal?: WholeFrame;
  refusals: number;
}

const MOST_TASKS = 256;

/** The text of a DCON frame of the exchange, without its checksum. */
export function plainText({ checksum }: Question, frame: WholeFrame): string {
  if (frame.protocol !== "dcon") return "";
  return checksum ? frame.text.slice(0, -2) : frame.text;
}

/** What has been heard of one address. */
export class Station implements Place {
  readonly protocol: Protocol;
  readonly address: number;
  readonly values: HeardValues;
  readonly tasks = new Map<string, Task>();
  readonly errors = new ErrorTrend();
  readonly polled = new Rhythm();
  requests = 0;
  replies = 0;
  refusals = 0;
  unanswered = 0;
  damaged = 0;
  late = 0;
  silencesInARow = 0;
  checksum = false;
  answeredAt: number | undefined;
  latency = { sumMs: 0, leastMs: Number.POSITIVE_INFINITY, mostMs: 0 };
  readonly #room: Room;

  constructor({ protocol, address }: Place, room: Room) {
    this.protocol = protocol;
    this.address = address;
    this.values = new HeardValues(room);
    this.#room = room;
  }

  get answers(): number {
    return this.replies + this.refusals;
  }

  answered(question: Question, { frame, refused, latencyMs, sure }: Answer): void {
    if (refused) this.refusals++;
    else this.replies++;
    this.silencesInARow = 0;
    this.answeredAt = frame.time;
    this.checksum = question.checksum;
    this.errors.add(false);
    const { sumMs, leastMs, mostMs } = this.latency;
    this.latency = {
      sumMs: sumMs + latencyMs,
      leastMs: Math.min(leastMs, latencyMs),
      mostMs: Math.max(mostMs, latencyMs),
    };

    const asked = question.frame;
    const [command, reply] = [plainText(question, asked), plainText(question, frame)];
    const writes = asked.protocol === "dcon" ? isAcknowledgement(reply) : !isRead(asked.pdu) && !!spanOf(asked.pdu);
    this.#noteTask(question, writes, refused ? frame : undefined);
    if (refused || !sure) return;
    if (asked.protocol === "dcon") this.values.noteDcon(command, reply, frame.time);
    else if (frame.protocol !== "dcon") this.values.noteModbus(asked.pdu, frame.pdu, frame.time);
  }

  failed(how: "unanswered" | "damaged"): void {
    this[how]++;
    if (how === "unanswered") this.silencesInARow++;
    this.errors.add(true);
  }

  #noteTask(question: Question, writes: boolean, refusal: WholeFrame | undefined): void {
    const { frame } = question;
    const text = plainText(question, frame);
    const key =
      frame.protocol === "dcon" ? (writes ? stemOf(text) : text) : bytesToHex(frame.pdu.subarray(0, writes ? 3 : 5));
    let task = this.tasks.get(key);
    if (!task) {
      if (this.tasks.size >= MOST_TASKS || this.#room.left === 0) return;
      this.#room.left--;
      task = { rhythm: new Rhythm(), latest: question, sameWrites: 0, refusals: 0 };
      this.tasks.set(key, task);
    }
    task.rhythm.beat(frame.time);
    if (writes && !refusal) task.sameWrites = sameBytes(task.latest.frame.bytes, frame.bytes) ? task.sameWrites + 1 : 1;
    task.refusals = refusal ? task.refusals + 1 : 0;
    task.refusal = refusal;
    task.latest = question;
  }
}
