import { erf, ERF_SLOPE } from "./erf";
import { type Definition, type Interval, operandsLink } from "./functions/definition";
import { ifElse, unless, when } from "./functions/if-else";
import { logSumExp } from "./functions/log-sum-exp";
import { norm } from "./functions/norm";
import { piecewise } from "./functions/piecewise";
import { sos1, sos2 } from "./functions/special-ordered-sets";
import { xLogX } from "./functions/x-log-x";
import { Op } from "./portable/nodes";

export { Op };

export type Leaf = Op.Constant | Op.Variable | Op.Parameter;
export type Operator = Exclude<Op, Leaf>;
/** Operations with a kink. The compiler turns them into pairs. */
export type Kink = Op.Min | Op.Max | Op.Abs;

/** What a derivative rule builds its answer from. Numbers here are nodes of the graph being traced. */
export interface Algebra {
  constant(value: number): number;
  apply(op: Operator, a: number, b?: number): number;
  /** 1 where a ≥ 0 and 0 elsewhere, with derivative 0. */
  step(a: number): number;
  /** 1 where a = 0 and 0 elsewhere, with derivative 0. */
  isZero(a: number): number;
}

/** The derivative of y = op(a, b) in one of its arguments. */
export type Rule = (m: Algebra, a: number, y: number, b: number) => number;

export interface Operation {
  /** Empty for one that only the formula of a function holds. */
  readonly name: string;
  readonly arity: 1 | 2;
  readonly value: (a: number, b: number) => number;
  /** One for each argument. */
  readonly rules: readonly Rule[];
}

type Value = Operation["value"];

function unary(name: string, value: Value, rule: Rule): Operation {
  return { name, arity: 1, value, rules: [rule] };
}

function binary(name: string, value: Value, first: Rule, second: Rule): Operation {
  return { name, arity: 2, value, rules: [first, second] };
}

const one: Rule = (m) => m.constant(1);
const minusOne: Rule = (m) => m.constant(-1);
const over = (m: Algebra, c: number, a: number): number => m.apply(Op.Div, m.constant(c), a);
const times = (m: Algebra, c: number, a: number): number => m.apply(Op.Mul, m.constant(c), a);
const plus = (m: Algebra, c: number, a: number): number => m.apply(Op.Add, a, m.constant(c));
const from = (m: Algebra, c: number, a: number): number => m.apply(Op.Sub, m.constant(c), a);
const square = (m: Algebra, a: number): number => m.apply(Op.Square, a);
const root = (m: Algebra, a: number): number => m.apply(Op.Sqrt, a);
const squares = (m: Algebra, a: number, b: number): number => m.apply(Op.Add, square(m, a), square(m, b));
const atLeast = (m: Algebra, a: number, b: number): number => m.step(m.apply(Op.Sub, a, b));

/** 1 − a², in the form that does not cancel near ±1. */
const gap = (m: Algebra, a: number): number => m.apply(Op.Mul, from(m, 1, a), plus(m, 1, a));

/** b·a^(b−1). Where a = b = 0 the exponent is raised by one, which turns 0·∞ into the true 0. */
const powerInBase: Rule = (m, a, _, b) => {
  const exponent = m.apply(Op.Add, plus(m, -1, b), m.apply(Op.Mul, m.isZero(a), m.isZero(b)));
  return m.apply(Op.Mul, b, m.apply(Op.Pow, a, exponent));
};

/** a^b·log a, which tends to 0 with a. */
const powerInExponent: Rule = (m, a, y) =>
  m.apply(Op.Mul, y, m.apply(Op.Log, m.apply(Op.Add, a, m.isZero(a))));

/** The functions that have a file of their own. */
const DEFINITIONS = {
  [Op.LogSumExp]: logSumExp,
  [Op.XLogX]: xLogX,
  [Op.Norm]: norm,
  [Op.Piecewise]: piecewise,
  [Op.IfElse]: ifElse,
  [Op.When]: when,
  [Op.Unless]: unless,
  [Op.Sos1]: sos1,
  [Op.Sos2]: sos2,
  [Op.Operands]: operandsLink,
};

export type Defined = keyof typeof DEFINITIONS;

export function definitionOf(op: Defined): Definition;
export function definitionOf(op: Op): Definition | undefined;
export function definitionOf(op: Op): Definition | undefined {
  return op > Op.Abs ? DEFINITIONS[op as Defined] : undefined;
}

