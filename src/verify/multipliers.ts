import type { Solution, Stationarity } from "../core/outcome";
import { senseOf } from "../core/problem";
import { CANCELLATION, ROUNDING, TOLERANCE } from "../core/tolerances";
import type { Gradient } from "./gradient";
import type { Site } from "./site";
import { HIDDEN_OBJECTIVE, NEARLY_ACTIVE, NOISE } from "./settings";

const CLASSES: readonly Stationarity[] = ["strong", "M", "C", "weak"];

/** Complementary slackness. It keeps the multipliers that have a right to be there, and adds up their duality gap. */
export class Multipliers {
  /** Those of the bounds are zero until `admitBound` sets them. */
  readonly duals: Solution;
  /** Σ |multiplier| × slack, beyond the slacks' rounding. For a convex model it bounds the objective's error. */
  gap = 0;
  /** What the gap is measured against: the objective without a constant that may swell it, and at least 1. */
  readonly objectiveSize: number;
  /** A guess of how far the objective moves when each variable moves by its size. */
  readonly objectiveRange: number;
  private readonly guessedSize: number;
  private readonly sign: number;

  /** `costs` is the objective's gradient. */
  constructor(
    private readonly site: Site,
    solution: Solution,
    costs: Gradient,
  ) {
    const { problem, values, sizes } = site;
    const { objective, rows, pairs } = problem;
    const value = objective ? Math.abs(values[objective.node]) : 0;
    let varying = 0;
    for (let j = 0; j < solution.x.length; j++) varying += Math.abs(costs.size[j] * solution.x[j]) || 0;
    this.sign = senseOf(problem);
    this.objectiveSize = Math.max(1, Math.min(value, varying) || 0);
    this.objectiveRange = objective ? sizes.termsOf(rows.length + 2 * pairs.length) : 0;
    this.guessedSize = Math.min(this.objectiveRange, Math.max(1, value));
    this.duals = this.admissible(solution);
  }

  /** How far variable j is from the bound that a multiplier of this sign belongs to, beyond rounding. */
  slackOfBound(j: number, dual: number): number {
    const { lower, upper } = this.site.problem.variables[j];
    const x = this.duals.x[j];
    return Math.max(0, (this.sign * dual > 0 ? x - lower : upper - x) - ROUNDING * Math.abs(x));
  }

  /** Gives a bound of variable j this multiplier, if it has a right to it. */
  admitBound(j: number, dual: number): boolean {
    const { sizes } = this.site;
    const slack = this.slackOfBound(j, dual);
    if (!this.admits(dual, slack, sizes.variables[j], sizes.allowsVariable(j, slack))) return false;
    this.duals.boundDuals[j] = this.charge(dual, slack) || 0;
    return true;
  }

  /** The class that the signs of the multipliers show on the biactive pairs, those that are zero on both sides. */
  classify(): Stationarity {
    const { values, sizes, problem } = this.site;
    const { duals } = this;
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
    const natural = this.objectiveRange / size;
    const least = Math.min(TOLERANCE * natural, TOLERANCE + NOISE * Math.min(natural, this.objectiveSize));
    return Math.abs(dual) <= least ? 0 : Math.sign(dual);
  }

  private admissible({ x, rowDuals, bodyDuals, partnerDuals }: Solution): Solution {
    const { problem, values, sizes } = this.site;
    const first = problem.rows.length;
    /** The multiplier of function k if it may stand beside this slack, and otherwise 0. */
    const beside = (dual: number, k: number, slack: number): number => {
      if (!dual || this.objectiveRange === 0) return 0;
      if (slack <= 0 || slack <= sizes.rounding(k)) return dual;
      return this.admits(dual, slack, sizes.of(k), sizes.allows(k, slack)) ? this.charge(dual, slack) : 0;
    };
    /** The same for the bound that the multiplier's sign points to. */
    const signed = (dual: number, k: number, aboveLower: number, belowUpper: number): number =>
      beside(dual, k, this.sign * dual > 0 ? aboveLower : belowUpper);
    /** A side of a pair that is zero may have a multiplier of either sign. */
    const free = (dual: number, k: number, side: number): number =>
      dual && sizes.allows(k, side) ? beside(dual, k, side) : 0;
    return {
      x,
      rowDuals: rowDuals.map((dual, i) => {
        const { node, lower, upper } = problem.rows[i];
        return signed(dual, i, values[node] - lower, upper - values[node]);
      }),
      bodyDuals: bodyDuals.map((dual, p) => {
        const { body, partner, lower, upper } = problem.pairs[p];
        const k = first + 2 * p;
        if (lower === upper) return 0;
        const g = values[body];
        const atLower = values[partner] - lower <= upper - values[partner];
        return free(dual, k, Math.abs(g)) || signed(dual, k, atLower ? g : Infinity, atLower ? Infinity : -g);
      }),
      partnerDuals: partnerDuals.map((dual, p) => {
        const { partner, lower, upper } = problem.pairs[p];
        const k = first + 2 * p + 1;
        const y = values[partner];
        return free(dual, k, Math.min(y - lower, upper - y)) || signed(dual, k, y - lower, upper - y);
      }),
      boundDuals: new Float64Array(x.length),
    };
  }

  /** Whether a bound that is `slack` away may carry a multiplier, by both tests. `isNear` if the slack would pass for an error. */
  private admits(dual: number, slack: number, size: number, isNear: boolean): boolean {
    if (slack === 0) return true;
    const product = Math.abs(dual) * slack;
    if (!(product <= TOLERANCE * this.objectiveSize)) return false;
    return (
      slack <= CANCELLATION * size ||
      product <= this.guessedSize * (isNear ? NEARLY_ACTIVE : HIDDEN_OBJECTIVE)
    );
  }

  private charge(dual: number, slack: number): number {
    if (slack > 0) this.gap += Math.abs(dual) * slack;
    return dual;
  }
}
