import { fold } from "../core/fold";
import { NONE } from "../core/graph";
import { GraphBuilder } from "../core/graph-builder";
import { Op, type Operator } from "../core/operations";

/** Builds nodes with constants, zeros and ones folded away, so that a derivative that vanishes is seen to. */
export class Folding extends GraphBuilder {
  override apply(op: Operator, a: number, b: number = NONE): number {
    const first = this.numberAt(a);
    const second = this.numberAt(b);
    const folded = fold(op, first, second);
    if (typeof folded === "number") return this.constant(folded);
    if (folded) return folded === "square" ? this.apply(Op.Square, a) : folded === "first" ? a : b;
    // A derivative has its function's domain, so here an operand may be dropped.
    if (first === 0 && (op === Op.Mul || op === Op.Div)) return a;
    if (second === 0 && op === Op.Mul) return b;
    if (second === 0 && op === Op.Pow) return this.constant(1);
    if ((first === 0 && op === Op.Sub) || (first === -1 && op === Op.Mul)) return this.apply(Op.Neg, b);
    if (second === -1 && op === Op.Mul) return this.apply(Op.Neg, a);
    return this.append(op, a, b);
  }

  protected append(op: Operator, a: number, b: number): number {
    return this.nodes.apply(op, a, b);
  }
}
