import { createEvaluator } from "../autodiff/evaluator";
import type { Evaluator } from "../autodiff/functions";
import { type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { type Problem, rootsOf } from "../core/problem";
import { addAt, gather, scaleBy } from "../engine/vectors";
import type { PrimalDual } from "./equality-qp";
import type { Linearisation } from "./linearisation";
import { type ParameterRates, Subgraph } from "./subgraph";

/** What a move of the parameters does to the KKT conditions, in the scale of a Linearisation. */
export interface Perturbation {
  /** The rate of each active constraint. */
  readonly b: Float64Array;
  /** For the multipliers `y`: the rate q of the Lagrangian's gradient, and the Lagrangian's own second derivative. */
  lagrangian(y: Float64Array): { readonly q: Float64Array; readonly curvature: number };
}

/**
 * The derivatives of a problem's KKT conditions in some of its parameters. A datum is a largest subexpression of those
 * parameters without a variable. The mixed second derivatives come from an Evaluator in which each datum is a further
 * variable, and the chain rule does the rest, so a parameter may stand under a kink.
 */
export class Dependence {
  private readonly functions: Subgraph;
  private readonly data: Node[] = [];
  /** Absent where the Lagrangian is zero or holds no datum. */
  private readonly evaluator: Evaluator | undefined;
  private at: Linearisation | undefined;

  constructor(
    problem: Problem,
    readonly parameters: readonly number[],
  ) {
    const { graph, roots } = (this.functions = new Subgraph(problem.graph, rootsOf(problem)));
    if (!problem.objective) return;
    const n = problem.variables.length;
    const { op, left, right, size } = graph;
    const [varies, moves, wanted] = [new Uint8Array(size), new Uint8Array(size), new Set(parameters)];
    const widened = graph.clone();
    for (let node = 0; node < size; node++) {
      if (op[node] === Op.Variable) varies[node] = 1;
      if (op[node] === Op.Parameter && wanted.has(left[node])) moves[node] = 1;
      if (!isOperator(op[node])) continue;
      const [a, b] = [left[node], right[node] === NONE ? left[node] : right[node]];
      varies[node] = varies[a] | varies[b];
      moves[node] = moves[a] | moves[b];
      const datum = varies[a] ? b : a;
      if (!varies[node] || varies[datum] || !moves[datum] || widened.op[datum] === Op.Variable) continue;
      widened.op[datum] = Op.Variable;
      widened.left[datum] = n + this.data.push(datum) - 1;
      widened.right[datum] = NONE;
    }
    if (this.data.length > 0)
      this.evaluator = createEvaluator(widened, n + this.data.length, roots.at(-1), roots.subarray(0, -1));
  }

  perturbation(at: Linearisation, moves: ParameterRates): Perturbation {
    const { n, m, count } = at.structure;
    const { roots } = this.functions;
    const rates = this.moveTo(at).forward(moves);
    const b = new Float64Array(count);
    for (let i = 0; i < m; i++) if (at.rowScale[i] !== 0) b[i] = at.rowScale[i] * rates[roots[i]];
    const direction = new Float64Array(n + this.data.length);
    this.data.forEach((datum, d) => (direction[n + d] = rates[datum]));
    const lagrangian: Perturbation["lagrangian"] = (y) => {
      const product = this.hessianTimes(at, y, direction);
      let curvature = 0;
      for (let k = n; k < product.length; k++) if (direction[k] !== 0) curvature += direction[k] * product[k];
      return { q: at.columnScale.map((scale, j) => scale * product[j]), curvature };
    };
    return { b, lagrangian };
  }

  /** The transpose of `perturbation`: uᵀq − vᵀb for every parameter at once, with u the step and v the duals. */
  pullBack(at: Linearisation, { step, duals }: PrimalDual): Float64Array {
    const { data } = this;
    const { n } = at.structure;
    const functions = this.moveTo(at);
    const seeds = functions.seedRoots(at.rowWeights(duals));
    const direction = new Float64Array(n + data.length);
    direction.set(step);
    const product = this.hessianTimes(at, at.multipliers, scaleBy(direction, at.columnScale));
    addAt(seeds, data, product.subarray(n));
    return functions.addByParameter(functions.reverse(seeds), new Float64Array(at.parameters.length));
  }

  /** Whether parameters stand at a kink of their own, where `pullBack` takes the mean slope. */
  hasTies(at: Linearisation): boolean {
    return this.moveTo(at).ties.length > 0;
  }

  private hessianTimes(at: Linearisation, y: Float64Array, direction: Float64Array): Float64Array {
    const product = new Float64Array(direction.length);
    this.moveTo(at);
    this.evaluator?.hessianVector(at.weight, at.rowWeights(y), direction, product);
    return product;
  }

  private moveTo(at: Linearisation): Subgraph {
    const { functions, evaluator, data } = this;
    if (this.at === at) return functions;
    this.at = at;
    functions.moveTo(at.x, at.parameters, at.sizes, at.active.zero);
    if (!evaluator) return functions;
    const point = new Float64Array(evaluator.n);
    point.set(at.x);
    point.set(gather(functions.values, data), at.x.length);
    evaluator.setParameters(at.parameters);
    evaluator.values(point, new Float64Array(evaluator.m));
    return functions;
  }
}
