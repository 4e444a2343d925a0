import { fold } from "./fold";
import type { Builder } from "./functions/definition";
import { type Graph, type Node, NONE } from "./graph";
import { definitionOf, Op, type Operator } from "./operations";

/** Appends to a graph, and folds constants, x + 0 and 1·x. An undefined result stays, so that a solve can name it. */
export class GraphBuilder implements Builder {
  /** `nodes` makes the nodes, and may return one that the graph has already. */
  constructor(
    readonly graph: Graph,
    readonly nodes: Pick<Graph, "constant" | "apply"> = graph,
  ) {}

  constant(value: number): Node {
    return this.nodes.constant(value);
  }

  numberAt(node: Node): number | undefined {
    return node !== NONE && this.graph.op[node] === Op.Constant ? this.graph.number(node) : undefined;
  }

  apply(op: Operator, a: Node, b: Node = NONE): Node {
    const folded = fold(op, this.numberAt(a), this.numberAt(b));
    if (typeof folded === "string")
      return folded === "square" ? this.nodes.apply(Op.Square, a) : folded === "first" ? a : b;
    return Number.isFinite(folded) ? this.constant(folded!) : this.nodes.apply(op, a, b);
  }

  call(op: Operator, operands: readonly Node[]): Node {
    const condition = op === Op.IfElse ? this.numberAt(operands[0]) : undefined;
    if (condition !== undefined) return operands[condition >= 0 ? 1 : 2];
    const formula = definitionOf(op)!.formula!(this, operands);
    const chain = operands.reduce(
      (links, next) => this.nodes.apply(Op.Operands, links, next),
      this.constant(0),
    );
    return this.nodes.apply(op, formula, chain);
  }
}
