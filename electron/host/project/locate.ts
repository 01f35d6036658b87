import type { Job } from "../../../shared/api/project.ts";
import type { LanTarget } from "../../../shared/devices/target.ts";
import { hasCode } from "../../../shared/errors.ts";
import { type Entry, sortedModules } from "../../../shared/project/project.ts";
import type { Offer } from "../../../shared/project/results.ts";
import { serialServers } from "../network/devices.ts";
import { absent, absentBy, type Located, type LocateOptions } from "./located.ts";
import { PortLocator } from "./port-locator.ts";
import type { Progress, Work } from "./work.ts";

export function chosenEntries({ project, ids }: Job): Entry[] {
  const chosen = ids && new Set(ids);
  return sortedModules(project).filter(({ id }) => chosen?.has(id) ?? true);
}

/** Serial servers of the entry's model that the project does not have. One is never taken unasked: it may be in use. */
async function serverOffers({ context, signal }: Work, job: Job, entry: Entry): Promise<Offer[]> {
  const { devices } = await serialServers(context).discover(entry.network, signal);
  return devices.flatMap(({ mac, ip, name }) => {
    if (!mac || job.project.modules.some((other) => other.mac === mac)) return [];
    const listed = context.directory.find({ kind: "lan", mac, network: entry.network });
    return listed?.model === entry.model
      ? [{ target: listed.target, description: `${mac} at ${ip}, named ${name}` }]
      : [];
  });
}

async function locateServer(work: Work, job: Job, entry: Entry, options: LocateOptions): Promise<Located> {
  const chosen = options.take?.[entry.id];
  const { mac, network } = chosen?.kind === "lan" ? chosen : entry;
  let missing = absent(
    entry,
    "not-found",
    "refused",
    "The entry has no MAC yet.",
    "Choose the serial server that it is for.",
  );
  if (mac) {
    const target: LanTarget = { kind: "lan", mac, ...(network && { network }) };
    try {
      const module = await work.context.devices.identify(target, { signal: work.signal });
      const notes = mac === entry.mac ? [] : [`Takes ${mac} at ${module.ip}, as chosen.`];
      if (module.model === entry.model) return { entry, module, notes, isStandIn: mac !== entry.mac };
      const message = `${mac} is no ${entry.model}: it answers as ${module.model}.`;
      return { ...absent(entry, "wrong-model", "wrong-model", message), actualModel: module.model ?? undefined };
    } catch (error) {
      if (!hasCode(error, "no-reply")) throw error;
      missing = absent(entry, "not-found", error.code, error.message, error.hint);
    }
  }
  return options.takeSpares && job.ids?.length === 1
    ? { ...missing, offers: await serverOffers(work, job, entry) }
    : missing;
}

/** Finds the module of each chosen entry, the ports side by side, and hands them to `use` one after another. */
export async function forEachModule(
  work: Work,
  job: Job,
  options: LocateOptions,
  progress: Progress,
  use: (located: Located) => Promise<void>,
): Promise<void> {
  const wanted = new Set(chosenEntries(job));
  const paths = new Map<string | undefined, string | undefined>(
    job.project.ports.map(({ name, path }) => [name, path]),
  );
  // By line, because two ports of a project may lead to the same one.
  const lines = new Map<string, Entry[]>();
  const others: Entry[] = [];
  for (const entry of sortedModules(job.project)) {
    const path = paths.get(entry.port);
    const port = path && work.context.lines.get(path).port;
    if (port) lines.set(port, [...(lines.get(port) ?? []), entry]);
    else if (wanted.has(entry)) others.push(entry);
  }

  async function onLine(port: string, entries: Entry[]): Promise<void> {
    const locator = new PortLocator(work, port, entries, options);
    let failure: unknown;
    await locator.locate(wanted, progress).catch((error: unknown) => {
      failure = error;
    });
    for (const entry of entries.filter((candidate) => wanted.has(candidate))) {
      await use(locator.results.get(entry) ?? absentBy(entry, failure));
    }
  }

  async function offLine(): Promise<void> {
    for (const entry of others) {
      const hint = "Say which port of this computer it is: under Ports and notes, or with --port.";
      const located = entry.port
        ? absent(entry, "no-port", "port-missing", `The port ${entry.port} has no path.`, hint)
        : await locateServer(work, job, entry, options).catch((error: unknown) => absentBy(entry, error));
      progress.advance();
      await use(located);
    }
  }

  // Every port is waited for, so that none is still at work when a failure is reported.
  const outcomes = await Promise.allSettled([...[...lines].map(([port, entries]) => onLine(port, entries)), offLine()]);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}
