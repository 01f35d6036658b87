import type { BatchJob, Job } from "../../../shared/api/project.ts";
import { sleep } from "../../../shared/bus/clock.ts";
import type { Device } from "../../../shared/devices/device.ts";
import { isSettled, type Snapshot } from "../../../shared/devices/plan-types.ts";
import { readSnapshot } from "../../../shared/devices/snapshot.ts";
import type { BusTarget, Target } from "../../../shared/devices/target.ts";
import { fromReport, hasCode, isLostReply, MultidropError } from "../../../shared/errors.ts";
import { compareStored, wantedValues } from "../../../shared/project/compare.ts";
import { isKnownByMapAlone, requireModelOf } from "../../../shared/project/entry-model.ts";
import { canServeAs } from "../../../shared/project/fitting.ts";
import { connectionKey, connectionOf, speaks } from "../../../shared/project/places.ts";
import { requireWritable } from "../../../shared/project/problems.ts";
import { describeEntry, type Entry } from "../../../shared/project/project.ts";
import type { BatchState, WriteStep } from "../../../shared/project/results.ts";
import { INIT_CONNECTION } from "../../../shared/protocols/connection.ts";
import type { HostContext } from "../context.ts";
import { BatchProgress } from "./batch-progress.ts";
import { type Answer, type BusModule, BusView, describeModel } from "./bus-view.ts";
import { chosenEntries } from "./locate.ts";
import { targetFor } from "./located.ts";
import { emptyStep, planValues } from "./plan.ts";
import type { Work } from "./work.ts";
import { requireFreeAddress, requireOutputsAllowed, writeStep } from "./write.ts";

const POLL_MS = 250;
/** One silent look may be a lost frame. */
const LOOKS_UNTIL_GONE = 2;

interface Held {
  /** Absent after a restart, when it is only known that a module may be there. */
  target?: BusTarget;
  /** Another module shows by another identity or stored address, even if the swap was too quick to be heard. */
  mark?: string;
}

/** Another maker's device cannot be given its address, so it has no place in a batch. */
export function batchProgressOf(context: HostContext, job: Job): BatchProgress {
  const entries = chosenEntries(job).filter((entry) => !isKnownByMapAlone(entry));
  return new BatchProgress(context, { ...job, ids: entries.map(({ id }) => id) });
}

export function idleState(progress: BatchProgress): BatchState {
  const ids = (entries: Entry[]): string[] => entries.map(({ id }) => id);
  const [done, pending] = [ids(progress.done), ids(progress.pending)];
  if (pending.length > 0) return { phase: "idle", message: `${pending.length} to go.`, done, pending };
  return { phase: "finished", message: `All ${done.length} are done.`, done, pending };
}

/**
 * Gives each module that appears the next entry. Modules have no serial number, so one that is done is known by the
 * settings that it was given, and a swap by the silence between two modules.
 */
export class Batch {
  readonly #work: Work;
  readonly #job: BatchJob;
  readonly #progress: BatchProgress;
  /** The module that has been dealt with, and has to leave first. */
  #held: Held | undefined;
  #silentLooks = 0;
  #last: WriteStep | undefined;
  #message = "";

  constructor(work: Work, job: BatchJob) {
    requireWritable(job.project);
    this.#work = work;
    this.#job = job;
    this.#progress = batchProgressOf(work.context, job);
    const { done, pending, recognizable } = this.#progress;
    if (done.length + pending.length === 0)
      throw new MultidropError("usage", "There is no RS-485 module to commission.");
    if (done.some((entry) => !recognizable.includes(entry))) this.#held = {};
  }

