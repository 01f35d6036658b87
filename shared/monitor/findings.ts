import { explainDconReply, explainDconRequest, findDconCommand } from "../devices/meaning/dcon.ts";
import { explainModbusReply, explainModbusRequest, spanOf } from "../devices/meaning/modbus.ts";
import type { Model } from "../devices/model.ts";
import { PROTOCOL_LABELS } from "../protocols/connection.ts";
import { type Identity, isAt, type KnownModule } from "./knowledge.ts";
import type { Question } from "./pairer.ts";
import type { Finding } from "./report.ts";
import { plainText, type Station, type Task } from "./station.ts";
import { MOST_VALUES, type Survey } from "./survey.ts";
import type { Rhythm } from "./trackers.ts";

/** How often something must happen before it is more than chance. */
export const PATTERN = 3;
const REPEATED_WRITES = 5;
const QUIET_MS = 2000;
const NOTABLE_DAMAGE = 0.02;
const UNREADABLE = 0.8;
const BUSY = 0.9;
/** A host-OK that uses more of the watchdog's time than this leaves no room for one retry. */
const WATCHDOG_SHARE = 0.8;

const percent = (share: number): number => Number((share * 100).toFixed(share < 0.1 ? 1 : 0));
const seconds = (milliseconds: number): number => Number((milliseconds / 1000).toFixed(1));

function busFindings(survey: Survey): Finding[] {
  const { frames, damaged, overlaps, unpaired, startedAt, now } = survey;
  const found: Finding[] = [];
  const warn = (
    kind: Finding["kind"],
    message: string,
    hint: string,
    severity: Finding["severity"] = "warning",
  ): void => void found.push({ kind, severity, message, hint });
  const rise = survey.errors.rise();
  const wiring =
    "Check the termination, the shield and the common ground, and look for a loose wire or a second master.";
  if (survey.bytes === 0 && now - startedAt >= QUIET_MS) {
    warn(
      "silent-bus",
      "Nothing has been heard.",
      "Check that the master is running, and that D+ and D- are connected.",
    );
  } else if (damaged > 0 && survey.damagedBytes > UNREADABLE * survey.bytes) {
    const hint =
      "Check the baud rate and format, and that D+ and D- are not swapped. The bus may use another protocol.";
    warn("unreadable", "Bytes are heard, but they are not DCON or Modbus frames.", hint);
  } else if (rise) {
    const message = `The error rate is rising: ${percent(rise.now)}% of the latest frames are damaged, and ${percent(rise.before)}% were before.`;
    warn("rising-errors", message, wiring);
  } else if (damaged >= PATTERN && damaged / (frames + damaged) >= NOTABLE_DAMAGE) {
    warn("damage", `${percent(damaged / (frames + damaged))}% of the frames are damaged.`, wiring);
  }
  const rhythms = survey.unrelatedIntervalsMs()?.map(Math.round);
  const oneMaster = "RS-485 takes one master. Look for a panel, a gateway or a PC that polls too.";
  if (overlaps >= PATTERN) {
    const message = `There seem to be two masters: ${overlaps} requests began while the reply to another was still due.`;
    warn("two-masters", message, oneMaster);
  } else if (rhythms && damaged >= PATTERN) {
    const message = `There may be two masters: frames are damaged, and requests come at two unrelated paces, every ${rhythms[0]} ms and every ${rhythms[1]} ms.`;
    warn("two-masters", message, oneMaster);
  } else if (rhythms) {
    const message = `Requests come at two unrelated paces, every ${rhythms[0]} ms and every ${rhythms[1]} ms.`;
    warn("two-paces", message, "That is one master with several timers, or two masters.", "note");
  }
  if (unpaired >= PATTERN && unpaired * 2 > frames) {
    const hint = "On a four-wire bus, requests and replies use different pairs.";
    warn("replies-only", "Replies are heard, but not their requests.", hint);
  }
  const load = survey.load.recent(startedAt, now);
  if (load >= BUSY && frames > damaged) {
    warn(
      "busy",
      `The wire is busy ${percent(load)}% of the time.`,
      "Only a higher baud rate makes the cycle shorter.",
      "note",
    );
  }
  if (survey.room.left === 0) {
    const message = `The master uses more than ${MOST_VALUES} values. Only the first of them are shown.`;
    warn("too-many-values", message, "A capture still holds every frame.", "note");
  }
  return found;
}

function meaningOf(question: Question, model: Model | undefined): string {
  const { frame } = question;
  if (frame.protocol !== "dcon") return explainModbusRequest(frame, model);
  const command = plainText(question, frame);
  return findDconCommand(command, model) ? `${explainDconRequest(command, model)}, ${command}` : command;
}

function writesSetting(question: Question, model: Model | undefined): boolean {
  const { frame } = question;
  if (frame.protocol === "dcon") return findDconCommand(plainText(question, frame), model)?.effect === "setting";
  const span = spanOf(frame.pdu);
  return span !== undefined && model?.holdsSetting?.(span.table, span.offset) === true;
}

function refusalOf({ latest, refusal }: Task, model: Model | undefined): string {
  const { frame } = latest;
  if (!refusal) return "";
  if (frame.protocol !== "dcon" && refusal.protocol !== "dcon")
    return explainModbusReply(frame.pdu, refusal.pdu, model);
  return explainDconReply(plainText(latest, frame), plainText(latest, refusal), model);
}

