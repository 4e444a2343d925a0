import { evaluateNodes, reachable } from "../graph/evaluate";
import { type Pair, type Problem, rootsOf } from "../graph/problem";
import { beginPhase, endPhase } from "../profile";
import type { Judged, Residuals, Solution, Stationarity } from "../solve/outcome";
import { type Gradient, sweep } from "./sweep";

/** What "solved" promises for bounds, rows, pairs and stationarity. No option loosens it. */
export const TOLERANCE = 1e-6;
/** A multiplier on an inequality that is not quite active counts if it hides at most this much objective. */
const HIDDEN_OBJECTIVE = 1e-9;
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
    const kept = this.admissible(solution, objective);
    const allowed = HIDDEN_OBJECTIVE * Math.max(1, Math.abs(objective));
    const own = this.gradient(1);
    const rest = this.gradient(0, kept);
    const sign = this.sign;
    let steepest = 1;
    for (const entry of own.total)
      if (Math.abs(entry) > steepest && entry < Infinity) steepest = Math.abs(entry);
    let error = 0;
    this.problem.variables.forEach(({ lower, upper }, j) => {
      const left = own.total[j] - rest.total[j];
      const x = solution.x[j];
      const dual = lower === upper ? left : sign * admit(sign * left, x - lower, upper - x, allowed);
      kept.boundDuals[j] = dual;
      if (dual === left) return;
      // Large multipliers that cancel each other must not excuse a large error, hence the cap.
      const terms = own.size[j] + rest.size[j];
      const scale = Math.max(1, Math.min(terms, steepest), (ROUNDING / TOLERANCE) * terms);
      const relative = Math.abs(left) / scale;
      error = Math.max(error, Number.isNaN(relative) ? Infinity : relative);
    });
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

  private get sign(): number {
    return this.problem.objective?.sense === "maximize" ? -1 : 1;
  }

  private admissible(solution: Solution, objective: number): Solution {
    const { problem, values, sign } = this;
    const allowed = HIDDEN_OBJECTIVE * Math.max(1, Math.abs(objective));
    const inequality = (dual: number, value: number, lower: number, upper: number): number =>
      sign * admit(sign * dual, value - lower, upper - value, allowed) || 0;
    const rowDuals = solution.rowDuals.map((dual, i) => {
      const { node, lower, upper } = problem.rows[i];
      return inequality(dual, values[node], lower, upper);
    });
    const bodyDuals = solution.bodyDuals.map((dual, p) => {
      const { body, partner, lower, upper } = problem.pairs[p];
      if (lower === upper) return 0;
      if (Math.abs(values[body]) <= TOLERANCE) return dual;
      const atLower = values[partner] - lower <= upper - values[partner];
      return inequality(dual, values[body], atLower ? 0 : -Infinity, atLower ? Infinity : 0);
    });
    const partnerDuals = solution.partnerDuals.map((dual, p) => {
      const { partner, lower, upper } = problem.pairs[p];
      const y = values[partner];
      return Math.min(y - lower, upper - y) <= TOLERANCE ? dual : inequality(dual, y, lower, upper);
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

/** A multiplier of a minimisation, or 0 if the bound that its sign points to is not active. */
function admit(dual: number, aboveLower: number, belowUpper: number, allowed: number): number {
  const gap = dual > 0 ? aboveLower : belowUpper;
  return gap <= TOLERANCE || Math.abs(dual) * gap <= allowed ? dual : 0;
}
