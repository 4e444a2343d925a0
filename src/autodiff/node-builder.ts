import { type Node, NONE } from "../core/graph";
import { Op, OPERATIONS, type Operator } from "../core/operations";
import { ModelError } from "../errors";
import { Folding } from "./folding";
import { Indicator } from "./portable/program";
import type { Template } from "./template";

/** Two node numbers below this make one exact key. */
const KEY_BASE = 2 ** 26;

/** Appends derivatives to a graph. A nonlinear function of given nodes is built once, so that its users share it. */
export class NodeBuilder extends Folding {
  private readonly constants = new Map<number, Node>();
  private readonly known: Map<number, Node>[] = [];

  override constant(value: number): Node {
    let node = this.constants.get(value);
    if (node === undefined) this.constants.set(value, (node = this.graph.constant(value)));
    return node;
  }

  /** Lets derivatives use a node of the graph in place of a copy of it. */
  remember(node: Node): void {
    const { op, left, right } = this.graph;
    if (node < KEY_BASE) (this.known[op[node]] ??= new Map()).set(left[node] * KEY_BASE + right[node], node);
  }

  /** The first derivatives of a template, with nodes for its inputs and then its data. */
  instantiate(template: Template, leaves: readonly Node[]): Node[] {
    const nodes = [...leaves];
    for (const register of template.constants) nodes[register] = this.constant(template.frame[register]);
    for (const code of [template.valueCode, template.firstCode]) {
      for (let k = 0; k < code.length; k += 4) {
        nodes[code[k + 1]] = this.instruction(code[k], nodes[code[k + 2]], nodes[code[k + 3]]);
      }
    }
    return Array.from(template.first, (register) => nodes[register]);
  }

  protected override append(op: Operator, a: Node, b: Node): Node {
    if (op === Op.Neg && this.graph.op[a] === Op.Neg) return this.graph.left[a];
    if (op === Op.Add || op === Op.Sub || op === Op.Mul) return this.graph.apply(op, a, b);
    let node = b < KEY_BASE - 1 ? this.known[op]?.get(a * KEY_BASE + b) : undefined;
    if (node === undefined) this.remember((node = this.graph.apply(op, a, b)));
    return node;
  }

  private instruction(op: number, a: Node, b: Node): Node {
    // A graph cannot test for zero. The test only guards 0⁰ and log 0, which stay undefined without it.
    if (op === Indicator.IsZero) return this.constant(this.numberAt(a) === 0 ? 1 : 0);
    if (op === Indicator.Step) throw new ModelError("abs, min and max have no derivative as an expression.");
    return this.apply(op, a, OPERATIONS[op as Operator].arity === 2 ? b : NONE);
  }
}
