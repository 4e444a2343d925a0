import { evaluateNodes, reachable } from "../../core/evaluate";
import type { Graph, Node } from "../../core/graph";
import { Op } from "../../core/operations";
import { addTerm, termsOf } from "../../core/sums";
import { PLAYERS } from "./settings";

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
    this.work = PLAYERS.visits * graph.size;
    this.values = evaluateNodes(graph, reachable(graph, roots), fixed, parameters);
  }

  /** factor · root. Undefined once the work is used up, as it soon is where sums are shared many times over. */
  expand(root: Node, factor: number = 1): Expansion | undefined {
    const { graph, values } = this;
    const expansion: Expansion = { constant: 0, variables: new Map(), nonlinear: new Map() };
    const isWhole = (node: Node): boolean => this.work-- < 0 || !Number.isNaN(values[node]);
    const terms = isWhole(root)
      ? [{ node: root, weight: 1 }]
      : termsOf(graph, root, isWhole, (node) => values[node]);
    if (this.work < 0) return undefined;
    for (const { node, weight } of terms.reverse()) {
      if (weight === 0) continue;
      if (!Number.isNaN(values[node])) expansion.constant += factor * weight * values[node];
      else if (graph.op[node] === Op.Variable)
        addTerm(expansion.variables, graph.left[node], factor * weight);
      else addTerm(expansion.nonlinear, node, factor * weight);
    }
    return expansion;
  }
}
