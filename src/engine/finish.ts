import { largest, Sample, Slopes } from "./iterate";
import type { Monitor, Steps } from "./monitor";
import type { Point, Program } from "./program";
import type { Projection } from "./projection";
import type { Box } from "./sides";
import { T } from "./tuning";

/** For each variable and then each row: -1 held at its lower bound, 1 at its upper bound, 0 free. */
export type ActiveSet = Int8Array;

/** A point that the finishing steps converged to. */
export interface Finished extends Point {
  readonly objective: number;
  readonly box: Box;
  readonly active: ActiveSet;
}

/**
 * The paper's own steps: d₀ of (2.13) with D = 0 on an active set, on one branch of the pairs. The set
 * takes in what a step violates and lets go of what has a multiplier of the wrong sign. There is no line
 * search: near a solution the steps converge quadratically, and anywhere else they are abandoned.
 */
export class Finisher {
  private readonly at: Sample;
  private readonly slopes: Slopes;
  private readonly multipliers: Float64Array;
  private readonly residual: Float64Array;
  private readonly d: Float64Array;
  private infeasibility = 0;
  private optimality = 0;

  constructor(
    private readonly program: Program,
    private readonly projection: Projection,
  ) {
    const { n, m } = program.functions;
    this.at = new Sample(n, m);
    this.slopes = new Slopes(program.functions);
    this.multipliers = new Float64Array(m);
    this.residual = new Float64Array(n + m);
    this.d = new Float64Array(n + m);
  }

  /** Undefined if the steps do not converge from `from`. `active` is updated in place. */
  *finish(
    from: Point,
    box: Box,
    active: ActiveSet,
    tolerance: number,
    monitor: Monitor,
  ): Steps<Finished | undefined> {
    const { at, multipliers, projection } = this;
    const { functions } = this.program;
    at.x.set(from.x);
    multipliers.set(from.multipliers);
    let best = Infinity;
    let setbacks = 0;
    let last = Infinity;
    for (let taken = 0; ; taken++) {
      this.clamp(box, active);
      if (!at.evaluate(functions) || !this.slopes.evaluate(functions)) return undefined;
      const changes = this.revise(box, active, tolerance, taken > 0);
      const error = Math.max(this.infeasibility, this.optimality);
      if (T.debug)
        console.log(
          "   finish",
          taken,
          `f ${at.objective.toExponential(8)} inf ${this.infeasibility.toExponential(1)} opt ${this.optimality.toExponential(1)} changes ${changes} d ${largest(this.d, at.x.length).toExponential(1)} sh ${projection.shift.toExponential(1)} pi ${largest(multipliers).toExponential(1)}`,
        );
      if (taken > 0) {
        const { infeasibility: residual, optimality } = this;
        monitor.record({
          phase: "finish",
          objective: at.objective,
          residual,
          optimality,
          mu: 0,
          penalty: 0,
          step: 1,
        });
        yield;
      }
      const reach = tolerance + 1e-15 * (largest(at.x) + largest(multipliers));
      const exact =
        error <= 1e-3 * tolerance || error <= T.finQuad * last || error > 0.5 * last || taken >= T.finIts;
      last = error;
      if (error <= reach && exact && taken > 0)
        return { x: at.x.slice(), multipliers: multipliers.slice(), objective: at.objective, box, active };
      if (taken > 0) {
        if (error > 0.5 * best) setbacks++;
        best = Math.min(best, error);
      }
      if (setbacks > T.finSet || taken >= T.finIts || monitor.halt() || (taken > 0 && error > T.finMax))
        return undefined;
      if (!this.step(active, error)) return undefined;
    }
  }

  /** Puts each held variable on its bound, and holds each one that has crossed a bound. */
  private clamp({ lower, upper }: Box, active: ActiveSet): void {
    const { x } = this.at;
    for (let j = 0; j < x.length; j++) {
      if (x[j] < lower[j] || lower[j] === upper[j]) active[j] = -1;
      else if (x[j] > upper[j]) active[j] = 1;
      if (active[j] !== 0) x[j] = active[j] < 0 ? lower[j] : upper[j];
    }
  }

  /** Updates the active set, and measures the residuals of its equations. */
  private revise({ lower, upper }: Box, active: ActiveSet, tolerance: number, mayRelease: boolean): number {
    const { multipliers, residual } = this;
    const { rowLower, rowUpper } = this.program;
    const { x, rows } = this.at;
    const n = x.length;
    let changes = 0;
    let infeasibility = 0;
    for (let i = 0; i < rows.length; i++) {
      const before = active[n + i];
      if (rowLower[i] === rowUpper[i]) active[n + i] = 1;
      else if (before * multipliers[i] < 0) {
        multipliers[i] = 0;
        if (mayRelease) active[n + i] = 0;
      }
      if (active[n + i] === 0) {
        multipliers[i] = 0;
        if (rows[i] > rowUpper[i] + 0.1 * tolerance) active[n + i] = 1;
        else if (rows[i] < rowLower[i] - 0.1 * tolerance) active[n + i] = -1;
      }
      if (before !== active[n + i]) changes++;
      residual[n + i] = active[n + i] === 0 ? 0 : (active[n + i] > 0 ? rowUpper[i] : rowLower[i]) - rows[i];
      infeasibility = Math.max(infeasibility, Math.abs(residual[n + i]));
    }
    this.slopes.lagrangian(1, multipliers, residual);
    let optimality = 0;
    for (let j = 0; j < n; j++) {
      const wrongSign = lower[j] < upper[j] && active[j] * residual[j] > 0.1 * tolerance;
      if (wrongSign && mayRelease) {
        active[j] = 0;
        changes++;
      }
      if (active[j] === 0) optimality = Math.max(optimality, Math.abs(residual[j]));
      residual[j] = -residual[j];
    }
    this.infeasibility = infeasibility;
    this.optimality = optimality;
    return changes;
  }

  private step(active: ActiveSet, error: number): boolean {
    const { projection, multipliers, d } = this;
    const { x } = this.at;
    const n = x.length;
    this.program.functions.hessian(1, multipliers, projection.hessian);
    projection.cross.fill(0);
    // A weight that falls with the error copes with redundant rows and flat directions, and keeps the rate.
    projection.diagonal.fill(Math.max(T.finFloor, T.finP * Math.min(error, 1)), 0, n);
    projection.diagonal.fill(Math.max(T.finFloor, T.finD * Math.min(error, 1)), n);
    for (let k = 0; k < active.length; k++) projection.removed[k] = (active[k] !== 0) === k < n ? 1 : 0;
    projection.load(this.slopes.jacobian);
    if (!projection.factor(0) && !projection.factorShifted()) return false;
    projection.solve(this.residual, d);
    for (let j = 0; j < n; j++) x[j] += d[j];
    for (let i = 0; i < multipliers.length; i++) multipliers[i] += d[n + i];
    return true;
  }
}
