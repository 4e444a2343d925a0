import type { Solution } from "../core/outcome";
import { CANCELLATION, ROUNDING, TOLERANCE } from "../core/tolerances";
import { floats } from "../core/scratch";
import type { Gradient } from "./gradient";
import { Multipliers } from "./multipliers";
import { findPlateau } from "./plateau";
import type { Site } from "./site";
import { isBoundedOutwards } from "./valley";
import { DROWNED, HIDDEN_OBJECTIVE, NOISE, UNBALANCED } from "./settings";

/** Why a point is not stationary. */
export interface Imbalance {
  /**
   * "slope": an entry of the Lagrangian's gradient is not small. "multipliers": they are so large that their rounding
   * hides the costs. "plateau": a slope is small only because its terms have died away. "valley": small slopes add up over a
   * long way. "gap": the duality gap is open.
   */
  readonly kind: "slope" | "multipliers" | "plateau" | "valley" | "gap";
  /** The variables that are furthest off, worst first, or all those on the plateau. */
  readonly variables: readonly number[];
}

/** The first-order (KKT) conditions at one point. */
export class FirstOrder {
  readonly multipliers: Multipliers;
  /** The largest entry of the Lagrangian's gradient beyond rounding, relative to its terms if they are above 1. */
  error = 0;
  /** Absent if the conditions pass both tests. */
  imbalance: Imbalance | undefined;
  /** The objective's part of the Lagrangian's gradient, and the multipliers' part. */
  private readonly costs: Gradient;
  private readonly prices: Gradient;
  private readonly meanCost: number;
  /** By entry: how it moves with the point, to first order and with the curvature. */
  private narrow: Float64Array | undefined;
  private wide: Float64Array | undefined;

  /** At a point that is not feasible, `isFeasible` saves the probes that could only excuse an error. */
  constructor(
    private readonly site: Site,
    solution: Solution,
    private readonly isFeasible: boolean,
  ) {
    const { objective, variables } = site.problem;
    const none = floats(objective ? 0 : variables.length);
    this.costs = objective ? site.differentiate(site.values, 1) : { total: none, size: none };
    this.multipliers = new Multipliers(site, solution, this.costs);
    // Without an objective every multiplier is zero.
    this.prices = objective ? site.differentiate(site.values, 0, this.multipliers.duals) : this.costs;
    this.meanCost = this.meanCostPaid();
    if (site.problem.objective) this.check();
  }

  private check(): void {
    const { site, costs, prices, multipliers } = this;
    const { duals } = multipliers;
    const suspects: number[] = [];
    const failures: { j: number; error: number }[] = [];
    /** What the slopes that pass only beside their terms could add up to, over the variables' own extents. */
    let excused = 0;
    const { lower, upper } = site.sizes.bounds;
    for (let j = 0; j < lower.length; j++) {
      const slope = costs.total[j] - prices.total[j];
      if (lower[j] === upper[j] || site.problem.variables[j].integer) {
        duals.boundDuals[j] = slope || 0;
        continue;
      }
      const terms = costs.size[j] + prices.size[j];
      if (!(Math.abs(slope) > NOISE * terms) && this.isDrowned(j))
        this.imbalance ??= { kind: "multipliers", variables: [j] };
      const isFar = !site.sizes.allowsVariable(j, multipliers.slackOfBound(j, slope));
      if (isFar && Math.abs(slope) > UNBALANCED * terms) suspects.push(j);
      // What a solve leaves of a slope needs no far bound to hold it.
      const isRest = isFar && Math.abs(slope) <= HIDDEN_OBJECTIVE * costs.size[j];
      const isHeld = slope !== 0 && !isRest && multipliers.admitBound(j, slope);
      const unknown = (isHeld ? 0 : Math.abs(slope)) + Number.EPSILON * costs.size[j];
      if (unknown > TOLERANCE) excused += unknown * this.extentOf(j) || 0;
      if (slope === 0 || isHeld) continue;
      const error = this.errorOf(j, slope);
      // One failure settles the verdict, so the dearer second test is not needed after it.
      if (error > TOLERANCE || (failures.length === 0 && !this.isBalanced(j, slope)))
        failures.push({ j, error });
      this.error = Math.max(this.error, error);
    }
    if (failures.length > 0) {
      const worst = failures.sort((a, b) => b.error - a.error).slice(0, 3);
      this.imbalance = { kind: "slope", variables: worst.map(({ j }) => j) };
    }
    if (this.isFeasible) this.imbalance ??= this.checkWhole(suspects, excused);
  }

