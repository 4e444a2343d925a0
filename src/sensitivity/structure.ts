import { createEvaluator } from "../autodiff/evaluator";
import type { Evaluator } from "../autodiff/functions";
import type { Graph, Node } from "../core/graph";
import type { Solution } from "../core/outcome";
import { type Problem, rootsOf, senseOf, variableIndex } from "../core/problem";
import { UnitCache } from "../core/units";
import { KktSystem } from "../engine/kkt/system";
import { diagonalPattern, type RowPattern, type SymmetricPattern } from "../linalg/pattern";
import type { Dependence } from "./dependence";
import { magnitude } from "./sizes";
import type { Subgraph } from "./subgraph";

/** A solution with its functions and first derivatives. Constraints are numbered as in `Structure`. */
export interface KktPoint {
  readonly solution: Solution;
  readonly x: Float64Array;
  /** 1 where the lower bound is the nearer one, and −1 where the upper is. A pair's body has its partner's. */
  readonly sign: Int8Array;
  /** The value less that bound; for a pair's body, its value. */
  readonly slacks: Float64Array;
  /** These two are for the objective as minimised, so that gradient = Σ duals[i]·∇cᵢ. */
  readonly gradient: Float64Array;
  readonly duals: Float64Array;
  readonly jacobian: Float64Array;
  /** For each variable's stationarity equation: the sum of its absolute terms, and what is out of balance. */
  readonly slopes: Float64Array;
  readonly residuals: Float64Array;
}

/**
 * What all solutions of one smooth problem share: its compiled functions, and the pattern and ordering of its KKT
 * matrix. The constraints are the rows, then each pair's body and partner, then the bounds of each variable that has any.
 */
export class Structure {
  readonly n: number;
  readonly count: number;
  /** The range of each constraint. A pair's body has its partner's. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** For a side of a pair that is a plain variable, the constraint of that variable's bounds. */
  readonly boundOfSide = new Map<number, number>();
  readonly pattern: RowPattern;
  readonly hessianPattern: SymmetricPattern;
  readonly units: UnitCache;
  /** Its blocks are the identity and the Hessian. All solutions take turns with it. */
  readonly kkt: KktSystem;
  factoredBy: object | undefined;
  /** The last that was asked for. */
  dependence: Dependence | undefined;
  /** The last expressions that were differentiated, and their copy. */
  asked: { readonly graph: Graph; readonly roots: readonly Node[]; readonly subgraph: Subgraph } | undefined;
  /** Zeros for a Subgraph to be copied with. */
  scratch = new Int32Array(0);
  /** Weights between 1 and 3, for the variables and then the constraints. A sum with them cancels only by chance. */
  readonly irregular: Float64Array;
  /** The number of constraints before the bounds. */
  readonly m: number;
  private readonly bounded: readonly number[];
  private readonly evaluator: Evaluator;
  private point: Float64Array | undefined;

  constructor(readonly problem: Problem) {
    const { graph, variables, rows, pairs, objective } = problem;
    const n = (this.n = variables.length);
    const roots = rootsOf({ ...problem, objective: undefined });
    const m = (this.m = roots.length);
    // An integer is held at its value, as a fixed variable is.
    const ranges = variables.map((variable) => (variable.integer ? { lower: 0, upper: 0 } : variable));
    this.bounded = [...ranges.keys()].filter(
      (j) => ranges[j].lower > -Infinity || ranges[j].upper < Infinity,
    );
    const limits = [...rows, ...pairs.flatMap((pair) => [pair, pair]), ...this.bounded.map((j) => ranges[j])];
    this.count = limits.length;
    this.lower = Float64Array.from(limits, ({ lower }) => lower);
    this.upper = Float64Array.from(limits, ({ upper }) => upper);
    const boundOf = new Map<number | undefined, number>(this.bounded.map((j, k) => [j, m + k]));
    for (let i = rows.length; i < m; i++) {
      const bound = boundOf.get(variableIndex(graph, roots[i]));
      if (bound !== undefined) this.boundOfSide.set(i, bound);
    }

    this.evaluator = createEvaluator(graph, n, objective?.node, roots);
    const { start, column } = this.evaluator.jacobianPattern;
    this.pattern = {
      start: new Int32Array(this.count + 1).map((_, i) => (i <= m ? start[i] : start[m] + i - m)),
      column: new Int32Array(column.length + this.bounded.length),
    };
    this.pattern.column.set(column);
    this.pattern.column.set(this.bounded, column.length);
    // Without an objective all multipliers are zero, and so is the Lagrangian's Hessian.
    this.hessianPattern = objective ? this.evaluator.hessianPattern : diagonalPattern(0);
    this.irregular = new Float64Array(n + this.count).map((_, k) => 2 + Math.sin(k * k));
    this.units = new UnitCache(problem);
    this.kkt = new KktSystem(n, [diagonalPattern(n), this.hessianPattern], this.pattern);
  }

