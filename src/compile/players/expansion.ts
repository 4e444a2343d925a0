import { evaluateNodes, reachable } from "../../core/evaluate";
import type { Graph, Node } from "../../core/graph";
import { Op } from "../../core/operations";

/** Each node may be visited about this often. More means shared sums, whose matrix is dense. */
const VISITS = 8;

/** constant + Σ coefficient · variable + Σ coefficient · node, where no such node is a sum or a multiple. */
export interface Expansion {
  constant: number;
  readonly variables: Map<number, number>;
  readonly nonlinear: Map<Node, number>;
}

/** Multiplies out the sums of a graph, with its parameters and all but some variables at their values. */
export class Expander {
  /** By node: NaN where a free variable enters. */
  readonly values: Float64Array;

  /** The visits to nodes that are left. */
  private work: number;

  /** `fixed` is NaN for the free variables. */
  constructor(
    private readonly graph: Graph,
    roots: ArrayLike<Node>,
    fixed: Float64Array,
    parameters: ArrayLike<number>,
  ) {
    this.work = VISITS * graph.size;
    this.values = evaluateNodes(graph, reachable(graph, roots), fixed, parameters);
  }

  /** Undefined once the work is used up, as it soon is where sums are shared many times over. */
  expand(root: Node): Expansion | undefined {
    const { values } = this;
    const { op, left, right } = this.graph;
    const expansion: Expansion = { constant: 0, variables: new Map(), nonlinear: new Map() };
    const stack = [root, 1];
    while (stack.length > 0) {
      const factor = stack.pop() as number;
      const node = stack.pop() as Node;
      const [kind, a, b] = [op[node], left[node], right[node]];
      if (this.work-- < 0) return undefined;
      if (factor === 0) continue;
      if (!Number.isNaN(values[node])) expansion.constant += factor * values[node];
      else if (kind === Op.Variable) addTo(expansion.variables, a, factor);
      else if (kind === Op.Add || kind === Op.Sub)
        stack.push(a, factor, b, kind === Op.Add ? factor : -factor);
      else if (kind === Op.Neg) stack.push(a, -factor);
      else if (kind === Op.Mul && !Number.isNaN(values[a])) stack.push(b, factor * values[a]);
      else if (kind === Op.Mul && !Number.isNaN(values[b])) stack.push(a, factor * values[b]);
      else if (kind === Op.Div && !Number.isNaN(values[b])) stack.push(a, factor / values[b]);
      else addTo(expansion.nonlinear, node, factor);
    }
    return expansion;
  }
}

export function addTo<Key>(coefficients: Map<Key, number>, key: Key, amount: number): void {
  const total = (coefficients.get(key) ?? 0) + amount;
  if (total === 0) coefficients.delete(key);
  else coefficients.set(key, total);
}
