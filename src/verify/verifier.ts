import { evaluateNodes, reachable } from "../core/evaluate";
import type { Judged, Residuals, Solution, Stationarity } from "../core/outcome";
import { type Pair, type Problem, rootsOf } from "../core/problem";
import { beginPhase, endPhase } from "../core/profile";
import { TOLERANCE } from "../core/tolerances";
import { type Gradient, sweep } from "./values";

/** A multiplier on an inequality that is not quite active counts if it hides at most this much objective. */
const HIDDEN_OBJECTIVE = 1e-9;
/** However small a slope or a gap is, it may not be worth more than this share of the objective. */
const OBJECTIVE_AT_STAKE = 1e-4;
/** A relative change of a few dozen roundings. */
const JOLT = 1e-14;
/** Terms of size s cannot cancel to better than a few thousand roundings of s. */
const ROUNDING = 1e-12;

/** The worst violations at a point, and what commits them. */
export interface Violations extends Omit<Residuals, "stationarity"> {
  readonly objective: number;
  readonly worst: string | undefined;
}

const CLASSES: readonly Stationarity[] = ["strong", "M", "C", "weak"];

/** Judges points against a Problem, from its graph alone. Players are not its concern. */
export class Verifier {
  readonly order: Int32Array;
  /** By node, at the point that was last measured. */
  readonly values: Float64Array;
  private weights: Float64Array | undefined;

  constructor(readonly problem: Problem) {
    this.order = reachable(problem.graph, rootsOf(problem));
    this.values = new Float64Array(problem.graph.size);
  }

  /** An undefined function counts as an infinite violation. */
  measure(x: Float64Array, parameters: Float64Array): Violations {
    const { problem, values } = this;
    evaluateNodes(problem.graph, this.order, x, parameters, values);
    let worst: string | undefined;
    let largest = 0;
    const note = (name: string, value: number, amount: number): number => {
      const violation = Number.isFinite(value) && !Number.isNaN(amount) ? amount : Infinity;
      if (violation > largest) [worst, largest] = [name, violation];
      return violation;
    };
    const objective = problem.objective ? values[problem.objective.node] : 0;
    let feasibility = note("the objective", objective, 0);
    problem.variables.forEach(({ name, lower, upper }, j) => {
      feasibility = Math.max(feasibility, note(name, x[j], Math.max(lower - x[j], x[j] - upper)));
    });
    for (const { name, node, lower, upper } of problem.rows) {
      const value = values[node];
      feasibility = Math.max(feasibility, note(name, value, Math.max(lower - value, value - upper)));
    }
    let complementarity = 0;
    for (const pair of problem.pairs) {
      const residual = note(pair.name, values[pair.partner] + values[pair.body], pairResidual(pair, values));
      complementarity = Math.max(complementarity, residual);
    }
    return { objective, feasibility, complementarity, worst };
  }

  /**
   * Drops every multiplier that has no right to be there, and measures what is then left of the
   * Lagrangian's gradient. The result holds the multipliers that were kept.
   */
  judge(solution: Solution, parameters: Float64Array): Judged {
    const began = beginPhase();
    const { objective, feasibility, complementarity } = this.measure(solution.x, parameters);
    const worth = Math.max(1, Math.abs(objective));
    const kept = this.admissible(solution, worth);
    const own = this.gradient(1);
    const rest = this.gradient(0, kept);
    let error = this.stationarityError(kept, own, rest, worth);
    if (error > TOLERANCE && Math.max(feasibility, complementarity) <= TOLERANCE)
      error = this.stationarityError(kept, own, rest, worth, this.roundingAt(kept, parameters, own, rest));
    const holds = Math.max(feasibility, complementarity, error) <= TOLERANCE;
    const stationarity = holds ? this.classify(kept) : "none";
    endPhase("verification", began);
    return {
      ...kept,
      objective,
      stationarity,
      residuals: { feasibility, complementarity, stationarity: error },
    };
  }

  /** weight·∇f + Σ duals·∇(row, body or partner), at the point that was last measured. */
  gradient(weight: number, duals?: Solution): Gradient {
    const { problem } = this;
    const weights = (this.weights ??= new Float64Array(this.values.length));
    if (problem.objective) weights[problem.objective.node] += weight;
    if (duals) {
      problem.rows.forEach((row, i) => (weights[row.node] += duals.rowDuals[i]));
      problem.pairs.forEach((pair, p) => {
        weights[pair.body] += duals.bodyDuals[p];
        weights[pair.partner] += duals.partnerDuals[p];
      });
    }
    return sweep(problem.graph, this.order, this.values, weights, problem.variables.length);
  }