/** At a kink the rules take the side on which abs has a positive argument, and min and max their first. */
export const OPERATIONS: Readonly<Record<Operator, Operation>> = {
  [Op.Add]: binary("add", (a, b) => a + b, one, one),
  [Op.Sub]: binary("sub", (a, b) => a - b, one, minusOne),
  [Op.Mul]: binary(
    "mul",
    (a, b) => a * b,
    (_m, _a, _y, b) => b,
    (_, a) => a,
  ),
  [Op.Div]: binary(
    "div",
    (a, b) => a / b,
    (m, _a, _y, b) => over(m, 1, b),
    (m, _, y, b) => m.apply(Op.Neg, m.apply(Op.Div, y, b)),
  ),
  [Op.Pow]: binary("pow", Math.pow, powerInBase, powerInExponent),
  [Op.Atan2]: binary(
    "atan2",
    Math.atan2,
    (m, a, _, b) => m.apply(Op.Div, b, squares(m, a, b)),
    (m, a, _, b) => m.apply(Op.Neg, m.apply(Op.Div, a, squares(m, a, b))),
  ),
  [Op.Min]: binary(
    "min",
    Math.min,
    (m, a, _, b) => atLeast(m, b, a),
    (m, a, _, b) => from(m, 1, atLeast(m, b, a)),
  ),
  [Op.Max]: binary(
    "max",
    Math.max,
    (m, a, _, b) => atLeast(m, a, b),
    (m, a, _, b) => from(m, 1, atLeast(m, a, b)),
  ),
  [Op.Neg]: unary("neg", (a) => -a, minusOne),
  [Op.Square]: unary(
    "square",
    (a) => a * a,
    (m, a) => times(m, 2, a),
  ),
  [Op.Sqrt]: unary("sqrt", Math.sqrt, (m, _, y) => over(m, 0.5, y)),
  [Op.Exp]: unary("exp", Math.exp, (_m, _a, y) => y),
  [Op.Log]: unary("log", Math.log, (m, a) => over(m, 1, a)),
  [Op.Log10]: unary("log10", Math.log10, (m, a) => over(m, Math.LOG10E, a)),
  [Op.Sin]: unary("sin", Math.sin, (m, a) => m.apply(Op.Cos, a)),
  [Op.Cos]: unary("cos", Math.cos, (m, a) => m.apply(Op.Neg, m.apply(Op.Sin, a))),
  [Op.Tan]: unary("tan", Math.tan, (m, _, y) => plus(m, 1, square(m, y))),
  [Op.Asin]: unary("asin", Math.asin, (m, a) => over(m, 1, root(m, gap(m, a)))),
  [Op.Acos]: unary("acos", Math.acos, (m, a) => over(m, -1, root(m, gap(m, a)))),
  [Op.Atan]: unary("atan", Math.atan, (m, a) => over(m, 1, plus(m, 1, square(m, a)))),
  [Op.Sinh]: unary("sinh", Math.sinh, (m, a) => m.apply(Op.Cosh, a)),
  [Op.Cosh]: unary("cosh", Math.cosh, (m, a) => m.apply(Op.Sinh, a)),
  [Op.Tanh]: unary("tanh", Math.tanh, (m, _, y) => from(m, 1, square(m, y))),
  [Op.Asinh]: unary("asinh", Math.asinh, (m, a) => over(m, 1, root(m, plus(m, 1, square(m, a))))),
  [Op.Acosh]: unary("acosh", Math.acosh, (m, a) =>
    over(m, 1, root(m, m.apply(Op.Mul, plus(m, -1, a), plus(m, 1, a)))),
  ),
  [Op.Atanh]: unary("atanh", Math.atanh, (m, a) => over(m, 1, gap(m, a))),
  [Op.Sigmoid]: unary(
    "sigmoid",
    (a) => 1 / (1 + Math.exp(-a)),
    (m, _, y) => m.apply(Op.Mul, y, from(m, 1, y)),
  ),
  [Op.Softplus]: unary(
    "softplus",
    (a) => Math.max(a, 0) + Math.log1p(Math.exp(-Math.abs(a))),
    (m, a) => m.apply(Op.Sigmoid, a),
  ),
  [Op.Erf]: unary("erf", erf, (m, a) => times(m, ERF_SLOPE, m.apply(Op.Exp, m.apply(Op.Neg, square(m, a))))),
  [Op.Abs]: unary("abs", Math.abs, (m, a) => plus(m, -1, times(m, 2, m.step(a)))),
  ...DEFINITIONS,
};

const DOMAINS: Readonly<Partial<Record<Op, Interval>>> = {
  [Op.Sqrt]: [0, Infinity],
  [Op.Log]: [0, Infinity],
  [Op.Log10]: [0, Infinity],
  [Op.Asin]: [-1, 1],
  [Op.Acos]: [-1, 1],
  [Op.Atanh]: [-1, 1],
  [Op.Acosh]: [1, Infinity],
};

/** Where the first argument must lie, if that is a fixed interval and not the whole line. */
export function domainOf(op: Op): Interval | undefined {
  return DOMAINS[op] ?? definitionOf(op)?.domain;
}

export function isOperator(op: Op): op is Operator {
  return op > Op.Parameter;
}

export function isKink(op: Op): op is Kink {
  return op === Op.Min || op === Op.Max || op === Op.Abs;
}
