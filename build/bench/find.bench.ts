import { FIND_MY_MODULE, planSweeps } from "../../shared/search/plan.ts";
import { createRig } from "../../shared/testing/rig.ts";
import { searchOptions, searchRig } from "../../shared/testing/search.ts";
import { onSimulatedPty, timeScan } from "./bench-bus.ts";
import { type Figure, seconds } from "./figure.ts";

const USUAL_TIMEOUT_MS = 300;

function minutes(milliseconds: number): string {
  return `${(milliseconds / 60_000).toFixed(1)} min`;
}

async function findOne(name: string, module: string): Promise<Figure> {
  const { milliseconds, found } = await onSimulatedPty(`${module} --latency 16`, (port) =>
    timeScan(`--port ${port} --baud all --format all --first 1`),
  );
  return { name, measured: seconds(milliseconds), target: "under 1 s", met: found === 1 && milliseconds < 1000 };
}

export async function run(): Promise<Figure[]> {
  const figures = [await findOne("A factory-new module", "tM-C8"), await findOne("A module in INIT", "tM-C8,init=on")];
  // The whole sweep would take most of an hour of real time.
  const probes = planSweeps(searchOptions(FIND_MY_MODULE), "demo")
    .filter(({ dialect }) => dialect.endChar !== "none")
    .reduce((count, { addresses }) => count + addresses.length, 0);
  const usualMs = probes * USUAL_TIMEOUT_MS;
  figures.push({ name: `Every setting: ${probes} probes of 300 ms (computed)`, measured: minutes(usualMs) });
  for (const pace of ["careful", "fast"] as const) {
    const { elapsedMs } = await searchRig(createRig(), { ...FIND_MY_MODULE, pace });
    const measured = `${minutes(elapsedMs)}, ${(usualMs / elapsedMs).toFixed(1)} times as fast`;
    figures.push({ name: `Every setting, ${pace} (virtual time)`, measured });
  }
  return figures;
}
