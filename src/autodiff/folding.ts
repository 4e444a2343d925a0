import { NONE } from "../core/graph";
import { Op, OPERATIONS, type Operator } from "../core/operations";

/** Builds nodes with constants, zeros and ones folded away, so that a derivative that vanishes is seen to. */
export abstract class Folding {
  abstract constant(value: number): number;
  /** The value of a constant node, and undefined for any other. */
  abstract numberAt(node: number): number | undefined;
  protected abstract append(op: Operator, a: number, b: number): number;

  apply(op: Operator, a: number, b: number = NONE): number {
    const first = this.numberAt(a);
    const second = b === NONE ? undefined : this.numberAt(b);
    if (first !== undefined && (b === NONE || second !== undefined)) {
      return this.constant(OPERATIONS[op].value(first, second ?? 0));
    }
    switch (op) {
      case Op.Add:
        if (first === 0) return b;
        if (second === 0) return a;
        break;
      case Op.Sub:
        if (first === 0) return this.apply(Op.Neg, b);
        if (second === 0) return a;
        break;
      case Op.Mul:
        if (first === 0 || second === 1) return a;
        if (second === 0 || first === 1) return b;
        if (first === -1) return this.apply(Op.Neg, b);
        if (second === -1) return this.apply(Op.Neg, a);
        break;
      case Op.Div:
        if (first === 0 || second === 1) return a;
        break;
      case Op.Pow:
        if (second === 0) return this.constant(1);
        if (second === 1) return a;
        if (second === 2) return this.apply(Op.Square, a);
        break;
    }
    return this.append(op, a, b);
  }
}
