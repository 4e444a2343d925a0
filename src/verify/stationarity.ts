import type { Solution, Stationarity } from "../core/outcome";
import type { Problem } from "../core/problem";
import { CANCELLATION, TOLERANCE } from "../core/tolerances";
import type { Gradient } from "./gradient";
import { NOISE, type Sizes } from "./sizes";

/** A multiplier counts as noise if it hides at most this share of the objective. */
const HIDDEN_OBJECTIVE = 1e-9;
/** However small a gap is, it may not be worth more than this share of the objective. */
const OBJECTIVE_AT_STAKE = 1e-4;

const CLASSES: readonly Stationarity[] = ["strong", "M", "C", "weak"];

/** weight·∇f + Σ duals·∇(row, body or partner), from the values of the nodes. */
export type Differentiate = (values: Float64Array, weight: number, duals?: Solution) => Gradient;

/** The first-order conditions at one point of a problem with an objective. */
export class FirstOrder {
  /** The multipliers that have a right to be there. Those of the bounds are what the others leave of ∇f. */
  readonly duals: Solution;
  /** The largest entry of the Lagrangian's gradient, relative to its terms if they are above 1. */
  error = 0;
  /** Whether every entry is also small in the sense that no change of units alters. */
  isBalanced = true;
  private readonly sign: number;
  private readonly own: Gradient;
  /** How much the objective changes when the variables move by their own sizes. */
  private readonly stake: number;
  /** The same, but no more than the objective's value or 1, for the absolute test. */
  private readonly worth: number;

  /** At a point that is not feasible, `isFeasible` saves the probes that could only excuse an error. */
  constructor(
    private readonly problem: Problem,
    private readonly values: Float64Array,
    private readonly sizes: Sizes,
    private readonly differentiate: Differentiate,
    solution: Solution,
    isFeasible: boolean,
  ) {
    const { objective, rows, pairs } = problem;
    this.sign = objective?.sense === "maximize" ? -1 : 1;
    this.own = differentiate(values, 1);
    this.stake = objective ? sizes.termsOf(rows.length + 2 * pairs.length) : 0;
    this.worth = Math.min(this.stake, Math.max(1, objective ? Math.abs(values[objective.node]) : 0));
    this.duals = this.admissible(solution);
    this.weigh(isFeasible);
  }

  /** The class that the signs of the multipliers show on the pairs that are zero on both sides. */
  classify(): Stationarity {
    const { values, sizes, duals, problem } = this;
    let weakest = 0;
    problem.pairs.forEach(({ body, partner, lower, upper }, p) => {
      const k = problem.rows.length + 2 * p;
      if (duals.bodyDuals[p] === 0 && duals.partnerDuals[p] === 0) return;
      const atLower = sizes.allows(k + 1, values[partner] - lower);
      const atUpper = sizes.allows(k + 1, upper - values[partner]);
      if (atLower === atUpper || !sizes.allows(k, Math.abs(values[body]))) return;
      const direction = atLower ? this.sign : -this.sign;
      const first = direction * this.signOf(duals.bodyDuals[p], sizes.of(k));
      const second = direction * this.signOf(duals.partnerDuals[p], sizes.of(k + 1));
      if (Math.min(first, second) < 0) weakest = Math.max(weakest, [2, 1, 3][Math.max(first, second) + 1]);
    });
    return CLASSES[weakest];
  }

  /** The sign of a multiplier, or 0 if it passes both tests for zero. */
  private signOf(dual: number, size: number): number {
    const natural = this.stake / size;
    const least = Math.min(TOLERANCE * natural, TOLERANCE + NOISE * natural);
    return Math.abs(dual) <= least ? 0 : Math.sign(dual);
  }

