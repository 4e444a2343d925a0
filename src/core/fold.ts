import { Op, OPERATIONS, type Operator } from "./operations";

/** A number, one of the operands as it is, or the square of the first. */
export type Folded = number | "first" | "second" | "square";

/**
 * What op(a, b) comes to, where an operand is given if it is a known number. The result may not be finite.
 * No rule drops an unknown operand, as 0·x would, so a function keeps its domain.
 */
export function fold(op: Operator, a: number | undefined, b: number | undefined): Folded | undefined {
  const { arity, value } = OPERATIONS[op];
  if (a !== undefined && (arity === 1 || b !== undefined)) return value(a, b ?? 0);
  if (b === 0 && (op === Op.Add || op === Op.Sub)) return "first";
  if (b === 1 && (op === Op.Mul || op === Op.Div || op === Op.Pow)) return "first";
  if ((a === 0 && op === Op.Add) || (a === 1 && op === Op.Mul)) return "second";
  return b === 2 && op === Op.Pow ? "square" : undefined;
}
