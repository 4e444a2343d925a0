import { Graph, type Node } from "../core/graph";
import type { Algebra } from "../core/operations";
import { SharedNodes } from "../core/shared-nodes";
import { Folding } from "./folding";
import { Indicator } from "./portable/program";

/** The small graph that a trace writes, in which equal nodes are one node. */
export class Tape extends Folding implements Algebra {
  constructor(graph: Graph = new Graph()) {
    super(graph, new SharedNodes(graph));
  }

  step(a: Node): Node {
    return this.nodes.apply(Indicator.Step as number, a);
  }

  isZero(a: Node): Node {
    return this.nodes.apply(Indicator.IsZero as number, a);
  }
}
