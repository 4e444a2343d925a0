import { createEvaluator } from "../autodiff/evaluator";
import type { Evaluator } from "../autodiff/functions";
import type { Graph } from "../core/graph";
import { Op } from "../core/operations";
import type { Solution } from "../core/outcome";
import { type Problem, rootsOf } from "../core/problem";
import { largest } from "../linalg/largest";
import type { RowPattern, SymmetricPattern } from "../linalg/pattern";
import { type Active, findActiveSet } from "./active-set";

/** A multiplier is zero if it is below this share of each stationarity equation that it enters. */
const NEGLIGIBLE_SHARE = 1e-7;

/** So is one below this share of the largest equation, since an equation may consist of rounding alone. */
const ROUNDING_SHARE = 1e-11;

/** Each pass halves the logarithm of the spread in scale. */
const SCALING_PASSES = 6;

/** A copy of `graph` in which a parameter has become the variable n. */
function withParameterAsVariable(graph: Graph, parameter: number, n: number): Graph {
  const copy = graph.clone();
  for (let node = 0; node < copy.size; node++) {
    if (copy.op[node] !== Op.Parameter || copy.left[node] !== parameter) continue;
    copy.op[node] = Op.Variable;
    copy.left[node] = n;
  }
  return copy;
}

/** How the problem depends on one parameter, in the scale of its Linearisation. */
export interface Dependence {
  /** The derivative of each active constraint. */
  readonly constraints: Float64Array;
  /** The derivative of the Lagrangian's gradient for the multipliers `y`, and then its second derivative. */
  lagrangian(y: Float64Array): Float64Array;
}

/** The active constraints and the Lagrangian's Hessian at a solution, with rows and columns equilibrated. */
export class Linearisation {
  readonly n: number;
  readonly constraints: readonly Active[];
  readonly doublyZero: readonly number[];
  readonly pattern: RowPattern;
  readonly jacobian: Float64Array;
  readonly multipliers: Float64Array;
  /** A step in variable j is columnScale[j] times the scaled step. */
  readonly columnScale: Float64Array;
  /** How far the solution is from exact, relative to the terms of its equations. */
  readonly error: number;
  /** Variables with an infinite second derivative. It is taken as 0, which is right only while they stay put. */
  readonly rigid = new Set<number>();
  private readonly evaluator: Evaluator;
  private readonly rowScale: Float64Array;
  /** Makes the objective one to minimise, of moderate size. */
  private weight: number;
  private latest?: { readonly y: Float64Array; readonly hessian: Float64Array };

  constructor(
    private readonly problem: Problem,
    private readonly solution: Solution,
    private readonly parameters: Float64Array,
  ) {
    const n = (this.n = problem.variables.length);
    const { evaluator, values, gradient, jacobian } = this.evaluate(problem.graph, solution.x);
    const { constraints, doublyZero } = findActiveSet(problem, solution, evaluator, values, jacobian);
    this.evaluator = evaluator;
    this.constraints = constraints;
    this.doublyZero = doublyZero;
    this.weight = problem.objective?.sense === "maximize" ? -1 : 1;
    this.columnScale = new Float64Array(n).fill(1);
    this.rowScale = new Float64Array(constraints.length).fill(1);
    [this.pattern, this.jacobian] = activeRows(constraints, evaluator.jacobianPattern, jacobian);
    this.multipliers = Float64Array.from(constraints, (active) => active.multiplier);
    const imbalance = this.dropNegligibleMultipliers(gradient);
    this.error = constraints.reduce((worst, active) => Math.max(worst, active.error), imbalance);
    this.equilibrate(gradient);
  }

  get hessianPattern(): SymmetricPattern {
    return this.evaluator.hessianPattern;
  }

  /** The same array is returned for as long as the same `y` is given, so neither may be changed. */
  hessian(y: Float64Array): Float64Array {
    if (this.latest?.y !== y) this.latest = { y, hessian: this.computeHessian(y) };
    return this.latest.hessian;
  }

  /** The rate at which constraint i grows along `step`. */
  slope(i: number, step: Float64Array): number {
    const { start, column } = this.pattern;
    let total = 0;
    for (let k = start[i]; k < start[i + 1]; k++) total += this.jacobian[k] * step[column[k]];
    return total;
  }

  /** Σ y[i]·∇constraint i. */
  combine(y: Float64Array): Float64Array {
    const total = new Float64Array(this.n);
    this.forEachEntry((i, j, k) => (total[j] += y[i] * this.jacobian[k]));
    return total;
  }

  dependenceOn(parameter: number): Dependence {
    const { n, problem } = this;
    const point = new Float64Array(n + 1);
    point.set(this.solution.x);
    point[n] = this.parameters[parameter];
    const { evaluator, jacobian } = this.evaluate(
      withParameterAsVariable(problem.graph, parameter, n),
      point,
    );
    const { start, column } = evaluator.jacobianPattern;
    const constraints = Float64Array.from(this.constraints, ({ source, sign }, i) => {
      const k = source < 0 ? -1 : column.subarray(start[source], start[source + 1]).indexOf(n);
      return k < 0 ? 0 : sign * this.rowScale[i] * jacobian[start[source] + k];
    });
    const direction = new Float64Array(n + 1);
    direction[n] = 1;
    const lagrangian = (y: Float64Array): Float64Array => {
      const product = new Float64Array(n + 1);
      evaluator.hessianVector(this.weight, this.rowMultipliers(y), direction, product);
      for (let j = 0; j < n; j++) product[j] *= this.columnScale[j];
      return product;
    };
    return { constraints, lagrangian };
  }

