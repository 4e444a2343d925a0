import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import { followArc } from "../engine/arc/arc";
import { activeSetAt, nearestBranch } from "../engine/finish/identify";
import { WorkingSet } from "../engine/finish/working-set";
import { boundOf, signOf } from "../engine/sides";
import { type Attempt, isSolved, type Job } from "./job";

/** With every slack about this large, the functions hardly matter, so an arc cannot return to where it began. */
const LARGE_SLACK = 100;

/**
 * A solution of a model with pairs and no objective, if arc number k from the Problem's point x leads to one.
 * Every other arc begins with large slacks, as Lemke's method does.
 */
export function* solveAlongArc(job: Job, x: Float64Array, k: number): Steps<Attempt | undefined> {
  const { lowered, path } = job.compiled;
  const { program } = lowered;
  if (!program.isFlat || program.ySide.length === 0 || job.monitor.halt()) return undefined;
  job.prepare(x);
  const { start } = lowered;
  const random = randomStream(0, k);
  for (const side of k % 2 === 0 ? program.wSide : []) {
    const j = side >> 1;
    const slack = Math.min(LARGE_SLACK, (program.upper[j] - program.lower[j]) / 2);
    start[j] = boundOf(program, side) + signOf(side) * slack * (0.5 + random());
  }
  const end = yield* followArc(program, start, job.monitor);
  if (!end) return undefined;
  const point = { x: end, multipliers: new Float64Array(program.functions.m) };
  const set = new WorkingSet(program, nearestBranch(program, end), activeSetAt(program, point), true);
  const finished = yield* path.finisher.finish(point, set, job.tolerance, job.monitor);
  const attempt = job.judge(finished ?? { ...point, exit: "converged" });
  return isSolved(attempt) ? attempt : undefined;
}
