import { type Graph, type Node, NONE } from "../../src/core/graph";
import { isOperator, Op } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { nodeIn, type Term } from "../expressions/expr";
import type { Store } from "./store";

/** The duals that `constraint.dual` has put into a graph, and the nodes that depend on them. */
export class DualLeaves {
  private readonly leaves = new Map<number, Node>();
  private readonly first: Node;
  /** From the node `first` on, the row of some dual under each node, or NONE. */
  private readonly rows: number[] = [];

  constructor(private readonly graph: Graph) {
    this.first = graph.size;
  }

  leafOf(row: number): Node {
    if (!this.leaves.has(row)) this.leaves.set(row, this.graph.dual(row));
    return this.leaves.get(row)!;
  }

  /** The row of a dual that `root` depends on, or NONE. Each node is looked at once, however often it is asked for. */
  rowUnder(root: Node): number {
    const { rows, first } = this;
    const { op, left, right } = this.graph;
    const known = (node: Node): number => (node < first ? NONE : rows[node - first]);
    for (let node = first + rows.length; node <= root; node++) {
      if (isOperator(op[node])) rows.push(Math.max(known(left[node]), known(right[node])));
      else rows.push(op[node] === Op.Parameter && left[node] < 0 ? ~left[node] : NONE);
    }
    return known(root);
  }
}

/** As `nodeIn`, for a term that becomes part of the model, or is evaluated without a result. */
export function nodeInModel(store: Store, term: Term): Node {
  const node = nodeIn(store, term);
  const row = store.rows[store.duals?.rowUnder(node) ?? NONE];
  if (!row) return node;
  throw new ModelError(
    `The dual of ${row.range ?? row.name} can be read or differentiated in a result, but not used in the model. ` +
      "For a price that the model depends on, make it the constraint of a player.",
  );
}
