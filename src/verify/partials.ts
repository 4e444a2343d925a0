import { definitionOf, Op, type Operator } from "../core/operations";

// First derivatives written out apart from those that tfjs traces, so that a fault in one cannot vouch
// for itself. y is the operation's result. At a kink they give one side.

/** ∂y/∂a. An operation that is missing here does not compile. */
export function byFirst(op: Operator, a: number, b: number, y: number): number {
  switch (op) {
    case Op.Add:
    case Op.Sub:
      return 1;
    case Op.Mul:
      return b;
    case Op.Div:
      return 1 / b;
    case Op.Pow:
      return b === 2 ? 2 * a : b === 0 ? 0 : b * a ** (b - 1);
    case Op.Atan2:
      return b / (a * a + b * b);
    case Op.Min:
      return a <= b ? 1 : 0;
    case Op.Max:
      return a >= b ? 1 : 0;
    case Op.Neg:
      return -1;
    case Op.Square:
      return 2 * a;
    case Op.Sqrt:
      return 0.5 / y;
    case Op.Exp:
      return y;
    case Op.Log:
      return 1 / a;
    case Op.Log10:
      return Math.LOG10E / a;
    case Op.Sin:
      return Math.cos(a);
    case Op.Cos:
      return -Math.sin(a);
    case Op.Tan:
      return 1 + y * y;
    case Op.Asin:
      return 1 / Math.sqrt(1 - a * a);
    case Op.Acos:
      return -1 / Math.sqrt(1 - a * a);
    case Op.Atan:
      return 1 / (1 + a * a);
    case Op.Sinh:
      return Math.cosh(a);
    case Op.Cosh:
      return Math.sinh(a);
    case Op.Tanh:
      return 1 - y * y;
    case Op.Asinh:
      return 1 / Math.hypot(a, 1);
    case Op.Acosh:
      return 1 / Math.sqrt(a * a - 1);
    case Op.Atanh:
      return 1 / (1 - a * a);
    case Op.Sigmoid:
      return y * (1 - y);
    case Op.Softplus:
      return 1 / (1 + Math.exp(-a));
    case Op.Erf:
      return (2 * Math.exp(-a * a)) / Math.sqrt(Math.PI);
    case Op.Abs:
      return Math.sign(a);
    default:
      return definitionOf(op).slopes(a, b, y)[0];
  }
}

/** ∂y/∂b, which is 0 for an operation with one argument. */
export function bySecond(op: Operator, a: number, b: number, y: number): number {
  switch (op) {
    case Op.Add:
      return 1;
    case Op.Sub:
      return -1;
    case Op.Mul:
      return a;
    case Op.Div:
      return -y / b;
    case Op.Pow:
      return y === 0 ? 0 : y * Math.log(a);
    case Op.Atan2:
      return -a / (a * a + b * b);
    case Op.Min:
    case Op.Max:
      return 1 - byFirst(op, a, b, y);
    default:
      return definitionOf(op)?.slopes(a, b, y)[1] ?? 0;
  }
}
