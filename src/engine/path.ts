import { type ActiveSet, Finisher } from "./finish";
import { activeSetOf, nearestBranch, snapshot, type Snapshot } from "./identify";
import { Interior, type Outset } from "./interior";
import type { PairMode } from "./merit";
import type { Monitor, Steps } from "./monitor";
import type { Point, Program, Run } from "./program";
import { Projection } from "./projection";
import { type Box, distance, pushInside } from "./sides";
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
    let previous: Snapshot | undefined;
    for (;;) {
      const began = monitor.iterations;
      const exit = yield* interior.centre(T.kappa * Math.max(merit.nu, T.tolFloor), T.budget, monitor, true);
      const taken = monitor.iterations - began;
      const end = interior.result(exit);
      if (exit === "halted" || exit === "diverged") return end;
      const { product, overlap } = hasPairs ? pairGaps(program, end.x) : { product: 0, overlap: 0 };
      const isLast =
        exit !== "converged" || (merit.nu <= T.nuMin && (overlap <= T.overlap || merit.mu <= 1e-22));
      if (isLast ? merit.nu <= 1e-3 : merit.nu <= T.finishAt && (taken > 0 || !previous || T.finAlways)) {
        const box = hasPairs ? nearestBranch(program, end.x, previous?.x) : outset.box;
        const active = activeSetOf(interior, previous);
        const finished = yield* this.finisher.finish(end, box, active, tolerance, monitor);
        if (finished) return { ...finished, exit: "converged" };
        if (hasPairs && exit !== "converged")
          return yield* this.onBranch(end, box, T.branchNu, tolerance, monitor);
        if (isLast) return { ...end, box };
      }
      if (isLast) return end;
      if (taken > 0) previous = snapshot(interior);
      const factor = Math.max(T.maxShrink, Math.min(T.shrink, merit.nu ** (T.power - 1)));
      const nu = Math.max(T.nuMin, factor * merit.nu);
      const mu = Math.max(
        T.ratioMin * factor * Math.min(merit.nu, merit.mu / T.ratioMin),
        T.ratioDecay * factor * Math.min(merit.mu, T.prodK * product),
      );
      interior.tighten(nu, merit.nu <= T.nuMin ? 0.01 * merit.mu : mu);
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

/** The largest product of a pair's two sides, and the largest of the smaller sides. */
function pairGaps(program: Program, x: Float64Array): { product: number; overlap: number } {
  let product = 0;
  let overlap = 0;
  for (let p = 0; p < program.ySide.length; p++) {
    const y = distance(program, x, program.ySide[p]);
    const w = distance(program, x, program.wSide[p]);
    product = Math.max(product, y * w);
    overlap = Math.max(overlap, Math.min(y, w));
  }
  return { product, overlap };
}
