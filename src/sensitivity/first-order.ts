import { createEvaluator } from "../autodiff/evaluator";
import type { Evaluator } from "../autodiff/functions";
import type { Solution } from "../core/outcome";
import { type Problem, rootsOf } from "../core/problem";
import { findUnits } from "../core/units";
import { largest } from "../linalg/largest";

/** What a solve leaves in multipliers that should be zero, as a share of the largest equation. */
const NOISE_SHARE = 1e-11;

/** The objective and the rows, in the order of `rootsOf`, with their first derivatives at one point. */
export interface Evaluated {
  readonly evaluator: Evaluator;
  readonly values: Float64Array;
  readonly gradient: Float64Array;
  readonly jacobian: Float64Array;
}

export function evaluateAt(problem: Problem, x: Float64Array, parameters: Float64Array): Evaluated {
  const roots = rootsOf({ ...problem, objective: undefined });
  const evaluator = createEvaluator(problem.graph, x.length, problem.objective?.node, roots);
  const values = new Float64Array(roots.length);
  const gradient = new Float64Array(x.length);
  const jacobian = new Float64Array(evaluator.jacobianPattern.column.length);
  evaluator.setParameters(parameters);
  evaluator.values(x, values);
  evaluator.derivatives(gradient, jacobian);
  return { evaluator, values, gradient, jacobian };
}

/** A solution's functions, and the sizes that make pure numbers of them. A source is a row, or ~j for variable j. */
export class FirstOrder {
  readonly evaluated: Evaluated;
  /** By variable: its value or its unit, whichever is larger. */
  readonly sizes: Float64Array;
  readonly objectiveSize: number;
  /** The largest error in a stationarity equation, as a share of its terms. */
  readonly imbalance: number;
  private readonly rowSizes: Float64Array;
  /** By variable: the terms of its stationarity equation, with the curvature, times its size. */
  private readonly equations: Float64Array;
  private readonly noise: number;

  constructor(
    problem: Problem,
    private readonly solution: Solution,
    parameters: Float64Array,
  ) {
    const { evaluator, gradient, jacobian } = (this.evaluated = evaluateAt(problem, solution.x, parameters));
    const { start, column } = evaluator.jacobianPattern;
    const units = findUnits(problem, parameters);
    const sizes = (this.sizes = solution.x.map((value, j) => Math.max(Math.abs(value), units.variables[j])));
    const duals = bySource(solution.rowDuals, solution.bodyDuals, solution.partnerDuals);
    const left = gradient.map((slope, j) => slope - solution.boundDuals[j]);
    const equations = (this.equations = gradient.map((slope, j) => this.term(slope, j)));
    this.rowSizes = bySource(units.rows, units.bodies, units.partners).map((unit, i) => {
      let size = 0;
      for (let k = start[i]; k < start[i + 1]; k++) {
        size += this.term(jacobian[k], column[k]);
        equations[column[k]] += this.term(duals[i] * jacobian[k], column[k]);
        left[column[k]] -= duals[i] * jacobian[k];
      }
      return size || unit;
    });
    const { row, column: other } = evaluator.hessianPattern;
    const hessian = new Float64Array(row.length);
    evaluator.hessian(-1, duals, hessian);
    hessian.forEach((entry, k) => {
      const term = this.term(entry * sizes[row[k]], other[k]);
      equations[row[k]] += term;
      if (row[k] !== other[k]) equations[other[k]] += term;
    });
    this.objectiveSize = largest(equations) || units.objective;
    this.noise = NOISE_SHARE * this.objectiveSize;
    this.imbalance = largest(left.map((entry, j) => this.shareOf(entry, j)));
  }

  valueOf(source: number): number {
    return source < 0 ? this.solution.x[~source] : this.evaluated.values[source];
  }

  sizeOf(source: number): number {
    return source < 0 ? this.sizes[~source] : this.rowSizes[source];
  }

  /** The largest share that a multiplier has of any stationarity equation, with the multiplier's sign. */
  pullOf(source: number, multiplier: number): number {
    if (source < 0) return Math.sign(multiplier) * this.shareOf(multiplier, ~source);
    const { evaluator, jacobian } = this.evaluated;
    const { start, column } = evaluator.jacobianPattern;
    let most = 0;
    for (let k = start[source]; k < start[source + 1]; k++)
      most = Math.max(most, this.shareOf(multiplier * jacobian[k], column[k]));
    return Math.sign(multiplier) * most;
  }

  private term(slope: number, j: number): number {
    return Number.isFinite(slope) ? Math.abs(slope) * this.sizes[j] : 0;
  }

  /** An equation that the objective has no part in may consist of noise alone, which is a share of the largest. */
  private shareOf(slope: number, j: number): number {
    const term = this.term(slope, j);
    const isOwn = term > this.noise || this.term(this.evaluated.gradient[j], j) > term / 2;
    return term / (isOwn ? this.equations[j] : this.objectiveSize);
  }
}

/** In the order of `rootsOf`. */
function bySource(rows: Float64Array, bodies: Float64Array, partners: Float64Array): Float64Array {
  return Float64Array.from([...rows, ...Array.from(bodies, (body, k) => [body, partners[k]]).flat()]);
}
