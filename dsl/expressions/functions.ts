import { Op, OPERATIONS, type Operator } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { checkArity, isCallbackCall, unaryCheck } from "../arity";
import { expected } from "../checks";
import { isCollection, mapLeaves, type Nested, type Shaped, zipLeaves } from "../shapes";
import { apply, applyToAll, type Expr, exprOf, type Operand, termOf, termsIn } from "./expr";

const [checkConstant, checkRelu] = [unaryCheck("constant"), unaryCheck("relu")];

/** A number as an expression that may be used in any model, as in `constant(1).sub(x)`. */
export function constant(value: number): Expr {
  checkConstant(arguments);
  if (typeof value !== "number") throw expected("The argument of constant", "a finite number", value);
  return exprOf(termOf(value, "The argument of constant"));
}

type Unary = (x: Operand) => Expr;

function unary(op: Operator): Unary {
  const check = unaryCheck(OPERATIONS[op].name);
  return (...args: unknown[]): Expr => {
    check(args);
    return apply(op, args[0]);
  };
}

export const neg: Unary = unary(Op.Neg);
export const square: Unary = unary(Op.Square);
export const sqrt: Unary = unary(Op.Sqrt);
export const exp: Unary = unary(Op.Exp);
/** The natural logarithm. */
export const log: Unary = unary(Op.Log);
export const log10: Unary = unary(Op.Log10);
export const sin: Unary = unary(Op.Sin);
export const cos: Unary = unary(Op.Cos);
export const tan: Unary = unary(Op.Tan);
export const asin: Unary = unary(Op.Asin);
export const acos: Unary = unary(Op.Acos);
export const atan: Unary = unary(Op.Atan);
export const sinh: Unary = unary(Op.Sinh);
export const cosh: Unary = unary(Op.Cosh);
export const tanh: Unary = unary(Op.Tanh);
export const asinh: Unary = unary(Op.Asinh);
export const acosh: Unary = unary(Op.Acosh);
export const atanh: Unary = unary(Op.Atanh);
/** 1 / (1 + e⁻ˣ). */
export const sigmoid: Unary = unary(Op.Sigmoid);
/** log(1 + eˣ). */
export const softplus: Unary = unary(Op.Softplus);
/** The error function. The standard normal distribution function is (1 + erf(x/√2))/2. */
export const erf: Unary = unary(Op.Erf);
/** x·log x, and 0 at 0. */
export const xLogX: Unary = unary(Op.XLogX);
/** Exact: the solver treats the kink as a complementarity pair. */
export const abs: Unary = unary(Op.Abs);

/** max(x, 0). */
export function relu(x: Operand): Expr {
  checkRelu(arguments);
  return apply(Op.Max, termOf(x, "The argument of relu"), 0);
}

export function atan2(y: Operand, x: Operand): Expr {
  checkArity("atan2", 2, arguments);
  return apply(Op.Atan2, y, x);
}

/** The least of its arguments, which may be arrays. Exact: each kink becomes a complementarity pair. */
export function min(...terms: readonly Nested<Operand>[]): Expr {
  return extreme(Op.Min, "min", Infinity, terms);
}

/** The greatest of its arguments, which may be arrays. Exact: each kink becomes a complementarity pair. */
export function max(...terms: readonly Nested<Operand>[]): Expr {
  return extreme(Op.Max, "max", -Infinity, terms);
}

function extreme(op: Operator, name: string, neutral: number, terms: readonly unknown[]): Expr {
  if (Array.isArray(terms.at(-1)) && isCallbackCall(terms)) {
    throw new ModelError(
      `${name} would count the index from map or reduce as a term. Write ${name}(terms) with one array, ` +
        `or rows.map((row) => ${name}(row)).`,
    );
  }
  const kept = termsIn(terms, name, neutral);
  if (kept.length === 0) throw new ModelError(`${name} needs at least one finite term.`);
  return applyToAll(op, kept);
}

/** Works element by element on two collections of one shape, or on a collection and a single value. */
type Elementwise = <A extends Nested<Operand>, B extends Nested<Operand>>(
  a: A,
  b: B,
) => A extends Operand ? Shaped<B, Operand, Expr> : Shaped<A, Operand, Expr>;

function elementwise(op: Operator, hint?: string): Elementwise {
  const { name } = OPERATIONS[op];
  const join = (a: unknown, b: unknown): Expr => apply(op, a, b);
  return ((...args: unknown[]): unknown => {
    checkArity(name, 2, args, hint);
    const [a, b] = args;
    if (!isCollection(a)) return mapLeaves(b, (leaf) => join(a, leaf));
    return isCollection(b) ? zipLeaves(name, [a, b], join) : mapLeaves(a, (leaf) => join(leaf, b));
  }) as Elementwise;
}

export const add: Elementwise = elementwise(Op.Add, "Write sum([a, b, c]).");
export const sub: Elementwise = elementwise(Op.Sub);
export const mul: Elementwise = elementwise(Op.Mul, "Write prod([a, b, c]).");
export const div: Elementwise = elementwise(Op.Div);
export const pow: Elementwise = elementwise(Op.Pow);
