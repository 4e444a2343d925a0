import type { Steps } from "../core/steps";
import { largest } from "../linalg/largest";
import { findConflict, violatedAt } from "./conflict";
import { solveAlongArc } from "./equilibrium";
import { type Attempt, isSolved, type Job, violationOf } from "./job";
import { CAUTIOUS, NEARBY, type Plan, runFrom, SMOOTHED } from "./plans";
import { randomStart } from "./starts";

/** Fresh starts, for a feasible point and for a solution, after everything else has failed. */
const RESTARTS = 5;
/** Arcs for an equilibrium: one of each kind from its own start, and one of each from a fresh start. */
const ARCS = 4;
/** No fresh start is begun after this many iterations of them, or after twice as many as the first path took. */
const PATIENCE = 150;
/** Likewise for fresh starts that test a conflict that is only local. */
const DOUBT = 120;
/** A failed path that ends this near to feasibility is worth resuming. */
const NEARLY_FEASIBLE = 1e-3;
/** One that ends this many times further out than it began is not. */
const FAR = 1e3;

/** What is tried after the first path has failed. */
export class Recovery {
  private best: Attempt;
  /** The last attempt that ran away while its objective improved. */
  private runaway: Attempt | undefined;
  /** Where the iterates last ran to before they were feasible. */
  private astray: Float64Array | undefined;
  private sawConflict = false;

  constructor(
    private readonly job: Job,
    private readonly start: Float64Array,
    private readonly first: Attempt,
  ) {
    this.best = first;
    this.note(first);
  }

  /** `effort` is the number of iterations that the first path took. */
  *run(effort: number): Steps<Attempt> {
    const { job, start } = this;
    const attempt = (yield* solveAlongArc(job, start, 0)) ?? (yield* this.followPaths(effort));
    for (let k = 1; k < ARCS && !isSolved(attempt) && !attempt.conflict?.proven; k++) {
      const found = yield* solveAlongArc(job, k === 1 ? start : this.restart(k), k);
      if (found) return found;
    }
    return attempt;
  }

  private *followPaths(effort: number): Steps<Attempt> {
    const { job, first, start } = this;

    // Near a solution, the usual trouble is a scaling that suited only the start.
    if (!this.runaway && violationOf(first) <= NEARLY_FEASIBLE) yield* this.retry(first.judged.x, NEARBY);
    if (isSolved(this.best)) return this.best;
    this.runaway ??= this.extrapolate();
    const infeasible = yield* this.restoreFeasibility();
    if (infeasible) return infeasible;
    const deadline = job.monitor.iterations + Math.max(PATIENCE, 2 * effort);
    for (
      let k = 0;
      k <= RESTARTS && !this.runaway && !isSolved(this.best) && job.monitor.iterations <= deadline;
      k++
    )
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
        yield* this.retry(finding.x, finding.complete ? NEARBY : CAUTIOUS);
        return undefined;
      }
      if (finding.kind === "nothing") continue;
      const attempt = { ...job.judgeStart(finding.x, "infeasible"), conflict: finding.conflict };
      if (finding.conflict.proven) return attempt;
      local = job.better(local, attempt);
    }
    return local;
  }

  /** An objective such as log(x) is too flat to follow far. This tests the ray that it was following. */
  private extrapolate(): Attempt | undefined {
    const { job, best } = this;
    const size = largest(best.judged.x);
    if (!job.isFeasible(best) || size < FAR * FAR) return undefined;
    const x = best.judged.x.map((value) => (Math.abs(value) > size / FAR ? value * FAR * FAR : value));
    const further = job.judgeStart(x, "diverged");
    const isOnRay = largest(further.judged.x) >= largest(x) && job.better(best, further) === further;
    return isOnRay && job.isFeasible(further) && job.isImproving(further) ? further : undefined;
  }

  private *retry(x: Float64Array, plan: Plan): Steps<void> {
    if (!this.job.monitor.halt()) this.note(yield* runFrom(this.job, x, plan));
  }

  private note(attempt: Attempt): void {
    if (attempt.exit === "diverged" && this.job.isImproving(attempt)) this.runaway = attempt;
    if (attempt.exit === "infeasible") this.sawConflict = true;
    if (attempt.astray) this.astray = attempt.judged.x;
    this.best = this.job.better(this.best, attempt);
    this.runaway ??= this.graft();
  }

  /** Variables may run away before the others have settled. This tests their ray from a feasible point. */
  private graft(): Attempt | undefined {
    const { job, best, astray } = this;
    if (!astray || isSolved(best) || !job.isFeasible(best)) return undefined;
    const far = largest(astray) / (FAR * FAR);
    const x = best.judged.x.map((value, j) => (Math.abs(astray[j]) > far ? astray[j] : value));
    const further = job.judgeStart(x, "diverged");
    return job.isImproving(further) ? further : undefined;
  }

  private restart(k: number): Float64Array {
    const { lowered, expanded } = this.job.compiled;
    return lowered.startOf(randomStart(expanded.variables, 0, k, this.start));
  }
}