function stationFindings(station: Station, { model, mistakenFor }: Identity, busIsWorsening: boolean): Finding[] {
  const { address, protocol, answers, unanswered, silencesInARow, late } = station;
  const found: Finding[] = [];
  const add = (kind: Finding["kind"], message: string, hint: string, severity: Finding["severity"] = "warning"): void =>
    void found.push({ kind, severity, address, protocol, message, hint });
  const rise = station.errors.rise();
  if (answers === 0 && unanswered >= PATTERN && unanswered > station.damaged) {
    add(
      "never-answers",
      `Address ${address} is polled in ${PROTOCOL_LABELS[protocol]} and never answers: ${unanswered} requests so far.`,
      "Each one costs the master a timeout. Check the module's power, address, baud rate and protocol.",
    );
  } else if (answers > 0 && silencesInARow >= PATTERN) {
    const message = `Address ${address} has stopped answering: the last ${silencesInARow} requests got no reply.`;
    add("stopped-answering", message, "Check its power and its wiring.");
  } else if (answers === 0 && station.damaged >= PATTERN) {
    add("damage", `Every reply from address ${address} is damaged.`, "Two modules may share the address.");
  } else if (rise && !busIsWorsening) {
    const message = `The error rate of address ${address} is rising: ${percent(rise.now)}% of the latest requests failed, and ${percent(rise.before)}% did before.`;
    add("rising-errors", message, "Check its power and its wiring.");
  }
  if (mistakenFor && model) {
    const message = `Address ${address} told the master that it is a ${model.name}, not a ${mistakenFor}.`;
    add("wrong-model", message, "What was given for the other model is not used. Check the address.");
  }
  if (late >= PATTERN) {
    const message = `Address ${address} answered ${late} times after the next request had been sent.`;
    add("late-replies", message, "The master's timeout is too short for it, or there are two masters.");
  }

  const tasks = [...station.tasks.values()];
  const refused = tasks.find(({ refusals }) => refusals >= PATTERN);
  if (refused) {
    const message = `Address ${address} keeps refusing a request (${meaningOf(refused.latest, model)}).`;
    add("refused", message, `${refusalOf(refused, model)}.`);
  }
  const repeats = tasks.filter(({ sameWrites }) => sameWrites >= REPEATED_WRITES);
  const wearing = repeats.find(({ latest }) => writesSetting(latest, model));
  const repeat = wearing ?? repeats[0];
  if (repeat) {
    const message = `The master repeats a write: the same value went ${repeat.sameWrites} times in a row (${meaningOf(repeat.latest, model)}).`;
    if (wearing) add("repeated-write", message, "This is a stored setting, and each write wears the module's memory.");
    else
      add("repeated-write", message, "That is usual for an output. For a stored setting, it wears the memory.", "note");
  }
  return found;
}

function longestWaitMs(rhythm: Rhythm | undefined, { startedAt, now }: Survey): number {
  return Math.max(rhythm?.longestGapMs ?? 0, now - (rhythm?.lastAt ?? startedAt), (rhythm?.firstAt ?? 0) - startedAt);
}

/** DCON has a frame for it. On Modbus, any request to the module serves. */
function watchdogFinding(survey: Survey, known: KnownModule, fedByRequests: boolean): Finding[] {
  const { address, watchdogSeconds: timeout } = known;
  const station = [...survey.stations.values()].find((heard) => isAt(known, heard));
  const protocol = station?.protocol ?? known.protocol;
  if (!timeout || !protocol || survey.frames === 0) return [];
  const checksum = station?.answers ? station.checksum : known.settings?.checksum === true;
  const feeds = [
    ...(protocol === "dcon" ? [survey.hostOk[checksum ? "checksum" : "plain"]] : []),
    ...(protocol !== "dcon" || fedByRequests ? [station?.polled] : []),
  ];
  const waitMs = Math.min(...feeds.map((rhythm) => longestWaitMs(rhythm, survey)));
  const never = feeds.every((rhythm) => !rhythm?.count);
  if (waitMs < timeout * 1000 * (never ? 1 : WATCHDOG_SHARE)) return [];
  const message = never
    ? `No host-OK has reached address ${address} in ${seconds(waitMs)} s, and the project sets its watchdog to ${timeout} s.`
    : `The host-OK comes too seldom for address ${address}: up to ${seconds(waitMs)} s apart, and the project sets its watchdog to ${timeout} s.`;
  const hint =
    protocol === "dcon"
      ? "On a timeout its outputs go to their safe values. Send ~** more often, or lengthen the watchdog."
      : "On a timeout its outputs go to their safe values. Poll it more often, or lengthen the watchdog.";
  return [{ kind: "host-ok", severity: "warning", address, protocol, message, hint }];
}

/** Warnings first. */
export function findingsOf(
  survey: Survey,
  stations: readonly { station: Station; identity: Identity }[],
  known: readonly KnownModule[],
): Finding[] {
  const ofBus = busFindings(survey);
  const worsening = ofBus.some(({ kind }) => kind === "rising-errors");
  const fedByRequests = (module: KnownModule): boolean =>
    stations.some(({ station, identity }) => isAt(module, station) && identity.model?.io?.watchdogFedByRequests);
  return [
    ...ofBus,
    ...known.flatMap((module) => watchdogFinding(survey, module, fedByRequests(module))),
    ...stations.flatMap(({ station, identity }) => stationFindings(station, identity, worsening)),
  ].sort((left, right) => Number(left.severity === "note") - Number(right.severity === "note"));
}
