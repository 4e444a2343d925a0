import { Op, type Operator } from "../../core/operations";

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
  If = 35,
  SumList = 54,
  PiecewiseLinear = 64,
}

/** The code of each operation that the format has. Those of `min` and `max` take a list. */
export const CODES: Readonly<
  Record<Exclude<Operator, Op.Square | Op.Sigmoid | Op.Softplus | Op.Erf>, number>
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

const test = (name: string, arity: number, holds: (a: number, b: number) => boolean): Jump => ({
  name,
  arity,
  value: (a, b) => Number(holds(a, b)),
});

export const JUMPS: Readonly<Partial<Record<number, Jump>>> = {
  4: { name: "mod", arity: 2, value: (a, b) => a % b },
  13: { name: "floor", arity: 1, value: Math.floor },
  14: { name: "ceil", arity: 1, value: Math.ceil },
  20: test("the logical operation or", 2, (a, b) => a !== 0 || b !== 0),
  21: test("the logical operation and", 2, (a, b) => a !== 0 && b !== 0),
  22: test("the comparison <", 2, (a, b) => a < b),
  23: test("the comparison <=", 2, (a, b) => a <= b),
  24: test("the comparison ==", 2, (a, b) => a === b),
  28: test("the comparison >=", 2, (a, b) => a >= b),
  29: test("the comparison >", 2, (a, b) => a > b),
  30: test("the comparison !=", 2, (a, b) => a !== b),
  34: test("the logical operation not", 1, (a) => a === 0),
  [Code.If]: { name: "if-then-else", arity: 3 },
  55: { name: "div", arity: 2, value: (a, b) => Math.trunc(a / b) },
  56: { name: "precision" },
  57: { name: "round" },
  58: { name: "trunc" },
  59: { name: "count" },
  60: { name: "numberof" },
  61: { name: "numberof" },
  62: { name: "atleast" },
  63: { name: "atmost" },
  65: { name: "if-then-else" },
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

/** Whether `code` is a comparison, or one of and, or and not. */
export function isTest(code: number): boolean {
  return code >= 20 && code < Code.If;
}