  /** The largest relative entry of what the rows and pairs leave of ∇f. Fills in the bounds' multipliers. */
  private stationarityError(
    kept: Solution,
    own: Gradient,
    rest: Gradient,
    worth: number,
    rounding?: Float64Array,
  ): number {
    const { sign } = this;
    let steepest = 1;
    for (const entry of own.total)
      if (Math.abs(entry) > steepest && entry < Infinity) steepest = Math.abs(entry);
    let error = 0;
    this.problem.variables.forEach(({ lower, upper }, j) => {
      const left = own.total[j] - rest.total[j];
      const x = kept.x[j];
      kept.boundDuals[j] =
        lower === upper ? left || 0 : sign * admit(sign * left, x - lower, upper - x, worth) || 0;
      if (lower === upper || kept.boundDuals[j] === left) return;
      const terms = own.size[j] + rest.size[j];
      const excess = Math.abs(left) - ROUNDING * terms - (rounding?.[j] ?? 0);
      // Large multipliers that cancel each other must not excuse a large error, hence the cap at `steepest`.
      const scale = Math.max(1, Math.min(terms, steepest));
      // Far out, a tiny slope can still be worth much: log(x) has no maximum.
      const stake = (excess * Math.abs(x) * TOLERANCE) / (OBJECTIVE_AT_STAKE * worth);
      error = Number.isNaN(excess) ? Infinity : Math.max(error, excess / scale, stake);
    });
    return error;
  }

  /** How much the Lagrangian's gradient changes when x moves by a few roundings; no point can do better. */
  private roundingAt(kept: Solution, parameters: Float64Array, own: Gradient, rest: Gradient): Float64Array {
    const rounding = new Float64Array(kept.x.length);
    for (const alternate of [0, 1]) {
      const moved = kept.x.map((x, j) => x * (j & alternate ? 1 - JOLT : 1 + JOLT));
      evaluateNodes(this.problem.graph, this.order, moved, parameters, this.values);
      const { total } = this.gradient(-1, kept);
      total.forEach((entry, j) => {
        const change = Math.abs(entry + own.total[j] - rest.total[j]);
        if (change > rounding[j] && change < Infinity) rounding[j] = change;
      });
    }
    evaluateNodes(this.problem.graph, this.order, kept.x, parameters, this.values);
    return rounding;
  }

  private get sign(): number {
    return this.problem.objective?.sense === "maximize" ? -1 : 1;
  }

  private admissible(solution: Solution, worth: number): Solution {
    const { problem, values, sign } = this;
    const inequality = (dual: number, value: number, lower: number, upper: number): number =>
      sign * admit(sign * dual, value - lower, upper - value, worth) || 0;
    const rowDuals = solution.rowDuals.map((dual, i) => {
      const { node, lower, upper } = problem.rows[i];
      return inequality(dual, values[node], lower, upper);
    });
    const bodyDuals = solution.bodyDuals.map((dual, p) => {
      const { body, partner, lower, upper } = problem.pairs[p];
      if (lower === upper) return 0;
      if (isZero(dual, values[body], worth)) return dual;
      const atLower = values[partner] - lower <= upper - values[partner];
      return inequality(dual, values[body], atLower ? 0 : -Infinity, atLower ? Infinity : 0);
    });
    const partnerDuals = solution.partnerDuals.map((dual, p) => {
      const { partner, lower, upper } = problem.pairs[p];
      const y = values[partner];
      return isZero(dual, Math.min(y - lower, upper - y), worth) ? dual : inequality(dual, y, lower, upper);
    });
    return {
      x: solution.x,
      rowDuals,
      bodyDuals,
      partnerDuals,
      boundDuals: new Float64Array(solution.x.length),
    };
  }

  /** The class that the signs of the multipliers show on the pairs that are zero on both sides. */
  private classify(duals: Solution): Stationarity {
    const { values } = this;
    let weakest = 0;
    this.problem.pairs.forEach(({ body, partner, lower, upper }, p) => {
      const atLower = values[partner] - lower <= TOLERANCE;
      const atUpper = upper - values[partner] <= TOLERANCE;
      if (atLower === atUpper || Math.abs(values[body]) > TOLERANCE) return;
      const direction = atLower ? this.sign : -this.sign;
      const small = Math.min(direction * duals.bodyDuals[p], direction * duals.partnerDuals[p]);
      const large = Math.max(direction * duals.bodyDuals[p], direction * duals.partnerDuals[p]);
      if (small >= -TOLERANCE) return;
      weakest = Math.max(weakest, Math.abs(large) <= TOLERANCE ? 1 : large < 0 ? 2 : 3);
    });
    return CLASSES[weakest];
  }
}

/** |min(G, y)|, and its like for a pair with other bounds. */
export function pairResidual({ body, partner, lower, upper }: Pair, values: Float64Array): number {
  return Math.abs(Math.min(Math.max(values[body], values[partner] - upper), values[partner] - lower));
}

/** Whether a side of a pair is near enough to zero to carry a multiplier of either sign. */
function isZero(dual: number, side: number, worth: number): boolean {
  return Math.abs(side) <= TOLERANCE && (side === 0 || Math.abs(dual * side) <= OBJECTIVE_AT_STAKE * worth);
}

/** A multiplier of a minimisation, or 0 if the bound that its sign points to is not active. */
function admit(dual: number, aboveLower: number, belowUpper: number, worth: number): number {
  const gap = dual > 0 ? aboveLower : belowUpper;
  return gap <= 0 ||
    Math.abs(dual) * gap <= worth * (gap <= TOLERANCE ? OBJECTIVE_AT_STAKE : HIDDEN_OBJECTIVE)
    ? dual
    : 0;
}