  private evaluate(
    graph: Graph,
    x: Float64Array,
  ): { evaluator: Evaluator; values: Float64Array; gradient: Float64Array; jacobian: Float64Array } {
    const { objective } = this.problem;
    const roots = rootsOf({ ...this.problem, objective: undefined });
    const evaluator = createEvaluator(graph, x.length, objective?.node, roots);
    const values = new Float64Array(roots.length);
    const gradient = new Float64Array(x.length);
    const jacobian = new Float64Array(evaluator.jacobianPattern.column.length);
    evaluator.setParameters(this.parameters);
    evaluator.values(x, values);
    evaluator.derivatives(gradient, jacobian);
    return { evaluator, values, gradient, jacobian };
  }

  private forEachEntry(visit: (i: number, j: number, k: number) => void): void {
    const { start, column } = this.pattern;
    for (let i = 0; i < this.constraints.length; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) visit(i, column[k], k);
    }
  }

  private rowMultipliers(y: Float64Array): Float64Array {
    const multipliers = new Float64Array(this.evaluator.m);
    this.constraints.forEach(({ source, sign }, i) => {
      if (source >= 0) multipliers[source] = -sign * this.rowScale[i] * y[i];
    });
    return multipliers;
  }

  private computeHessian(y: Float64Array): Float64Array {
    const { row, column } = this.hessianPattern;
    const hessian = new Float64Array(row.length);
    this.evaluator.hessian(this.weight, this.rowMultipliers(y), hessian);
    return hessian.map((entry, k) => {
      if (Number.isFinite(entry)) return entry * this.columnScale[row[k]] * this.columnScale[column[k]];
      if (row[k] === column[k]) this.rigid.add(row[k]);
      return 0;
    });
  }

  /** Returns the largest relative error in stationarity that is left. */
  private dropNegligibleMultipliers(gradient: Float64Array): number {
    const { multipliers, jacobian } = this;
    const { row, column } = this.hessianPattern;
    const size = gradient.map(Math.abs);
    this.computeHessian(multipliers).forEach((entry, k) => {
      size[row[k]] += Math.abs(entry);
      size[column[k]] += Math.abs(entry);
    });
    this.forEachEntry((i, j, k) => (size[j] += Math.abs(multipliers[i] * jacobian[k])));
    const overall = largest(size) || 1;
    const floor = ROUNDING_SHARE * overall;
    const matters = new Uint8Array(multipliers.length);
    this.forEachEntry((i, j, k) => {
      if (Math.abs(multipliers[i] * jacobian[k]) > NEGLIGIBLE_SHARE * size[j] + floor) matters[i] = 1;
    });
    matters.forEach((kept, i) => (multipliers[i] *= kept));
    const residual = this.combine(multipliers).map((total, j) => total - this.weight * gradient[j]);
    return largest(residual.map((entry, j) => entry / (Math.abs(entry) > floor ? size[j] : overall)));
  }

  /** Ruiz's scaling of [H Aᵀ; A 0]. */
  private equilibrate(gradient: Float64Array): void {
    const { columnScale, rowScale, jacobian, multipliers } = this;
    const { row, column } = this.hessianPattern;
    const hessian = this.computeHessian(multipliers);
    const objectiveScale = 1 / (largest(hessian) || largest(gradient) || 1);
    const scaled = (i: number, j: number, k: number): number => rowScale[i] * jacobian[k] * columnScale[j];
    for (let pass = 0; pass < SCALING_PASSES; pass++) {
      const columns = new Float64Array(this.n);
      const rows = new Float64Array(rowScale.length);
      hessian.forEach((entry, k) => {
        const size = Math.abs(objectiveScale * entry * columnScale[row[k]] * columnScale[column[k]]);
        columns[row[k]] = Math.max(columns[row[k]], size);
        columns[column[k]] = Math.max(columns[column[k]], size);
      });
      this.forEachEntry((i, j, k) => {
        rows[i] = Math.max(rows[i], Math.abs(scaled(i, j, k)));
        columns[j] = Math.max(columns[j], Math.abs(scaled(i, j, k)));
      });
      columns.forEach((size, j) => (columnScale[j] /= Math.sqrt(size || 1)));
      rows.forEach((size, i) => (rowScale[i] /= Math.sqrt(size || 1)));
    }
    this.forEachEntry((i, j, k) => (jacobian[k] = scaled(i, j, k)));
    rowScale.forEach((scale, i) => (multipliers[i] *= objectiveScale / scale));
    this.weight *= objectiveScale;
  }
}

/** The gradients of the active constraints, each with its own sign. */
function activeRows(
  constraints: readonly Active[],
  all: RowPattern,
  jacobian: Float64Array,
): [RowPattern, Float64Array] {
  const start = new Int32Array(constraints.length + 1);
  const columns: number[] = [];
  const entries: number[] = [];
  constraints.forEach(({ source, sign }, i) => {
    if (source < 0) {
      columns.push(~source);
      entries.push(sign);
    } else {
      for (let k = all.start[source]; k < all.start[source + 1]; k++) {
        columns.push(all.column[k]);
        entries.push(sign * jacobian[k]);
      }
    }
    start[i + 1] = columns.length;
  });
  return [{ start, column: Int32Array.from(columns) }, Float64Array.from(entries)];
}