  /** What the entries, each of which has passed, may still hide together. */
  private checkWhole(suspects: readonly number[], excused: number): Imbalance | undefined {
    const { site, costs, prices, multipliers } = this;
    const negligible = TOLERANCE * multipliers.objectiveSize;
    if (!(multipliers.gap <= negligible)) return { kind: "gap", variables: [] };
    const terms = (j: number): number => costs.size[j] + prices.size[j];
    if (excused > negligible && !isBoundedOutwards(site, this.read, terms, negligible))
      return { kind: "valley", variables: [] };
    const variables = suspects.length > 0 ? findPlateau(site, multipliers.duals, suspects) : [];
    return variables.length > 0 ? { kind: "plateau", variables } : undefined;
  }

  /**
   * The first test. An entry is measured against its own terms, but the multipliers' terms count only up to the mean
   * cost: large ones that cancel excuse their rounding and no more.
   */
  private errorOf(j: number, slope: number): number {
    const { costs, prices, site } = this;
    const terms = costs.size[j] + prices.size[j];
    const scale = Math.max(1, costs.size[j], Math.min(terms, this.meanCost));
    if (Math.abs(slope) <= ROUNDING * Math.min(terms, scale)) return 0;
    const noise = NOISE * Math.max(terms, this.meanCost);
    let error = (Math.abs(slope) - Math.min(noise, DROWNED * this.costScale(j))) / scale;
    if (error > TOLERANCE && this.isFeasible) {
      // The point itself is rounded, which moves the gradient by a few ulps of Hessian × point.
      this.narrow ??= site.sizes.narrowly(this.read, site.sizes.x.map(Math.abs));
      const most = this.isObjectiveSharp() ? Infinity : DROWNED * this.costScale(j);
      error -= Math.min(NOISE * this.narrow[j], most) / scale;
    }
    return Number.isNaN(error) ? Infinity : error;
  }

  /** The second test: the entry is small beside its terms or the objective's rounding, or else its Newton step is small. */
  private isBalanced(j: number, slope: number): boolean {
    const { costs, prices, site } = this;
    // Most entries pass beside their costs alone, which saves the probes.
    if (Math.abs(slope) <= TOLERANCE * costs.size[j] + NOISE * (costs.size[j] + prices.size[j])) return true;
    const natural = this.multipliers.objectiveRange / site.sizes.variables[j];
    // A slope that would change the objective by less than its rounding is none, as with a cost of 0.1 + 0.2 − 0.3.
    // Around a minimum as flat as x⁸'s the objective hardly moves, and only its unit shows how small that is.
    const rounding = Math.max(
      NOISE * natural,
      (CANCELLATION * site.sizes.objectiveUnit) / site.sizes.variables[j],
    );
    const unseen = Math.min(prices.size[j], HIDDEN_OBJECTIVE * natural) + rounding;
    const beyond = (Math.abs(slope) - NOISE * (costs.size[j] + prices.size[j]) - unseen) / TOLERANCE;
    if (beyond <= costs.size[j] + Math.min(prices.size[j], natural)) return true;
    return this.isFeasible && beyond <= (this.wide ??= site.sizes.widely(this.read))[j];
  }

  /** False where the objective's terms cancel so far that rounding could hide a long slope in it. */
  private isObjectiveSharp(): boolean {
    const { problem, sizes } = this.site;
    const rounding = sizes.rounding(problem.rows.length + 2 * problem.pairs.length);
    return rounding <= HIDDEN_OBJECTIVE * this.multipliers.objectiveSize;
  }

  private isDrowned(j: number): boolean {
    const rounding = Number.EPSILON * this.prices.size[j];
    return rounding > DROWNED && rounding > DROWNED * this.costScale(j);
  }

  /** The least slope in variable j that is known to matter. A variable at a bound without a cost gives no hint of it. */
  private costScale(j: number): number {
    const { size } = this.costs;
    const extent = this.extentOf(j);
    const perUnit = extent > 0 || size[j] === 0 ? this.multipliers.objectiveSize / extent : 0;
    return Math.max(1, size[j], this.meanCost, perUnit);
  }

  /** The objective's mean slope over the variables as they are used, so that a penalty that is not paid has no part. */
  private meanCostPaid(): number {
    const { size } = this.costs;
    let paid = 0;
    let used = 0;
    for (let j = 0; j < size.length; j++) {
      const extent = size[j] > 0 && size[j] < Infinity ? this.extentOf(j) : 0;
      if (extent === 0) continue;
      paid += size[j] * extent;
      used += extent;
    }
    return paid / Math.max(1, used);
  }

  /** How far variable j is from zero, and from its bounds. */
  private extentOf(j: number): number {
    const { lower, upper } = this.site.sizes.bounds;
    const x = this.site.sizes.x[j];
    return Math.max(0, Math.min(Math.abs(x), x - lower[j], upper[j] - x) - ROUNDING * Math.abs(x));
  }

  private readonly read = (x: Float64Array): Float64Array =>
    this.site.differentiate(this.site.sizes.nodesAt(x), -1, this.multipliers.duals).total;
}
