import { type Solution, type Stationarity, withoutDuals } from "../core/outcome";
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
  /** True if the objective does not move with the variables, so that no multiplier has a right to be there. */
  private readonly isConstant: boolean;
  private readonly sign: number;

  /** `costs` is the objective's gradient. */
  constructor(
    private readonly site: Site,
    solution: Solution,
    costs: Gradient,
  ) {
    const { problem, values, sizes } = site;
    const { lower, upper } = sizes.bounds;
    const value = problem.objective ? Math.abs(values[problem.objective.node]) : 0;
    let varying = 0;
    let hasSlope = false;
    for (let j = 0; j < lower.length; j++) {
      varying += Math.abs(costs.size[j] * solution.x[j]) || 0;
      hasSlope ||= lower[j] < upper[j] && Math.abs(costs.total[j]) * sizes.variables[j] > TOLERANCE * value;
    }
    this.sign = senseOf(problem);
    this.objectiveSize = Math.max(1, Math.min(value, varying) || 0);
    this.isConstant = !hasSlope && this.objectiveRange === 0;
    this.duals = this.admissible(solution);
  }

  /** A guess of how far the objective moves when each variable moves by its size. The first use takes probes. */
  get objectiveRange(): number {
    const { problem, sizes } = this.site;
    return problem.objective ? sizes.termsOf(problem.rows.length + 2 * problem.pairs.length) : 0;
  }

  /** How far variable j is from the bound that a multiplier of this sign belongs to, beyond rounding. */
  slackOfBound(j: number, dual: number): number {
    const { lower, upper } = this.site.sizes.bounds;
    const x = this.duals.x[j];
    return Math.max(0, (this.sign * dual > 0 ? x - lower[j] : upper[j] - x) - ROUNDING * Math.abs(x));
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
    const { problem, values } = this.site;
    const { rows, pairs } = problem;
    const kept = withoutDuals(problem, x);
    if (this.isConstant) return kept;
    for (let i = 0; i < rows.length; i++) {
      const { node, lower, upper } = rows[i];
      kept.rowDuals[i] = this.signed(rowDuals[i], i, values[node] - lower, upper - values[node]);
    }
    for (let p = 0, k = rows.length; p < pairs.length; p++, k += 2) {
      const { body, partner, lower, upper } = pairs[p];
      const g = values[body];
      const above = values[partner] - lower;
      const below = upper - values[partner];
      const atLower = above <= below;
      if (lower !== upper)
        kept.bodyDuals[p] =
          this.free(bodyDuals[p], k, Math.abs(g)) ||
          this.signed(bodyDuals[p], k, atLower ? g : Infinity, atLower ? Infinity : -g);
      kept.partnerDuals[p] =
        this.free(partnerDuals[p], k + 1, Math.min(above, below)) ||
        this.signed(partnerDuals[p], k + 1, above, below);
    }
    return kept;
  }

  /** The multiplier of function k if it may stand beside this slack, and otherwise 0. */
  private beside(dual: number, k: number, slack: number): number {
    const { sizes } = this.site;
    if (!dual) return 0;
    if (slack <= 0 || slack <= sizes.rounding(k)) return dual;
    const size = slack <= CANCELLATION * sizes.atLeast(k) ? sizes.atLeast(k) : sizes.of(k);
    return this.admits(dual, slack, size, sizes.allows(k, slack)) ? this.charge(dual, slack) : 0;
  }

  /** The same for the bound that the multiplier's sign points to. */
  private signed(dual: number, k: number, aboveLower: number, belowUpper: number): number {
    return this.beside(dual, k, this.sign * dual > 0 ? aboveLower : belowUpper);
  }

  /** A side of a pair that is zero may have a multiplier of either sign. */
  private free(dual: number, k: number, side: number): number {
    return dual && this.site.sizes.allows(k, side) ? this.beside(dual, k, side) : 0;
  }

  /** Whether a bound that is `slack` away may carry a multiplier, by both tests. `isNear` if the slack would pass for an error. */
  private admits(dual: number, slack: number, size: number, isNear: boolean): boolean {
    if (slack === 0) return true;
    const product = Math.abs(dual) * slack;
    if (!(product <= TOLERANCE * this.objectiveSize)) return false;
    if (slack <= CANCELLATION * size) return true;
    const { problem, values } = this.site;
    const value = problem.objective ? Math.abs(values[problem.objective.node]) : 0;
    const guessedSize = Math.min(this.objectiveRange, Math.max(1, value));
    return product <= guessedSize * (isNear ? NEARLY_ACTIVE : HIDDEN_OBJECTIVE);
  }

  private charge(dual: number, slack: number): number {
    if (slack > 0) this.gap += Math.abs(dual) * slack;
    return dual;
  }
}
