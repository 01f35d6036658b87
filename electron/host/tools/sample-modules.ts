import { Sampler, type SamplerOptions } from "../../../shared/tools/trends/sampler.ts";
import type { HostContext } from "../context.ts";

/** Runs a `Sampler` on the host's lines. It follows the modules through written settings. */
export async function sampleModules(
  { clock, lines, devices }: Pick<HostContext, "clock" | "lines" | "devices">,
  options: Omit<SamplerOptions, "clock" | "line" | "open" | "written">,
): Promise<void> {
  const sampler = new Sampler({
    ...options,
    clock,
    line: (port) => lines.get(port),
    open: (target, clientOptions) => devices.open(target, clientOptions),
    written: (target) => devices.written(target),
  });
  const stopFollowing = devices.onWritten((from, to) => {
    if (from.kind === "bus" && to.kind === "bus") sampler.follow(from, to);
  });
  await sampler.run().finally(stopFollowing);
}
