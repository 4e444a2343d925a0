import type { Evaluator } from "../autodiff/functions";
import type { Graph } from "../core/graph";
import { Op } from "../core/operations";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import { largest } from "../linalg/largest";
import type { RowPattern, SymmetricPattern } from "../linalg/pattern";
import { type Active, findActiveSet } from "./active-set";
import { evaluateAt, FirstOrder } from "./first-order";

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

/** The active constraints and the Lagrangian's Hessian at a solution, in the model's units and then equilibrated. */
export class Linearisation {
  readonly n: number;
  readonly constraints: readonly Active[];
  readonly doublyZero: readonly number[];
  /** The size of each variable, and the share of its terms below which a gap is zero. */
  readonly sizes: Float64Array;
  readonly zero: number;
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
    this.n = problem.variables.length;
    const first = new FirstOrder(problem, solution, parameters);
    const { evaluator, jacobian } = first.evaluated;
    const { constraints, doublyZero, zero, error } = findActiveSet(problem, solution, first);
    this.evaluator = evaluator;
    this.constraints = constraints;
    this.doublyZero = doublyZero;
    this.zero = zero;
    this.error = error;
    this.sizes = first.sizes;
    this.weight = problem.objective?.sense === "maximize" ? -1 : 1;
    this.columnScale = new Float64Array(this.n).fill(1);
    this.rowScale = new Float64Array(constraints.length).fill(1);
    [this.pattern, this.jacobian] = activeRows(constraints, evaluator.jacobianPattern, jacobian);
    this.multipliers = Float64Array.from(constraints, (active) => active.multiplier);
    const rows = Float64Array.from(constraints, ({ source }) => 1 / first.sizeOf(source));
    this.rescale(1 / first.objectiveSize, rows, first.sizes);
    this.equilibrate();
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
    const graph = withParameterAsVariable(problem.graph, parameter, n);
    const { evaluator, jacobian } = evaluateAt({ ...problem, graph }, point, this.parameters);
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

  /** Multiplies the objective and the constraints, and the units of the variables. */
  private rescale(objective: number, rows: Float64Array, columns: Float64Array): void {
    this.forEachEntry((i, j, k) => (this.jacobian[k] *= rows[i] * columns[j]));
    rows.forEach((factor, i) => {
      this.rowScale[i] *= factor;
      this.multipliers[i] *= objective / factor;
    });
    columns.forEach((factor, j) => (this.columnScale[j] *= factor));
    this.weight *= objective;
  }

  /** Ruiz's scaling of [H Aᵀ; A 0], for what the units leave uneven. */
  private equilibrate(): void {
    const { jacobian } = this;
    const { start } = this.pattern;
    const { row, column } = this.hessianPattern;
    const hessian = this.computeHessian(this.multipliers);
    let objective = 1 / (largest(hessian) || 1);
    for (let pass = 0; pass < SCALING_PASSES; pass++, objective = 1) {
      const columns = new Float64Array(this.n);
      const rows = new Float64Array(this.rowScale.length);
      hessian.forEach((entry, k) => {
        columns[row[k]] = Math.max(columns[row[k]], Math.abs(objective * entry));
        columns[column[k]] = Math.max(columns[column[k]], Math.abs(objective * entry));
      });
      this.forEachEntry((i, j, k) => {
        rows[i] = Math.max(rows[i], Math.abs(jacobian[k]));
        // A bound fits any scale of its variable, so it must not hide a slight curvature there.
        if (start[i + 1] - start[i] > 1) columns[j] = Math.max(columns[j], Math.abs(jacobian[k]));
      });
      const [ofRows, ofColumns] = [rows, columns].map((sizes) =>
        sizes.map((size) => 1 / Math.sqrt(size || 1)),
      );
      this.rescale(objective, ofRows, ofColumns);
      hessian.forEach(
        (entry, k) => (hessian[k] = objective * entry * ofColumns[row[k]] * ofColumns[column[k]]),
      );
    }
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