  private weigh(isFeasible: boolean): void {
    const { own, sizes, duals, sign, stake } = this;
    const rest = this.differentiate(this.values, 0, duals);
    let steepest = 1;
    for (let j = 0; j < own.total.length; j++) {
      const entry = own.total[j];
      if (Math.abs(entry) > steepest && entry < Infinity) steepest = Math.abs(entry);
    }
    const read = (x: Float64Array): Float64Array => this.differentiate(sizes.nodesAt(x), -1, duals).total;
    let narrow: Float64Array | undefined;
    let wide: Float64Array | undefined;
    this.problem.variables.forEach(({ lower, upper, integer }, j) => {
      const left = own.total[j] - rest.total[j];
      const isFixed = lower === upper || integer;
      const gap = sign * left > 0 ? duals.x[j] - lower : upper - duals.x[j];
      const isHeld = isFixed || this.admits(left, gap, sizes.variables[j], sizes.allowsVariable(j, gap));
      duals.boundDuals[j] = isHeld ? left || 0 : 0;
      if (isFixed || duals.boundDuals[j] === left) return;

      const terms = own.size[j] + rest.size[j];
      const natural = stake / sizes.variables[j];
      const excess = Math.abs(left) - CANCELLATION * terms;
      // In both tests, large multipliers that cancel each other must not excuse a large error, and noise in the
      // multipliers excuses their own terms only, never the objective's.
      const scale = Math.max(1, Math.min(terms, steepest));
      let error = (excess - Math.min(rest.size[j], NOISE * natural)) / scale;
      if (error > TOLERANCE && isFeasible) error -= (NOISE * (narrow ??= sizes.narrowly(read))[j]) / scale;
      this.error = Number.isNaN(error) ? Infinity : Math.max(this.error, error);

      // A slope that would change the objective by less than its rounding is none, as with a cost of 0.1 + 0.2 − 0.3.
      const unseen = Math.min(rest.size[j], HIDDEN_OBJECTIVE * natural) + NOISE * natural;
      const beyond = (excess - unseen) / TOLERANCE;
      if (beyond <= own.size[j] + Math.min(rest.size[j], natural) || !this.isBalanced) return;
      // The entry is not small beside its terms, so the Newton step that it implies has to be.
      this.isBalanced = isFeasible && beyond <= (wide ??= sizes.widely(read))[j];
    });
  }

  private admissible({ x, rowDuals, bodyDuals, partnerDuals }: Solution): Solution {
    const { problem, values, sizes, sign } = this;
    const first = problem.rows.length;
    /** A multiplier of function k, or 0 if the bound that its sign points to is not active. */
    const bounded = (dual: number, k: number, aboveLower: number, belowUpper: number): number => {
      if (!dual || this.stake === 0) return 0;
      const gap = sign * dual > 0 ? aboveLower : belowUpper;
      return gap <= 0 || this.admits(dual, gap, sizes.of(k), sizes.allows(k, gap)) ? dual : 0;
    };
    const isZero = (dual: number, k: number, side: number): boolean =>
      side <= 0 || (sizes.allows(k, side) && this.admits(dual, side, sizes.of(k), true));
    return {
      x,
      rowDuals: rowDuals.map((dual, i) => {
        const { node, lower, upper } = problem.rows[i];
        return bounded(dual, i, values[node] - lower, upper - values[node]);
      }),
      bodyDuals: bodyDuals.map((dual, p) => {
        const { body, partner, lower, upper } = problem.pairs[p];
        const k = first + 2 * p;
        if (lower === upper) return 0;
        if (isZero(dual, k, Math.abs(values[body]))) return bounded(dual, k, 0, 0);
        const atLower = values[partner] - lower <= upper - values[partner];
        return bounded(dual, k, atLower ? values[body] : Infinity, atLower ? Infinity : -values[body]);
      }),
      partnerDuals: partnerDuals.map((dual, p) => {
        const { partner, lower, upper } = problem.pairs[p];
        const k = first + 2 * p + 1;
        const y = values[partner];
        return isZero(dual, k, Math.min(y - lower, upper - y))
          ? bounded(dual, k, 0, 0)
          : bounded(dual, k, y - lower, upper - y);
      }),
      boundDuals: new Float64Array(x.length),
    };
  }

  /** Whether a bound that is `gap` away may carry a multiplier. `isNear` if the gap would pass for an error. */
  private admits(dual: number, gap: number, size: number, isNear: boolean): boolean {
    if (gap <= CANCELLATION * size) return true;
    return Math.abs(dual) * gap <= this.worth * (isNear ? OBJECTIVE_AT_STAKE : HIDDEN_OBJECTIVE);
  }
}
