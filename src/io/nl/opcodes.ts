import { type Defined, Op, type Operator } from "../../core/operations";

/** The operation codes that the reader or the writer treats on their own. */
export enum Code {
  Add = 0,
  Sub = 1,
  Mul = 2,
  Div = 3,
  Pow = 5,
  Less = 6,
  MinList = 11,
  MaxList = 12,
  Neg = 16,
  Or = 20,
  And = 21,
  LessThan = 22,
  AtMost = 23,
  Equal = 24,
  AtLeast = 28,
  GreaterThan = 29,
  NotEqual = 30,
  Not = 34,
  If = 35,
  SumList = 54,
  PiecewiseLinear = 64,
}

/** The code of each operation that the format has. Those of `min` and `max` take a list. */
export const CODES: Readonly<
  Record<Exclude<Operator, Op.Square | Op.Sigmoid | Op.Softplus | Op.Erf | Defined>, number>
> = {
  [Op.Add]: Code.Add,
  [Op.Sub]: Code.Sub,
  [Op.Mul]: Code.Mul,
  [Op.Div]: Code.Div,
  [Op.Pow]: Code.Pow,
  [Op.Min]: Code.MinList,
  [Op.Max]: Code.MaxList,
  [Op.Abs]: 15,
  [Op.Neg]: Code.Neg,
  [Op.Tanh]: 37,
  [Op.Tan]: 38,
  [Op.Sqrt]: 39,
  [Op.Sinh]: 40,
  [Op.Sin]: 41,
  [Op.Log10]: 42,
  [Op.Log]: 43,
  [Op.Exp]: 44,
  [Op.Cosh]: 45,
  [Op.Cos]: 46,
  [Op.Atanh]: 47,
  [Op.Atan2]: 48,
  [Op.Atan]: 49,
  [Op.Asinh]: 50,
  [Op.Asin]: 51,
  [Op.Acosh]: 52,
  [Op.Acos]: 53,
};

/** The graph's operation for a code. 76 to 78 are the forms of a power with a constant in it. */
export const OPERATORS: ReadonlyMap<number, Operator> = new Map<number, Operator>([
  ...Object.entries(CODES).map(([op, code]): [number, Operator] => [code, Number(op)]),
  [Code.SumList, Op.Add],
  [76, Op.Pow],
  [77, Op.Square],
  [78, Op.Pow],
]);

/** An operation whose value jumps. One with a `value` is accepted where its arguments are constants. */
export interface Jump {
  readonly name: string;
  readonly arity?: number;
  readonly value?: (a: number, b: number) => number;
}

export const JUMPS: Readonly<Partial<Record<number, Jump>>> = {
  4: { name: "mod", arity: 2, value: (a, b) => a % b },
  13: { name: "floor", arity: 1, value: Math.floor },
  14: { name: "ceil", arity: 1, value: Math.ceil },
  55: { name: "div", arity: 2, value: (a, b) => Math.trunc(a / b) },
  56: { name: "precision" },
  57: { name: "round" },
  58: { name: "trunc" },
  59: { name: "count" },
  60: { name: "numberof" },
  61: { name: "numberof" },
  62: { name: "atleast" },
  63: { name: "atmost" },
  65: { name: "if-then-else on text" },
  66: { name: "exactly" },
  67: { name: "not atleast" },
  68: { name: "not atmost" },
  69: { name: "not exactly" },
  70: { name: "forall" },
  71: { name: "exists" },
  72: { name: "the logical operation ==>" },
  73: { name: "the logical operation <==>" },
  74: { name: "alldiff" },
  75: { name: "not alldiff" },
};

/** The number of arguments of a comparison, of and, or and not, and of if-then-else. Undefined for any other code. */
export function conditionArity(code: number): number | undefined {
  if (code < Code.Or || code > Code.If || !(code in Code)) return undefined;
  return code === Code.If ? 3 : code === Code.Not ? 1 : 2;
}
