import type { projectCalls } from "../../../shared/api/project.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { ProjectPlan } from "../../../shared/project/results.ts";
import type { Handlers, HostContext } from "../context.ts";
import { Batch, batchProgressOf, idleState } from "../project/batch.ts";
import { captureModules, compareProject } from "../project/compare.ts";
import { documentHandlers } from "../project/documents.ts";
import { Journal } from "../project/journal.ts";
import { type Prepared, planProject, planRestore } from "../project/plan.ts";
import type { Work } from "../project/work.ts";
import { writeProject } from "../project/write.ts";

export function projectHandlers(context: HostContext): Handlers<typeof projectCalls> {
  let running: { stop: AbortController; signal: AbortSignal; ended: Promise<unknown> } | undefined;
  let prepared: Prepared | undefined;

  /** One at a time: two runs could each take the same new module. */
  async function run<Result>(task: (work: Work) => Promise<Result>): Promise<Result> {
    while (running?.signal.aborted) await running.ended;
    if (running) throw new MultidropError("usage", "Other work on the project is under way.", "Stop it first.");
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, context.session()]);
    const result = Promise.resolve({ context, signal })
      .then(task)
      .finally(() => {
        running = undefined;
      });
    running = { stop, signal, ended: result.catch(() => undefined) };
    return result;
  }

  async function offer(plan: (work: Work) => Promise<Prepared>): Promise<ProjectPlan> {
    prepared = await run(plan);
    const steps = prepared.steps.map(({ step }) => step);
    return { id: prepared.id, steps, movesOutputs: prepared.steps.some(({ write }) => write?.plan.movesOutputs) };
  }

  return {
    ...documentHandlers(context),
    "project.capture": ({ targets }) => run((work) => captureModules(work, targets)),
    "project.compare": (job) => run((work) => compareProject(work, job)),
    "project.plan": (job) => offer((work) => planProject(work, job)),
    "project.planRestore": (job) => offer((work) => planRestore(work, job)),
    "project.write": ({ plan, ids, moveOutputs }) =>
      run((work) => {
        if (prepared?.id !== plan)
          throw new MultidropError("usage", "That plan is out of date.", "Plan the write again.");
        const chosen = ids && new Set(ids);
        const steps = prepared.steps.filter(({ step }) => chosen?.has(step.id) ?? true);
        return writeProject(work, { ...prepared, steps }, moveOutputs);
      }),
    "project.snapshot": ({ file }) => new Journal(context, file).summary(),
    "project.batch": (job) => run((work) => new Batch(work, job).run()),
    async "project.batchProgress"(job) {
      const progress = batchProgressOf(context, job);
      if (job.reset) await progress.reset();
      return idleState(progress);
    },
    "project.stop": () => running?.stop.abort(),
  };
}
