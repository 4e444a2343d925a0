import { evaluateNodes, reachable } from "../core/evaluate";
import type { Judged, Residuals, Solution } from "../core/outcome";
import { type Bounds, boundsOf, type Problem, rootsOf } from "../core/problem";
import { beginPhase, endPhase } from "../core/profile";
import { UnitCache } from "../core/units";
import { type Breach, findBreaches, fraction, pairResidual } from "./feasibility";
import { type Gradient, weightedGradient } from "./gradient";
import { Sizes } from "./sizes";
import { FirstOrder, type Imbalance } from "./stationarity";
import { Underflow } from "./underflow";

/** The objective and the largest violations at a point, in the model's own units. */
export interface Violations extends Omit<Residuals, "stationarity"> {
  readonly objective: number;
}

export interface Verdict extends Judged {
  /** What fails by the largest share of its terms. Absent at a feasible point. */
  readonly breach?: Breach;
  /** Why the point is not stationary. Absent if it is. */
  readonly imbalance?: Imbalance;
}

/**
 * Judges points against a Problem, from its graph alone. Every condition has to pass two tests (docs/statuses.md).
 * The first reads only the model, the point and its multipliers. The second catches models in tiny units; it uses
 * guessed sizes, so it may only refuse. Players are not its concern.
 */
export class Verifier {
  /** By node, at the point that was last measured. */
  readonly values: Float64Array;
  private readonly roots: Int32Array;
  private readonly bounds: Bounds;
  private nodes: Int32Array | undefined;
  private underflow: Underflow | undefined;
  private weights: Float64Array | undefined;
  private scratch: Float64Array | undefined;

  /** `units` may be those of a problem that begins with the same variables. */
  constructor(
    readonly problem: Problem,
    readonly units: UnitCache = new UnitCache(problem),
  ) {
    this.roots = rootsOf(problem);
    this.bounds = boundsOf(problem.variables);
    this.values = new Float64Array(problem.graph.size);
  }

  /** The nodes that the problem uses, arguments first. */
  get order(): Int32Array {
    return (this.nodes ??= reachable(this.problem.graph, this.roots));
  }

  /** An undefined function counts as an infinite violation. */
  measure(x: Float64Array, parameters: Float64Array): Violations {
    const { problem, values, bounds } = this;
    evaluateNodes(problem.graph, this.order, x, parameters, values);
    this.underflow ??= new Underflow(
      problem.graph,
      this.order,
      problem.objective ? this.roots.subarray(0, -1) : this.roots,
    );
    this.underflow.undo(x, parameters, values);
    const objective = problem.objective ? values[problem.objective.node] : 0;
    let feasibility = worse(0, objective, 0);
    for (let j = 0; j < problem.variables.length; j++) {
      const outside = Math.max(bounds.lower[j] - x[j], x[j] - bounds.upper[j]);
      const offGrid = problem.variables[j].integer ? fraction(x[j]) : 0;
      feasibility = worse(feasibility, x[j], Math.max(outside, offGrid));
    }
    for (const { node, lower, upper } of problem.rows)
      feasibility = worse(feasibility, values[node], Math.max(lower - values[node], values[node] - upper));
    let complementarity = 0;
    for (const pair of problem.pairs)
      complementarity = worse(
        complementarity,
        values[pair.partner] + values[pair.body],
        pairResidual(pair, values),
      );
    return { objective, feasibility, complementarity };
  }

  /** The sizes at x, which must be the point that was last measured. `isOnRay` lets them grow without limit. */
  sizesAt(x: Float64Array, parameters: Float64Array, isOnRay = false): Sizes {
    const { problem, order, values, units } = this;
    const scratch = (this.scratch ??= new Float64Array(values.length));
    const { variables: least, objective } = units.near(parameters);
    const expected = { least, objective, most: isOnRay ? undefined : units.widened(parameters).variables };
    return new Sizes(problem, this.bounds, this.roots, order, x, parameters, expected, values, scratch);
  }

  /** What fails worst at the point that was last measured, or undefined if it is feasible. */
  worstBreach(sizes: Sizes): Breach | undefined {
    let worst: Breach | undefined;
    findBreaches(this.problem, this.values, sizes, (breach) => {
      if (!worst || breach.share > worst.share) worst = breach;
    });
    return worst;
  }

  /** The result holds only the multipliers that have a right to be there. */
  judge(solution: Solution, parameters: Float64Array, foundAt?: number): Verdict {
    const began = beginPhase();
    const { objective, feasibility, complementarity } = this.measure(solution.x, parameters);
    const sizes = this.sizesAt(solution.x, parameters);
    const breach = this.worstBreach(sizes);
    const { problem, order, values, differentiate } = this;
    const conditions = new FirstOrder({ problem, order, values, sizes, differentiate }, solution, !breach);
    const stationarity = breach || conditions.imbalance ? "none" : conditions.multipliers.classify();
    endPhase("verification", began);
    const { x, rowDuals, bodyDuals, partnerDuals, boundDuals } = conditions.multipliers.duals;
    return {
      x,
      rowDuals,
      bodyDuals,
      partnerDuals,
      boundDuals,
      objective,
      stationarity,
      breach,
      imbalance: conditions.imbalance,
      residuals: { feasibility, complementarity, stationarity: conditions.error },
      foundAt,
    };
  }

  /** weight·∇f + Σ duals·∇(row, body or partner), at the point that was last measured. */
  gradient(weight: number, duals?: Solution): Gradient {
    return this.differentiate(this.values, weight, duals);
  }

  private readonly differentiate = (
    values: Float64Array,
    weight: number,
    duals?: Solution,
    isGross = false,
  ): Gradient => {
    const { problem } = this;
    // The probes' space serves unless it holds the values, so most solves need no third array of this size.
    const spare = values === this.scratch ? undefined : this.scratch?.fill(0);
    const weights = spare ?? (this.weights ??= new Float64Array(values.length));
    const { objective, rows, pairs } = problem;
    if (objective) weights[objective.node] += isGross ? Math.abs(weight) : weight;
    if (duals) {
      const { rowDuals, bodyDuals, partnerDuals } = duals;
      for (let i = 0; i < rows.length; i++)
        weights[rows[i].node] += isGross ? Math.abs(rowDuals[i]) : rowDuals[i];
      for (let p = 0; p < pairs.length; p++) {
        weights[pairs[p].body] += isGross ? Math.abs(bodyDuals[p]) : bodyDuals[p];
        weights[pairs[p].partner] += isGross ? Math.abs(partnerDuals[p]) : partnerDuals[p];
      }
    }
    return weightedGradient(problem.graph, this.order, values, weights, problem.variables.length, isGross);
  };
}

/** The larger of two violations, where one by an undefined `value` is infinite. */
function worse(most: number, value: number, amount: number): number {
  return Number.isFinite(value) && !Number.isNaN(amount) ? Math.max(most, amount) : Infinity;
}
