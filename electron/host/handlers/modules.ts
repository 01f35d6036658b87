import type { moduleCalls, ReviewedPlan } from "../../../shared/api/modules.ts";
import { requireModel } from "../../../shared/devices/catalogue.ts";
import type { Plan } from "../../../shared/devices/plan-types.ts";
import { readInStages } from "../../../shared/devices/staged-snapshot.ts";
import { portBehind } from "../../../shared/devices/t2/bus-behind.ts";
import type { Target } from "../../../shared/devices/target.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";

/** The module or the bus can change while the plan is on show. */
function requireReviewed(plan: Plan, reviewed: ReviewedPlan): void {
  const terms = ({ key, fromText, toText, status, movesOutputs }: ReviewedPlan["changes"][number]): string =>
    JSON.stringify([key, fromText, toText, status, movesOutputs]);
  const shown = new Set(reviewed.changes.map(terms));
  const unseen = plan.changes.find((change) => change.status === "planned" && !shown.has(terms(change)));
  if (!unseen && (!plan.addressTaken || reviewed.addressTaken)) return;
  const cause = unseen ? `${unseen.label} is no longer as the plan shows it.` : plan.warnings[0];
  throw new MultidropError("check-failed", `${cause} Nothing was written.`, "Cancel, then review the changes again.");
}

/** Reads end with the window that asked for them. Writes carry no signal: half a write is worse than a whole one. */
export function moduleHandlers({ devices, directory, emit, session }: HostContext): Handlers<typeof moduleCalls> {
  async function command(target: Target, name: "restart" | "factoryReset", words: string): Promise<Target> {
    await devices.written(target);
    const device = await devices.open(target);
    const work = device[name]?.bind(device);
    if (!work) throw new MultidropError("unsupported", `The ${device.model.name} has no command for ${words}.`);
    await devices.change(device, work);
    return device.target();
  }

  return {
    "modules.list": () => directory.list(),
    "modules.identify": ({ target }) => devices.identify(target, { signal: session() }),
    async "modules.locate"({ target, replaces }) {
      const found = await devices.identify(target, { signal: session() });
      const listed = directory.add(found, replaces);
      if (listed.model !== null || target.model === undefined) return listed;
      return directory.setModel(listed.id, requireModel(target.model).name);
    },
    "modules.setModel": ({ id, model }) => directory.setModel(id, model),
    "modules.setMap": ({ id, map }) => directory.setMap(id, map ?? undefined),
    "modules.forget": ({ ids }) => directory.remove(ids),
    "modules.restart": ({ target }) => command(target, "restart", "a restart"),
    "modules.factoryReset": ({ target }) => command(target, "factoryReset", "a factory reset"),

    "settings.read": async ({ target }) =>
      readInStages(await devices.open(target, { signal: session() }), (progress) =>
        emit("settings.progress", { ...progress, target }),
      ),
    "settings.plan": async ({ target, changes }) =>
      devices.plan(await devices.open(target, { signal: session() }), changes),
    async "settings.apply"({ target, changes, moveOutputs, reviewed }) {
      const device = await devices.open(target);
      const plan = await devices.plan(device, changes);
      if (reviewed) requireReviewed(plan, reviewed);
      const result = await devices.apply(device, plan, { moveOutputs });
      if (target.kind === "lan" && result.after) {
        const socket = portBehind(target.network, "", { ...plan.before.settings, ...result.after.settings });
        if (socket) directory.moveBus(target, socket);
      }
      return result;
    },
  };
}
