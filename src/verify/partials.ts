import { Op, type Operator } from "../graph/operations";

/** A partial derivative, from the arguments a and b and the result y. */
type Partial = (a: number, b: number, y: number) => number;

/**
 * First derivatives written out by hand, apart from those that tfjs traces, so that a fault in one
 * cannot vouch for itself. At a kink they give one side.
 */
export const PARTIALS: Readonly<Record<Operator, readonly [Partial, Partial?]>> = {
  [Op.Add]: [(): number => 1, (): number => 1],
  [Op.Sub]: [(): number => 1, (): number => -1],
  [Op.Mul]: [(_, b): number => b, (a): number => a],
  [Op.Div]: [(_, b): number => 1 / b, (_, b, y): number => -y / b],
  [Op.Pow]: [
    (a, b): number => (b === 0 ? 0 : b * a ** (b - 1)),
    (a, _, y): number => (y === 0 ? 0 : y * Math.log(a)),
  ],
  [Op.Atan2]: [(a, b): number => b / (a * a + b * b), (a, b): number => -a / (a * a + b * b)],
  [Op.Min]: [(a, b): number => (a <= b ? 1 : 0), (a, b): number => (a <= b ? 0 : 1)],
  [Op.Max]: [(a, b): number => (a >= b ? 1 : 0), (a, b): number => (a >= b ? 0 : 1)],
  [Op.Neg]: [(): number => -1],
  [Op.Square]: [(a): number => 2 * a],
  [Op.Sqrt]: [(_, __, y): number => 0.5 / y],
  [Op.Exp]: [(_, __, y): number => y],
  [Op.Log]: [(a): number => 1 / a],
  [Op.Log10]: [(a): number => Math.LOG10E / a],
  [Op.Sin]: [Math.cos],
  [Op.Cos]: [(a): number => -Math.sin(a)],
  [Op.Tan]: [(_, __, y): number => 1 + y * y],
  [Op.Asin]: [(a): number => 1 / Math.sqrt(1 - a * a)],
  [Op.Acos]: [(a): number => -1 / Math.sqrt(1 - a * a)],
  [Op.Atan]: [(a): number => 1 / (1 + a * a)],
  [Op.Sinh]: [Math.cosh],
  [Op.Cosh]: [Math.sinh],
  [Op.Tanh]: [(_, __, y): number => 1 - y * y],
  [Op.Asinh]: [(a): number => 1 / Math.hypot(a, 1)],
  [Op.Acosh]: [(a): number => 1 / Math.sqrt(a * a - 1)],
  [Op.Atanh]: [(a): number => 1 / (1 - a * a)],
  [Op.Sigmoid]: [(_, __, y): number => y * (1 - y)],
  [Op.Softplus]: [(a): number => 1 / (1 + Math.exp(-a))],
  [Op.Abs]: [Math.sign],
};
