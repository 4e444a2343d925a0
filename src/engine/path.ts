import type { Monitor } from "../core/monitor";
import type { Steps } from "../core/steps";
import { Finisher, type PathEnd } from "./finish/finish";
import { Identifier } from "./finish/identify";
import { WorkingSet } from "./finish/working-set";
import { FEASIBLE, Interior, type Outset } from "./interior/interior";
import { FIRST_PENALTY } from "./interior/penalty";
import type { Point, Program } from "./program";
import { Projection } from "./projection";
import { type Box, pairGaps, pushInside } from "./sides";

/** ν falls by √ν at each stage, which is superlinear, but by a factor between these two. */
const SLOWEST_FALL = 0.2;
const FASTEST_FALL = 0.03;
/** Below this ν, rounding outweighs the barrier. μ then falls alone, a hundredfold at a time. */
const LEAST_NU = 1e-11;
const LEAST_MU = 1e-22;
/** The smaller side of a pair counts as zero below this. */
const CLOSED = 1e-8;
/** μ may jump down to the largest product y·w, but not to below this many times ν, or the pairs pinch. */
const MU_OVER_NU = 10;
/** The finishing steps are tried at every stage from this ν on. A failed try costs a few factorisations. */
const FINISH_NU = 3e-3;
/** A run on one branch begins with this ν, since it begins near its end. */
const BRANCH_NU = 1e-6;
/** A least violation is believed only if it held down to this ν. */
const CONVINCED_NU = 1e-6;

/** The default method: follows ν and μ down to zero, and hands over to the finishing steps as soon as they work. */
export class Path {
  readonly finisher: Finisher;
  private readonly interior: Interior;

  constructor(
    readonly program: Program,
    readonly projection: Projection = new Projection(program),
  ) {
    this.interior = new Interior(program, projection);
    this.finisher = new Finisher(program, projection);
  }

  *follow(outset: Outset, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const { interior, program } = this;
    const { merit } = interior;
    if (!interior.begin(outset)) return interior.position("undefined");
    const identifier = new Identifier(interior);
    for (let stageNu = merit.nu; ;) {
      const began = monitor.iterations;
      const exit = yield* interior.centre(monitor);
      // A relaxation may be unbounded where no branch is, so a runaway has to be repeated on one.
      if (exit === "diverged" && merit.hasPairs)
        return yield* this.again(outset, identifier.branch(), tolerance, monitor);
      if (exit === "halted" || exit === "diverged") return interior.position(exit);
      // The relaxation only tightens from here, and the barrier hides at most ν for each logarithm.
      const isBeaten =
        exit !== "converged" || interior.at.objective - merit.nu * merit.size > (outset.cutoff ?? 0);
      if (outset.cutoff !== undefined && isBeaten) return interior.position("stalled");
      const isNew = monitor.iterations > began || !identifier.hasHistory;
      const { product, overlap } = merit.hasPairs
        ? pairGaps(program, interior.at.x)
        : { product: 0, overlap: 0 };
      const isLast =
        exit !== "converged" || (merit.nu <= LEAST_NU && (overlap <= CLOSED || merit.mu <= LEAST_MU));
      if (merit.nu <= FINISH_NU && (isNew || isLast)) {
        const end = interior.position(exit);
        const box = merit.hasPairs ? identifier.branch() : outset.box;
        const set = new WorkingSet(program, box, identifier.activeSet(), merit.hasPairs);
        const finished = yield* this.finisher.finish(end, set, tolerance, monitor);
        // Along a flat way down, one finishing step can go so far that rounding excuses any error.
        if (finished) return interior.hasRunAway(finished.x) ? { ...finished, exit: "diverged" } : finished;
        if (exit !== "converged" && merit.hasPairs) return yield* this.onBranch(end, box, tolerance, monitor);
        if (isLast) return { ...end, box };
        interior.resume();
      }
      if (isLast) return interior.position(exit);
      if (isNew) identifier.remember();
      const fall = fallAt(merit.nu);
      const nu = Math.max(LEAST_NU, fall * merit.nu);
      // Where ν rose to free a jam, it comes back down before μ moves on.
      if (merit.nu > stageNu) interior.tighten(Math.max(nu, stageNu), merit.mu);
      else if (merit.nu <= LEAST_NU) interior.tighten(nu, merit.mu / 100);
      else
        interior.tighten(
          (stageNu = nu),
          fall * Math.min(merit.mu, Math.max(2 * product, MU_OVER_NU * merit.nu)),
        );
    }
  }

  private *again(outset: Outset, box: Box, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = outset.x.slice();
    pushInside(box, x, 0);
    return yield* this.follow({ ...outset, phase: "branch", x, box, pairs: "ignored" }, tolerance, monitor);
  }

  /** Solves the smooth problem of one branch, from a point near it. */
  *onBranch({ x: near, multipliers }: Point, box: Box, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = near.slice();
    pushInside(box, x, BRANCH_NU);
    const outset = { phase: "branch", x, multipliers, box, nu: BRANCH_NU, mu: 0, penalty: FIRST_PENALTY };
    return yield* this.follow({ ...outset, pairs: "ignored" }, tolerance, monitor);
  }

  /** Minimises the rows' violation alone. Ends "converged" at a feasible point, and "infeasible" at a local least. */
  *seekFeasibility(x: Float64Array, monitor: Monitor): Steps<PathEnd> {
    const { interior } = this;
    const { merit } = interior;
    const outset = {
      phase: "restore",
      x,
      box: this.program,
      nu: 0.01,
      mu: 0,
      penalty: 1,
      ignoresObjective: true,
    };
    if (!interior.begin({ ...outset, pairs: "ignored" })) return interior.position("undefined");
    for (;;) {
      const exit = yield* interior.centre(monitor);
      const violation = merit.violation(interior.at);
      if (violation <= FEASIBLE) return interior.position("converged");
      if (exit === "halted" || exit === "diverged") return interior.position(exit);
      if (exit !== "converged" || merit.nu <= LEAST_NU) {
        if (violation <= 100 * FEASIBLE) return interior.position("converged");
        return interior.position(merit.nu <= CONVINCED_NU ? "infeasible" : "stalled");
      }
      interior.tighten(Math.max(LEAST_NU, Math.min(SLOWEST_FALL, Math.sqrt(merit.nu)) * merit.nu), 0);
    }
  }
}

function fallAt(nu: number): number {
  return Math.max(FASTEST_FALL, Math.min(SLOWEST_FALL, Math.sqrt(nu)));
}
