import { createEvaluator } from "../../src/autodiff/evaluator";
import type { Evaluator } from "../../src/autodiff/functions";
import { evaluateNodes, reachable } from "../../src/core/evaluate";
import { Graph, type Node, NONE } from "../../src/core/graph";
import { definitionOf, isOperator, Op } from "../../src/core/operations";
import { presentBounds } from "../../src/core/present-bounds";
import { ModelError } from "../../src/errors";
import { expected, finiteNumber, isList } from "../checks";
import { foreign, termOf } from "../expressions/expr";
import { nodeInModel } from "./duals";
import type { Store } from "./store";
import { Variable } from "./variable";

const NO_ROWS = new Float64Array(0);

export function gradient(store: Store, expression: unknown, variables: unknown, point: unknown): number[] {
  return Array.from(differentiate(store, "gradient()", expression, variables, point).gradient);
}

export function hessianVector(
  store: Store,
  expression: unknown,
  variables: unknown,
  point: unknown,
  vector: unknown,
): number[] {
  const { evaluator } = differentiate(store, "hessianVector()", expression, variables, point);
  const product = new Float64Array(evaluator.n);
  evaluator.hessianVector(1, NO_ROWS, numbers(vector, evaluator.n, "vector of hessianVector()"), product);
  return Array.from(product);
}

function differentiate(
  store: Store,
  call: string,
  expression: unknown,
  variables: unknown,
  point: unknown,
): { evaluator: Evaluator; gradient: Float64Array } {
  const root = nodeInModel(store, termOf(expression, `The first argument of ${call}`));
  const positions = positionsOf(store, variables, call);
  const at = numbers(point, positions.size, `point of ${call}`);
  const { graph, node } = restrict(store, root, positions, at);
  const evaluator = createEvaluator(graph, at.length, node, []);
  const gradient = new Float64Array(at.length);
  evaluator.values(at, NO_ROWS);
  evaluator.derivatives(gradient, NO_ROWS);
  return { evaluator, gradient };
}

/** The place in the user's list of each listed variable. */
function positionsOf(store: Store, variables: unknown, call: string): Map<number, number> {
  if (!Array.isArray(variables))
    throw expected(`The second argument of ${call}`, "an array of variables", variables);
  const positions = new Map<number, number>();
  for (const variable of variables as unknown[]) {
    if (!(variable instanceof Variable))
      throw expected(`Each entry of the list in ${call}`, "a variable", variable);
    if (variable.store !== store) throw foreign(variable);
    if (positions.has(variable.index)) throw new ModelError(`${variable.name} is listed twice in ${call}.`);
    positions.set(variable.index, positions.size);
  }
  return positions;
}

function numbers(values: unknown, length: number, what: string): Float64Array {
  if (!isList(values) || values.length !== length)
    throw expected(`The ${what}`, `an array of length ${length}, one number for each variable`, values);
  return Float64Array.from(values, (value, i) => finiteNumber(value, `Entry ${i} of the ${what}`));
}

/**
 * The expression near a point as a smooth function of the listed variables alone. All else is constant, and
 * each kink is replaced by the piece that holds there: on a tie its first argument, and x for |x|.
 */
function restrict(
  store: Store,
  root: Node,
  positions: ReadonlyMap<number, number>,
  at: Float64Array,
): { graph: Graph; node: Node } {
  const { op, left, right } = store.graph;
  const x = store.variables.map((variable) => {
    const { lower, upper } = presentBounds(variable, store.presentValue);
    return variable.start ?? Math.min(Math.max(0, lower), upper);
  });
  for (const [index, position] of positions) x[index] = at[position];
  const order = reachable(store.graph, [root]);
  const parameters = store.parameters.map(({ value }) => value);
  const values = evaluateNodes(store.graph, order, x, parameters);

  const graph = new Graph();
  const copies = new Int32Array(store.graph.size);
  const isFixed = (node: Node): boolean => node === NONE || graph.op[copies[node]] === Op.Constant;
  const squareOf = (node: Node): Node =>
    graph.op[copies[node]] === Op.Norm
      ? graph.apply(Op.Add, squareOf(left[node]), squareOf(right[node]))
      : graph.apply(Op.Square, copies[node]);
  const copy = (node: Node): Node => {
    const [kind, a, b] = [op[node] as Op, left[node], right[node]];
    const position = kind === Op.Variable ? positions.get(a) : undefined;
    if (position !== undefined) return graph.variable(position);
    if (!isOperator(kind) || (isFixed(a) && isFixed(b))) return graph.constant(values[node]);
    if (kind === Op.When || kind === Op.Unless)
      return values[a] >= 0 === (kind === Op.When) ? copies[b] : graph.constant(0);
    if (definitionOf(kind)?.formula) return copies[a];
    // A zero inside a norm that is not zero is no kink, and as a norm of its own it would lose its curvature.
    if (kind === Op.Norm && values[node] > 0) {
      const squares = [a, b].map((part) => squareOf(part));
      return graph.apply(Op.Sqrt, graph.apply(Op.Add, squares[0], squares[1]));
    }
    if (kind === Op.Abs) return values[a] < 0 ? graph.apply(Op.Neg, copies[a]) : copies[a];
    if (kind === Op.Min || kind === Op.Max) return copies[values[node] === values[a] ? a : b];
    return graph.apply(kind, copies[a], b === NONE ? NONE : copies[b]);
  };
  for (const node of order) copies[node] = copy(node);
  return { graph, node: copies[root] };
}