  nameOf(i: number): string {
    const { variables, rows, pairs } = this.problem;
    if (i >= this.m) return `the bound of ${variables[this.bounded[i - this.m]].name}`;
    return i < rows.length ? rows[i].name : pairs[(i - rows.length) >> 1].name;
  }

  firstOrder(solution: Solution, parameters: Float64Array): KktPoint {
    const { n, m, count, bounded, problem, lower, upper } = this;
    const { x, rowDuals, bodyDuals, partnerDuals, boundDuals } = solution;
    const [values, duals] = [new Float64Array(count), new Float64Array(count)];
    const [gradient, jacobian] = [
      new Float64Array(this.n),
      new Float64Array(this.pattern.column.length).fill(1),
    ];
    this.evaluate(x, parameters, values);
    this.evaluator.derivatives(gradient, jacobian);
    duals.set(rowDuals);
    for (let p = 0, i = rowDuals.length; i < m; p++) {
      duals[i++] = bodyDuals[p];
      duals[i++] = partnerDuals[p];
    }
    for (let i = m; i < count; i++) {
      const j = bounded[i - m];
      values[i] = problem.variables[j].integer ? 0 : x[j];
      duals[i] = boundDuals[j];
    }
    const sense = problem.objective ? senseOf(problem) : 0;
    const [sign, slopes] = [new Int8Array(count), new Float64Array(n)];
    for (let j = 0; j < n; j++) slopes[j] = magnitude((gradient[j] *= sense));
    const residuals = gradient.slice();
    const { start, column } = this.pattern;
    for (let i = count - 1; i >= 0; i--) {
      const isBody = i >= rowDuals.length && i < m && (m - i) % 2 === 0;
      sign[i] = isBody ? sign[i + 1] : values[i] - lower[i] <= upper[i] - values[i] ? 1 : -1;
      if (!isBody) values[i] -= sign[i] > 0 ? lower[i] : upper[i];
      else if (lower[i] === upper[i]) values[i] = Infinity;
      duals[i] *= sense;
      for (let k = start[i]; k < start[i + 1] && duals[i] !== 0; k++) {
        slopes[column[k]] += magnitude(duals[i] * jacobian[k]);
        residuals[column[k]] -= duals[i] * jacobian[k];
      }
    }
    return { solution, x, sign, slacks: values, gradient, duals, jacobian, slopes, residuals };
  }

  /** weight·∇²f + Σ multipliers[i]·∇²cᵢ. */
  hessian(
    x: Float64Array,
    parameters: Float64Array,
    weight: number,
    multipliers: Float64Array,
  ): Float64Array {
    const hessian = new Float64Array(this.hessianPattern.row.length);
    if (hessian.length === 0) return hessian;
    if (this.point !== x) this.evaluate(x, parameters, new Float64Array(this.m));
    this.evaluator.hessian(weight, multipliers, hessian);
    return hessian;
  }

  private evaluate(x: Float64Array, parameters: Float64Array, values: Float64Array): void {
    this.evaluator.setParameters(parameters);
    this.evaluator.values((this.point = x), values);
  }
}