  async run(): Promise<BatchState> {
    const { context, signal } = this.#work;
    if (this.#held) this.#show("swap", "Remove any module that is connected: it could be the last one again.");
    try {
      for (let [entry] = this.#progress.pending; entry; [entry] = this.#progress.pending) {
        await this.#step(entry).catch((error: unknown) => {
          if (!isLostReply(error)) throw error;
          this.#show("waiting", `The module stopped answering. Connect it again to finish ${describeEntry(entry)}.`);
        });
        if (this.#progress.pending.length > 0) await sleep(context.clock, POLL_MS, signal);
      }
    } catch (error) {
      if (!hasCode(error, "stopped")) throw error;
    }
    return { ...idleState(this.#progress), last: this.#last };
  }

  #show(phase: BatchState["phase"], message: string): void {
    if (message === this.#message) return;
    this.#message = message;
    this.#work.context.emit("project.batch", { ...idleState(this.#progress), phase, message, last: this.#last });
  }

  /** Undefined for a module that does not name itself, and turns out to be another. */
  #open(target: Target): Promise<Device | undefined> {
    return this.#work.context.devices.open(target).catch((error: unknown) => {
      if (hasCode(error, "wrong-model")) return undefined;
      throw error;
    });
  }

  async #markOf({ target, identity, model, candidates }: BusModule): Promise<string> {
    const name = model ?? candidates[0];
    const device = name === undefined ? undefined : await this.#open({ ...target, model: name });
    return `${identity} ${await device?.access("address")?.read()}`;
  }

  async #look(entry: Entry): Promise<Answer> {
    const { port, timeoutMs, factoryNew } = this.#job;
    const bus = new BusView(this.#work, port, timeoutMs);
    if (this.#held?.target) return bus.ask(this.#held.target);
    const model = requireModelOf(entry);
    if (!speaks(model, "dcon") && !factoryNew) {
      const message = `The ${model.name} is reached over Modbus only, which INIT mode does not speak.`;
      throw new MultidropError("usage", message, "Allow factory-new modules (--factory-new), and connect new ones.");
    }
    const answer = speaks(model, "dcon") ? await bus.ask(INIT_CONNECTION) : "silent";
    if (answer === "garbled" || (answer !== "silent" && answer.init)) return answer;
    return factoryNew ? bus.ask(connectionOf(model)) : "silent";
  }

  async #step(entry: Entry): Promise<void> {
    const answer = await this.#look(entry);
    this.#silentLooks = answer === "silent" ? this.#silentLooks + 1 : 0;
    if (this.#held) {
      const { mark } = this.#held;
      const isAnother = typeof answer !== "string" && mark !== undefined && mark !== (await this.#markOf(answer));
      if (isAnother || this.#silentLooks >= LOOKS_UNTIL_GONE) this.#held = undefined;
      return;
    }
    const ifNew = speaks(requireModelOf(entry), "dcon") ? "new or in INIT mode" : "factory-new";
    const how = this.#job.factoryNew ? ifNew : "in INIT mode";
    if (answer === "silent")
      return this.#show("waiting", `Connect a ${entry.model}, ${how}, for ${describeEntry(entry)}.`);
    if (answer === "garbled") return this.#show("rejected", "The replies are garbled. Connect one module at a time.");
    const device = canServeAs(answer, requireModelOf(entry)) && (await this.#open(targetFor(entry, answer.target)));
    if (device) return this.#commission(entry, answer, device);
    this.#held = { target: answer.target, mark: await this.#markOf(answer) };
    this.#show("rejected", `This is a ${describeModel(answer)}, and was left alone. Swap it for a ${entry.model}.`);
  }

  #doneBefore(device: Device, snapshot: Snapshot): Entry | undefined {
    const { model } = device;
    return this.#progress.recognizable.find(
      (entry) =>
        entry.model === model.name &&
        entry.settings.address === snapshot.settings.address &&
        compareStored(model, wantedValues(model, entry.settings, device.target()), snapshot).differences.length === 0,
    );
  }

  async #commission(entry: Entry, module: BusModule, device: Device): Promise<void> {
    const { devices } = this.#work.context;
    const snapshot = await readSnapshot(device);
    const hold = (phase: "swap" | "rejected", message: string, { settings } = snapshot): void => {
      this.#held = { target: device.target() as BusTarget, mark: `${module.identity} ${settings.address}` };
      this.#show(phase, message);
    };
    const earlier = this.#doneBefore(device, snapshot);
    if (earlier)
      return hold("rejected", `This module is done already: it is ${describeEntry(earlier)}. Swap it for a new one.`);

    const plan = await planValues(devices, device, entry.settings);
    const hasWork = plan.changes.some(({ status }) => status === "planned");
    const hadFactoryLine =
      connectionKey(connectionOf(device.model, snapshot.settings)) === connectionKey(connectionOf(device.model));
    const staysNew = !hasWork && hadFactoryLine;
    if (staysNew && this.#progress.postpone(entry)) return;
    // What another protocol has to write is left for later. Any other refusal would leave the module half set up.
    const canWait = (key: string): boolean => !device.access(key);
    const blocked = plan.changes.find(({ key, status }) => status === "refused" && !canWait(key));
    if (blocked) return hold("rejected", `Nothing was written. ${blocked.key}: ${blocked.reason}`);
    const step = { ...emptyStep(entry), changes: plan.changes };
    requireOutputsAllowed([step], this.#job.moveOutputs);
    requireFreeAddress(plan);

    this.#show("writing", `Writing ${step.name}. Leave it connected.`);
    const { after, ...result } = await writeStep(devices, device, plan, step, this.#job.moveOutputs);
    this.#last = result;
    if (result.error) throw fromReport(result.error);
    const failed = result.changes.find((change) => !isSettled(change) && !canWait(change.key));
    if (failed)
      return hold("rejected", `Put this module aside, and connect another. ${failed.key}: ${failed.reason}`, after);

    await this.#progress.markDone(entry, !staysNew);
    const left = result.changes.filter((change) => !isSettled(change)).map(({ key }) => key);
    const later = left.length > 0 ? ` Write the project once it is installed, for ${left.join(", ")}.` : "";
    const next = this.#progress.pending.length > 0 ? ", and connect the next one" : "";
    hold(
      "swap",
      `Done: ${step.name}. Label it, remove it${device.init ? ", take it out of INIT mode" : ""}${next}.${later}`,
      after,
    );
  }
}
