import type { Outset } from "../engine/interior";
import { largest } from "../engine/iterate";
import type { Steps } from "../engine/monitor";
import { FIRST_PENALTY } from "../engine/penalty";
import { findConflict, violatedAt } from "./conflict";
import { enterDomain } from "./domain";
import { type Attempt, isSolved, type Job, violationOf } from "./job";
import { randomStart, randomStream } from "./starts";

/** How a path begins, apart from its point. */
export type Plan = Pick<Outset, "phase" | "pairs" | "nu" | "mu" | "adapts" | "penalty">;

/** μ well above ν lets the objective choose the branches, which finds better solutions than the centre would. */
const FIRST: Plan = { phase: "path", pairs: "relaxed", nu: 0.1, mu: 1, adapts: true, penalty: FIRST_PENALTY };
/** For a start that is nearly right: a small μ keeps it on its branch. */
export const NEARBY: Plan = { phase: "recover", pairs: "relaxed", nu: 1e-4, mu: 1e-3, penalty: 1e4 };
/** For a path that the objective led astray: feasibility counts for more, and the pairs bind sooner. */
const CAUTIOUS: Plan = { phase: "recover", pairs: "relaxed", nu: 1, mu: 0.1, penalty: 1e4 };
/** The paper's own treatment of the pairs, which follows the central path of an equilibrium. */
const SMOOTHED: Plan = { phase: "recover", pairs: "smoothed", nu: 1, mu: 10, penalty: 1e4 };
/** Fresh starts, for a feasible point and for a solution, after everything else has failed. */
const RESTARTS = 5;
/** Recovery begins no new path after this many iterations, or after a few times as many as the first path took. */
const PATIENCE = 300;
/** Likewise for second opinions on a conflict that is only local. */
const DOUBT = 120;
/** A failed path that ends this near to feasibility is worth resuming. */
const NEARLY_FEASIBLE = 1e-3;
/** One that ends this many times further out than it began is not. */
const FAR = 1e3;
/** How far a saddle point is left, relative to each variable's size. */
const NUDGE = 0.1;

/** One path from the Problem's point x, scaled afresh, to its judged end. `adjust` may move the Program's start. */
export function* runFrom(
  job: Job,
  x: Float64Array,
  plan: Plan,
  adjust?: (start: Float64Array) => void,
): Steps<Attempt> {
  const { lowered, path } = job.compiled;
  function* run(from: Float64Array): Steps<Attempt> {
    job.prepare(from);
    adjust?.(lowered.start);
    const outset: Outset = { ...plan, x: lowered.start, box: lowered.program };
    return yield* job.conclude(yield* path.follow(outset, job.tolerance, job.monitor));
  }
  const attempt = yield* run(x);
  if (attempt.exit !== "undefined") return attempt;
  const inside = yield* enterDomain(job, x);
  return inside ? yield* run(inside) : attempt;
}

/** Solves from x, and if that fails tries other paths until it has a solution, a reason, or no more patience. */
export function* solveWithRecovery(job: Job, x: Float64Array): Steps<Attempt> {
  const began = job.monitor.iterations;
  let attempt = (yield* withoutKinks(job, x)) ?? (yield* runFrom(job, x, FIRST));
  if (!isSolved(attempt) && attempt.exit !== "undefined" && !job.monitor.halt()) {
    const patience = Math.max(PATIENCE, 3 * (job.monitor.iterations - began));
    attempt = yield* new Recovery(job, x, attempt, job.monitor.iterations + patience).run();
  }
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

function* leaveSaddle(job: Job, saddle: Attempt): Steps<Attempt> {
  const random = randomStream(0, 1);
  const x = saddle.judged.x.map((value) => value + NUDGE * Math.max(1, Math.abs(value)) * (2 * random() - 1));
  const attempt = yield* runFrom(job, job.compiled.lowered.startOf(x), NEARBY);
  return attempt.exit === "diverged" && job.isImproving(attempt)
    ? { ...attempt, unbounded: true }
    : job.better(saddle, attempt);
}

/** What is tried after the first path has failed. Each step returns an attempt only if it ends the search. */
class Recovery {
  private best: Attempt;
  /** The last attempt that ran away while its objective improved. */
  private runaway: Attempt | undefined;
  private sawConflict = false;

  constructor(
    private readonly job: Job,
    private readonly start: Float64Array,
    private readonly first: Attempt,
    private readonly deadline: number,
  ) {
    this.best = first;
    this.note(first);
  }

  *run(): Steps<Attempt> {
    const { job, first, start } = this;
    const { lowered } = job.compiled;
    // Near a solution, the usual trouble is a scaling that suited only the start.
    if (!this.runaway && violationOf(first) <= NEARLY_FEASIBLE)
      yield* this.retry(lowered.startOf(first.judged.x, NEARBY.nu), NEARBY);
    if (isSolved(this.best)) return this.best;
    const infeasible = yield* this.restoreFeasibility();
    if (infeasible) return infeasible;
    for (let k = 0; k <= RESTARTS && !this.runaway && !isSolved(this.best) && this.mayGoOn(); k++)
      yield* k === 0 ? this.retry(start, SMOOTHED) : this.retry(this.restart(k), CAUTIOUS);
    const { best } = this;
    if (isSolved(best)) return best;
    if (this.runaway) return { ...this.runaway, unbounded: true };
    if (job.isFeasible(best) || !this.sawConflict) return best;
    return { ...best, conflict: { names: violatedAt(job, best.judged.x), proven: false } };
  }

  /** Looks for a feasible point and solves from there. Returns an attempt only if it finds a conflict instead. */
  private *restoreFeasibility(): Steps<Attempt | undefined> {
    const { job, first, start } = this;
    const { lowered } = job.compiled;
    if (this.runaway ? job.isFeasible(this.runaway) : job.isFeasible(this.best)) return undefined;
    const isFar = largest(first.judged.x) > FAR * Math.max(1, largest(start));
    const stop = job.monitor.iterations + DOUBT;
    let local: Attempt | undefined;
    for (let k = isFar ? 0 : -1; k <= RESTARTS && !job.monitor.halt(); k++) {
      if (k > 0 && job.monitor.iterations > stop) break;
      const finding = yield* findConflict(job, k < 0 ? first.judged.x : k === 0 ? start : this.restart(k));
      if (finding.kind === "point") {
        if (this.runaway) return undefined;
        if (finding.complete) this.note(job.judgeStart(finding.x, "stalled"));
        const plan = finding.complete ? NEARBY : CAUTIOUS;
        yield* this.retry(lowered.startOf(finding.x, finding.complete ? plan.nu : undefined), plan);
        return undefined;
      }
      if (finding.kind === "nothing") continue;
      const attempt = { ...job.judgeStart(finding.x, "infeasible"), conflict: finding.conflict };
      if (finding.conflict.proven) return attempt;
      local = job.better(local, attempt);
    }
    return local;
  }

  private *retry(x: Float64Array, plan: Plan): Steps<void> {
    if (!this.job.monitor.halt()) this.note(yield* runFrom(this.job, x, plan));
  }

  private note(attempt: Attempt): void {
    if (attempt.exit === "diverged" && this.job.isImproving(attempt)) this.runaway = attempt;
    if (attempt.exit === "infeasible") this.sawConflict = true;
    this.best = this.job.better(this.best, attempt);
  }

  private restart(k: number): Float64Array {
    const { lowered, expanded } = this.job.compiled;
    return lowered.startOf(randomStart(expanded.variables, 0, k, this.start));
  }

  private mayGoOn(): boolean {
    return !this.job.monitor.halt() && this.job.monitor.iterations <= this.deadline;
  }
}
