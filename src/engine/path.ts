import { type ActiveSet, Finisher } from "./finish";
import { activeSetOf, nearestBranch } from "./identify";
import { Interior, type Outset } from "./interior";
import type { PairMode } from "./merit";
import type { Monitor, Steps } from "./monitor";
import type { Point, Program, Run } from "./program";
import { Projection } from "./projection";
import { type Box, pushInside } from "./sides";
import { T } from "./tuning";

/** A violation of the scaled rows that counts as none. */
const FEASIBLE = 1e-9;

/** Where a path ended. */
export interface PathEnd extends Run {
  readonly objective: number;
  /** The bounds of the branch, once there is one. */
  readonly box: Box;
  /** There if the finishing steps converged. */
  readonly active?: ActiveSet;
}

/** The default method: follows ν and μ down to zero, and hands over to the finishing steps as soon as they work. */
export class Path {
  readonly interior: Interior;
  readonly finisher: Finisher;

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
    if (!interior.begin(outset)) return interior.result("undefined");
    const hasPairs = merit.count > merit.rowTerms;
    const ratio = outset.mu / outset.nu;
    let disturbed = false;
    for (;;) {
      const exit = yield* interior.centre(T.kappa * merit.nu, T.budget, monitor, disturbed);
      const end = interior.result(exit);
      if (exit === "halted" || exit === "diverged") return end;
      if (exit === "converged" ? merit.nu <= T.finishAt : merit.nu <= 1e-3) {
        const box = hasPairs ? nearestBranch(program, end.x) : outset.box;
        const finished = yield* this.finisher.finish(end, box, activeSetOf(interior), tolerance, monitor);
        if (finished) return { ...finished, exit: "converged" };
        disturbed = true;
        if (hasPairs && (exit !== "converged" || merit.nu <= T.muMin))
          return yield* this.onBranch(end, box, T.branchNu, tolerance, monitor);
      }
      if (exit !== "converged" || merit.nu <= T.nuMin) return end;
      const nu = Math.max(T.nuMin, Math.min(T.shrink * merit.nu, merit.nu ** T.power));
      interior.tighten(nu, ratio * nu);
    }
  }

  /** Minimises the violation alone. Ends "converged" at a feasible point, and "infeasible" at a local least. */
  *seekFeasibility(x: Float64Array, pairs: PairMode, monitor: Monitor): Steps<PathEnd> {
    const { interior } = this;
    const { merit } = interior;
    const outset = { phase: "restore", x, box: this.program, pairs, nu: 0.01, mu: 0.01, penalty: 1 };
    if (!interior.begin({ ...outset, objectiveWeight: 0 })) return interior.result("undefined");
    for (;;) {
      const exit = yield* interior.centre(T.kappa * merit.nu, T.budget, monitor, false);
      if (merit.violation(interior.at) <= FEASIBLE) return interior.result("converged");
      if (exit === "halted" || exit === "diverged") return interior.result(exit);
      if (exit !== "converged" || merit.nu <= T.nuMin) {
        const isLeast = merit.nu <= 1e-6 && merit.violation(interior.at) > 100 * FEASIBLE;
        return interior.result(isLeast ? "infeasible" : "stalled");
      }
      const nu = Math.max(T.nuMin, Math.min(T.shrink * merit.nu, merit.nu ** 1.5));
      interior.tighten(nu, nu);
    }
  }

  /** Solves the smooth problem of one branch, from a point near it. */
  *onBranch(from: Point, box: Box, nu: number, tolerance: number, monitor: Monitor): Steps<PathEnd> {
    const x = from.x.slice();
    pushInside(box, x, nu);
    const { multipliers } = from;
    return yield* this.follow(
      {
        phase: "branch",
        x,
        multipliers,
        box,
        pairs: "ignored",
        nu,
        mu: 0,
        penalty: T.c0,
        objectiveWeight: 1,
      },
      tolerance,
      monitor,
    );
  }
}
