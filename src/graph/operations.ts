/** Node kinds. The numbers are internal: files store operations by name. */
export enum Op {
  Constant,
  Variable,
  Parameter,
  Add,
  Sub,
  Mul,
  Div,
  Pow,
  Atan2,
  Min,
  Max,
  Neg,
  Square,
  Sqrt,
  Exp,
  Log,
  Log10,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Asinh,
  Acosh,
  Atanh,
  Sigmoid,
  Softplus,
  Abs,
}

export type Leaf = Op.Constant | Op.Variable | Op.Parameter;
export type Operator = Exclude<Op, Leaf>;
/** Operations with a kink. The compiler turns them into pairs. */
export type Kink = Op.Min | Op.Max | Op.Abs;
export type SmoothOperator = Exclude<Operator, Kink>;

export interface Operation {
  readonly name: string;
  readonly arity: 1 | 2;
  readonly value: (a: number, b: number) => number;
}

type Value = Operation["value"];
const unary = (name: string, value: Value): Operation => ({ name, arity: 1, value });
const binary = (name: string, value: Value): Operation => ({ name, arity: 2, value });

export const OPERATIONS: Readonly<Record<Operator, Operation>> = {
  [Op.Add]: binary("add", (a, b) => a + b),
  [Op.Sub]: binary("sub", (a, b) => a - b),
  [Op.Mul]: binary("mul", (a, b) => a * b),
  [Op.Div]: binary("div", (a, b) => a / b),
  [Op.Pow]: binary("pow", Math.pow),
  [Op.Atan2]: binary("atan2", Math.atan2),
  [Op.Min]: binary("min", Math.min),
  [Op.Max]: binary("max", Math.max),
  [Op.Neg]: unary("neg", (a) => -a),
  [Op.Square]: unary("square", (a) => a * a),
  [Op.Sqrt]: unary("sqrt", Math.sqrt),
  [Op.Exp]: unary("exp", Math.exp),
  [Op.Log]: unary("log", Math.log),
  [Op.Log10]: unary("log10", Math.log10),
  [Op.Sin]: unary("sin", Math.sin),
  [Op.Cos]: unary("cos", Math.cos),
  [Op.Tan]: unary("tan", Math.tan),
  [Op.Asin]: unary("asin", Math.asin),
  [Op.Acos]: unary("acos", Math.acos),
  [Op.Atan]: unary("atan", Math.atan),
  [Op.Sinh]: unary("sinh", Math.sinh),
  [Op.Cosh]: unary("cosh", Math.cosh),
  [Op.Tanh]: unary("tanh", Math.tanh),
  [Op.Asinh]: unary("asinh", Math.asinh),
  [Op.Acosh]: unary("acosh", Math.acosh),
  [Op.Atanh]: unary("atanh", Math.atanh),
  [Op.Sigmoid]: unary("sigmoid", (a) => 1 / (1 + Math.exp(-a))),
  [Op.Softplus]: unary("softplus", (a) => Math.max(a, 0) + Math.log1p(Math.exp(-Math.abs(a)))),
  [Op.Abs]: unary("abs", Math.abs),
};

export function isOperator(op: Op): op is Operator {
  return op > Op.Parameter;
}

export function isKink(op: Op): op is Kink {
  return op === Op.Min || op === Op.Max || op === Op.Abs;
}
