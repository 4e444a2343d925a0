import type { Pair } from "../core/problem";
import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import type { Outset } from "../engine/interior/interior";
import { type Attempt, isSolved, type Job } from "./job";
import { FIRST, NEARBY, runFrom, WIDE } from "./plans";
import { Recovery } from "./recover";

/** With more pairs than this, one wrong branch costs little and a second path costs much. */
const MOST_PAIRS_FOR_SECOND_PATH = 500;
/** How far a saddle point is left, relative to each variable's size. */
const NUDGE = 0.1;

/** Solves from x, may recover if that fails, and looks a little further if the solution may not be the best nearby. */
export function* solveFromStart(job: Job, x: Float64Array, recovers: boolean): Steps<Attempt> {
  const began = job.monitor.iterations;
  let attempt = (yield* withoutKinks(job, x)) ?? (yield* runFrom(job, x, FIRST));
  if (recovers && !isSolved(attempt) && attempt.exit !== "undefined" && !job.monitor.halt())
    attempt = yield* new Recovery(job, x, attempt).run(job.monitor.iterations - began);
  if (isSolved(attempt)) attempt = yield* secondOpinion(job, x, attempt);
  return attempt.saddle ? yield* leaveSaddle(job, attempt) : attempt;
}

/**
 * Where abs, min and max are used as in a convex model, the objective alone keeps their pairs
 * complementary, and the path without the pairs is much shorter. The verifier tells whether that was so.
 */
function* withoutKinks(job: Job, x: Float64Array): Steps<Attempt | undefined> {
  const { stated, expanded, lowered, path } = job.compiled;
  if (stated.pairs.length > 0 || expanded.pairs.length === 0) return undefined;
  job.prepare(x);
  const outset: Outset = { ...FIRST, pairs: "ignored", x: lowered.start, box: lowered.program };
  const end = yield* path.follow(outset, job.tolerance, job.monitor);
  if (end.exit !== "converged") return undefined;
  const { x: found } = job.judge(end).judged;
  const exact = lowered.startOf(found.subarray(0, stated.variables.length), 0);
  const attempt = job.judge({ ...end, x: lowered.place(exact) });
  return attempt.judged.stationarity === "strong" ? { ...attempt, saddle: end.saddle } : undefined;
}

/**
 * Where a pair holds the objective back, another branch may be better. A second path, with the pairs wide
 * open at first, often finds it. It is dropped as soon as it can no longer win.
 */
function* secondOpinion(job: Job, x: Float64Array, first: Attempt): Steps<Attempt> {
  if (!mayHaveBetterBranch(job, first)) return first;
  return betterOrFirst(job, first, yield* runFrom(job, x, { ...WIDE, rival: first.judged.objective }));
}

/** Whether a pair holds back the objective of a solution, in a model that is small enough to solve again. */
export function mayHaveBetterBranch(job: Job, { judged: { bodyDuals, partnerDuals } }: Attempt): boolean {
  const { sign, program } = job.compiled.lowered;
  const isBinding = ({ lower, upper }: Pair, p: number): boolean => {
    const pulls = [sign * bodyDuals[p], sign * partnerDuals[p]];
    return (
      (lower > -Infinity && Math.min(...pulls) < -TOLERANCE) ||
      (upper < Infinity && Math.max(...pulls) > TOLERANCE)
    );
  };
  return program.ySide.length <= MOST_PAIRS_FOR_SECOND_PATH && job.compiled.expanded.pairs.some(isBinding);
}

/** The second attempt if it is solved and better by more than the tolerance. */
export function betterOrFirst(job: Job, first: Attempt, second: Attempt | undefined): Attempt {
  if (!second || !isSolved(second)) return first;
  const { objective } = first.judged;
  const gain = job.compiled.lowered.sign * (objective - second.judged.objective);
  return gain > TOLERANCE * Math.max(1, Math.abs(objective)) ? second : first;
}

function* leaveSaddle(job: Job, saddle: Attempt): Steps<Attempt> {
  const random = randomStream(0, 1);
  const x = saddle.judged.x.map((value) => value + NUDGE * Math.max(1, Math.abs(value)) * (2 * random() - 1));
  const attempt = yield* runFrom(job, x, NEARBY);
  return attempt.exit === "diverged" && job.isImproving(attempt)
    ? { ...attempt, unbounded: true }
    : job.better(saddle, attempt);
}
