import type { Outset } from "../engine/interior";
import type { Steps } from "../engine/monitor";
import { largest } from "../engine/iterate";
import { T } from "../engine/tuning";
import { TOLERANCE } from "../verify/verifier";
import { findConflict, violatedAt } from "./conflict";
import { enterDomain } from "./domain";
import { type Attempt, isSolved, type Job, violationOf } from "./job";
import { randomStart } from "./starts";

/** How a path begins, apart from its point. */
export type Plan = Pick<Outset, "phase" | "pairs" | "nu" | "mu" | "penalty">;

export const firstPlan = (): Plan => ({
  phase: "path",
  pairs: T.smooth ? "smoothed" : "relaxed",
  nu: T.nu0,
  mu: T.mu0,
  penalty: T.c0,
});
/** For a start that is nearly right: a small μ keeps it on its branch. */
export const NEARBY: Plan = { phase: "recover", pairs: "relaxed", nu: 1e-4, mu: 1e-3, penalty: 1e4 };
/** For a path that the objective led astray: feasibility counts for more, and the pairs bind sooner. */
const CAUTIOUS: Plan = { phase: "recover", pairs: "relaxed", nu: 1, mu: 0.1, penalty: 1e4 };
/** The paper's own treatment of the pairs, which follows the central path of an equilibrium. */
const SMOOTHED: Plan = { phase: "recover", pairs: "smoothed", nu: 1, mu: 10, penalty: 1e4 };
/** Fresh starts after everything else has failed. */
const RESTARTS = 2;
/** Recovery begins no new path after this many iterations, or after a few times as many as the first path took. */
const PATIENCE = 300;

/** One path from the Problem's point x, scaled afresh, to its judged end. */
export function* runFrom(
  job: Job,
  x: Float64Array,
  plan: Plan,
  adjust?: (start: Float64Array) => void,
): Steps<Attempt> {
  const { lowered, path } = job.compiled;
  const run = (from: Float64Array): Steps<Attempt> => {
    job.prepare(from);
    adjust?.(lowered.start);
    return follow();
  };
  function* follow(): Steps<Attempt> {
    const outset: Outset = { ...plan, x: lowered.start, box: lowered.program, objectiveWeight: 1 };
    return yield* job.conclude(yield* path.follow(outset, job.tolerance, job.monitor));
  }
  const attempt = yield* run(x);
  if (attempt.exit !== "undefined") return attempt;
  const inside = yield* enterDomain(job, x);
  return inside ? yield* run(inside) : attempt;
}

/** Solves from x, and if that fails tries other paths until it has a solution, a reason, or no more patience. */
export function* solveWithRecovery(job: Job, x: Float64Array): Steps<Attempt> {
  const { monitor } = job;
  const { lowered, expanded } = job.compiled;
  const began = monitor.iterations;
  const first = yield* runFrom(job, x, firstPlan());
  const isFinal = (attempt: Attempt): boolean =>
    isSolved(attempt) || isUnbounded(job, attempt) || monitor.halt() !== undefined;
  if (isFinal(first) || first.exit === "undefined" || !T.recover) return first;
  const stop = monitor.iterations + Math.max(PATIENCE, 4 * (monitor.iterations - began));
  let best = first;
  let conflicts = first.exit === "infeasible" ? 1 : 0;
  const retries: [Float64Array, Plan][] = [];

  // Near a solution, the usual trouble is a scaling that suited only the start.
  if (first.exit !== "diverged" && violationOf(first) <= 1e-3) {
    const again = yield* runFrom(job, lowered.startOf(first.judged.x, NEARBY.nu), NEARBY);
    if (isFinal(again)) return isUnbounded(job, again) ? again : job.better(best, again);
    best = job.better(best, again);
  }
  let local: Attempt | undefined;
  if (violationOf(best) > TOLERANCE) {
    const finding = yield* findConflict(
      job,
      first.exit === "diverged" || largest(first.judged.x) > 1e3 * Math.max(1, largest(x))
        ? x
        : first.judged.x,
    );
    if (finding.kind === "conflict") {
      local = { ...job.judgeStart(finding.x, "infeasible"), conflict: finding.conflict };
      if (finding.conflict.proven) return local;
      const second = yield* findConflict(job, x);
      if (second.kind === "point") {
        local = undefined;
        retries.push([lowered.startOf(second.x), CAUTIOUS]);
      }
    } else if (finding.kind === "point")
      retries.push(
        finding.complete
          ? [lowered.startOf(finding.x, NEARBY.nu), NEARBY]
          : [lowered.startOf(finding.x), CAUTIOUS],
      );
  }
  if (!local) retries.push([x, SMOOTHED]);
  for (let k = 1; k <= RESTARTS; k++)
    retries.push([lowered.startOf(randomStart(expanded.variables, 0, k, x)), CAUTIOUS]);
  for (const [start, plan] of retries) {
    if (monitor.halt() || monitor.iterations > stop) break;
    const attempt = yield* runFrom(job, start, plan);
    if (isSolved(attempt) || isUnbounded(job, attempt)) return attempt;
    if (attempt.exit === "infeasible") conflicts++;
    best = job.better(best, attempt);
  }
  if (violationOf(best) <= TOLERANCE) return { ...best, exit: "stalled" };
  if (local) return local;
  if (conflicts === 0) return { ...best, exit: "stalled" };
  return { ...best, exit: "infeasible", conflict: { names: violatedAt(job, best.judged.x), proven: false } };
}

/** Runaway iterates show an unbounded model only if they are feasible, as far as their size lets one tell. */
export function isUnbounded(job: Job, attempt: Attempt): boolean {
  if (attempt.exit !== "diverged" || !job.hasObjective()) return false;
  const size = attempt.judged.x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return violationOf(attempt) <= TOLERANCE + 1e-14 * size;
}
