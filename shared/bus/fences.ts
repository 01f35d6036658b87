import type { Connection } from "../protocols/connection.ts";
import type { FoundFrame } from "../protocols/frame-finder.ts";
import { exceptionCode, isRead, readRequest, replyLength, wordAt } from "../protocols/modbus.ts";
import { NAME_COMMAND, NAME_REGISTER } from "./identity.ts";
import type { Debt, Ledger } from "./ledger.ts";
import { contentOf, type Question } from "./question.ts";
import { type Asking, dconRequest, modbusRequest } from "./requests.ts";

/** A harmless read whose reply cannot be mistaken. Once that has come, the device has no earlier reply left to send. */
export type Fence = Asking<unknown>;

interface DeviceNotes {
  /** Reads that it has answered, by function and length of the reply. */
  reads: Map<string, Uint8Array>;
  /** The keys of fences that got no reply, although the request after them did. */
  ignored: Set<string>;
  /** Identity fences that got no reply in the present silence, which may be the device's own. */
  tried: Set<string>;
  /** Sent since the device was last heard. */
  unanswered?: Fence;
  /** The ledger's number for that fence. */
  sentAs: number;
  /** How many identity fences in a row have only paid for an earlier one of their kind. */
  repeats: number;
}

const MOST_READS_KEPT = 4;
/** After so many, a fence that seemed to be ignored gets another chance: a bad link may have lost it. */
const MOST_REPEATS = 2;

function identityFences(connection: Connection): Fence[] {
  if (connection.protocol === "dcon") return [NAME_COMMAND, "$AAF"].map((command) => dconRequest(connection, command));
  // A refusal of one function cannot be taken for a refusal of the other.
  return ([3, 4] as const).map((code) => modbusRequest(connection, readRequest(code, NAME_REGISTER, 2)));
}

/** Chooses the request that brings a device back in step. */
export class Fences {
  readonly #ledger: Ledger;
  readonly #devices = new Map<string, DeviceNotes>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  /** Whether the device has answered this before, so that silence now means that the device is silent. */
  isProven({ question }: Fence): boolean {
    return this.#ledger.constantReply(question) !== undefined;
  }

  silenceMeans(fence: Fence): "silent device" | "try another" | "nothing" {
    if (this.isProven(fence) || !fence.question.constant) return "silent device";
    return this.#notes(fence.question).reads.size > 0 ? "try another" : "nothing";
  }

  sent(fence: Fence, { number }: Debt): void {
    Object.assign(this.#notes(fence.question), { unanswered: fence, sentAs: number });
  }

  /** A reply has been credited to the request with this number. */
  answered(question: Question, number: number, { pdu: reply }: FoundFrame): void {
    const notes = this.#notes(question);
    const fence = notes.unanswered;
    notes.unanswered = undefined;
    if (!question.constant && fence?.question.key === question.key)
      for (const key of notes.tried) notes.ignored.add(key);
    const repeated = question.constant && fence?.question.key === question.key && number < notes.sentAs;
    notes.repeats = repeated ? notes.repeats + 1 : 0;
    if (notes.repeats === MOST_REPEATS) notes.ignored.clear();
    if (notes.repeats <= MOST_REPEATS) notes.tried.clear();
    notes.ignored.delete(question.key);
    if (fence && number > notes.sentAs && !this.isProven(fence)) notes.ignored.add(fence.question.key);
    const { pdu } = question;
    if (!pdu || !reply || question.constant || !isRead(pdu) || pdu.length !== 5 || exceptionCode(reply) !== undefined)
      return;
    if (notes.reads.size < MOST_READS_KEPT) notes.reads.set(`${pdu[0]} ${replyLength(pdu)}`, pdu);
  }

  /** To go before a request that could be given an overdue reply. */
  opening(question: Question): Fence | undefined {
    const connection = question.connection as Connection;
    const { reads, ignored, tried, unanswered } = this.#notes(question);
    // While a device is silent, one kind of fence is owed. That leaves the other kind unmistakable for its return.
    if (unanswered && (this.isProven(unanswered) || reads.size === 0)) return unanswered;
    if (unanswered?.question.constant) tried.add(unanswered.question.key);
    // Even a read that it knows went unanswered, so its silence to the name meant nothing.
    else if (unanswered) tried.delete(identityFences(connection)[0]?.question.key ?? "");
    const usable = (fence: Fence): boolean => !ignored.has(fence.question.key) && !tried.has(fence.question.key);
    const rank = (fence: Fence): number => this.#ledger.reach(fence.question);
    const [best] = identityFences(connection)
      // An unknown DCON reply settles things only by the count, and for that one question is enough.
      .filter((fence, index) => usable(fence) && (index === 0 || fence.question.pdu || this.isProven(fence)))
      .sort((left, right) => rank(right) - rank(left) || Number(this.isProven(right)) - Number(this.isProven(left)));
    if (best) return best;
    // Some makers' devices ignore registers that they lack. Such a one is asked for what it has given before.
    const known = [...reads.values()].flatMap((pdu) => [pdu, readRequest(pdu[0] as 1 | 2 | 3 | 4, wordAt(pdu, 1), 1)]);
    const shape = (pdu?: Uint8Array): string => `${pdu?.[0]} ${pdu && replyLength(pdu)}`;
    const other = known.find((pdu) => shape(pdu) !== shape(question.pdu) && !this.#ledger.owesShape(question, pdu));
    return other && modbusRequest(connection, other);
  }

  /** To go after a reply that may not be the true one, which would have to come first. Never a register of the user's. */
  closing(question: Question, reply: FoundFrame, mayTryNew: boolean): Fence | undefined {
    const { ignored } = this.#notes(question);
    const fences = identityFences(question.connection as Connection).filter(({ question: asked }) => {
      if (asked.key === question.key || ignored.has(asked.key)) return false;
      if (asked.pdu && asked.pdu[0] !== question.pdu?.[0]) return mayTryNew || this.#ledger.constantReply(asked);
      const known = this.#ledger.constantReply(asked);
      if (known === undefined || known === contentOf(asked, reply)) return false;
      if (!asked.pdu) return known.startsWith("!");
      return known.charCodeAt(0) === asked.pdu[0] && replyLength(asked.pdu) !== replyLength(question.pdu as Uint8Array);
    });
    const proven = fences.filter((fence) => this.isProven(fence));
    return proven.find((fence) => !this.#ledger.mayRecur(fence.question)) ?? proven[0] ?? fences[0];
  }

  #notes({ device }: Question): DeviceNotes {
    let notes = this.#devices.get(device);
    if (!notes) {
      notes = { reads: new Map(), ignored: new Set(), tried: new Set(), sentAs: 0, repeats: 0 };
      this.#devices.set(device, notes);
    }
    return notes;
  }
}
