import type { Solution } from "../core/outcome";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { activeSetAt, nearestBranch } from "../engine/finish/identify";
import { WorkingSet } from "../engine/finish/working-set";
import { pushInside } from "../engine/sides";
import { type Attempt, isSolved, type Job } from "./job";
import { NEARBY } from "./plans";

/** Solves from a point that is nearly a solution, in the scaling that the Program has; undefined if that fails. */
export function* solveFromSolution(
  job: Job,
  from: Solution,
  parameters: Float64Array,
): Steps<Attempt | undefined> {
  const { lowered, path } = job.compiled;
  const { program } = lowered;
  // The slacks and the active set are those of the earlier parameters, for which they were exact.
  lowered.setParameters(parameters);
  const point = lowered.pointOf(from);
  const active = activeSetAt(program, point);
  lowered.setParameters(job.parameters);
  const box = nearestBranch(program, point.x);
  const finished = yield* path.finisher.finish(
    point,
    new WorkingSet(program, box, active, true),
    job.tolerance,
    job.monitor,
  );
  const quick = finished && (yield* job.conclude(finished));
  const solved = quick && isSolved(quick) ? quick : undefined;
  // The finishing steps have no line search, so from a rough point they may climb to a worse solution.
  if (solved && !(job.settings.polish && hasClimbed(job, from.x, solved))) return solved;
  const plan = job.settings.polish
    ? { ...NEARBY, pairs: "ignored" as const, box }
    : { ...NEARBY, box: program };
  pushInside(plan.box, point.x, plan.nu);
  const end = yield* path.follow({ ...plan, ...point, phase: "warm" }, job.tolerance, job.monitor);
  const attempt = yield* job.conclude(end);
  return isSolved(attempt) ? job.better(solved, attempt) : solved;
}

function hasClimbed({ compiled, parameters }: Job, x: Float64Array, { judged }: Attempt): boolean {
  const { objective } = compiled.verifier.measure(x, parameters);
  return (
    compiled.lowered.sign * (judged.objective - objective) > TOLERANCE * Math.max(1, Math.abs(objective))
  );
}
