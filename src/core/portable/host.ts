import { Op, OPERATIONS, type Operator } from "../operations";

/** An operation that WebAssembly has no instruction for. The usual ones go around the table, which is slow to call. */
export function operate(op: number, a: number, b: number): number {
  if (op === Op.Exp) return Math.exp(a);
  if (op === Op.Sin) return Math.sin(a);
  if (op === Op.Cos) return Math.cos(a);
  return OPERATIONS[op as Operator].value(a, b);
}
