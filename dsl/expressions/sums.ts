import { Op } from "../../src/core/operations";
import { checkArity, isCallbackCall } from "../arity";
import { expected, isIterable, isRecord } from "../checks";
import {
  type Collection,
  isCollection,
  mapEntries,
  type Path,
  plainLabel,
  subscript,
  zipLeaves,
} from "../shapes";
import { apply, applyToAll, type Expr, exprOf, type Operand, type Term, termOf, termsIn } from "./expr";

/**
 * The sum of all the terms of an array, a keyed object, a Map or a table. The sum of none is 0.
 * @example
 * String(sum(model.vars("x", 2))); // => "x[0] + x[1]"
 */
export function sum(terms: Collection<Operand> | Iterable<Operand>): Expr;
/** The sum of `term` over `items`, as in `sum(plants, (p) => output[p])`. */
export function sum<T>(items: Iterable<T>, term: (item: T, index: number) => Operand): Expr;
export function sum(...args: unknown[]): Expr {
  return termsOfCall("sum", args).reduce<Expr>((total, term) => apply(Op.Add, total, term), exprOf(0));
}

/** The product of all the terms of a collection. The product of none is 1. */
export function prod(terms: Collection<Operand> | Iterable<Operand>): Expr;
/** The product of `term` over `items`, as in `prod(goods, (g) => amount[g].pow(share[g]))`. */
export function prod<T>(items: Iterable<T>, term: (item: T, index: number) => Operand): Expr;
export function prod(...args: unknown[]): Expr {
  const factors = termsOfCall("prod", args);
  return factors.length === 0 ? exprOf(1) : applyToAll(Op.Mul, factors);
}

function termsOfCall(name: string, args: readonly unknown[]): Term[] {
  // `rows.map(sum)` passes an index and the rows as well.
  const [items, term] = isCallbackCall(args) ? [args[0]] : args;
  const hint = `Write ${name}([a, b, c]).`;
  if (!isIterable(items) && !(isRecord(items) && term === undefined))
    throw expected(`The first argument of ${name}`, "an array", items, hint);
  let terms = items;
  if (typeof term === "function") terms = Array.from(items as Iterable<unknown>, (item, i) => term(item, i));
  else if (term !== undefined) throw expected(`The second argument of ${name}`, "a function", term, hint);
  else if (!isCollection(items)) terms = [...(items as Iterable<unknown>)];
  checkArity(name, 2, args, hint);
  return termsIn(terms, name);
}

/**
 * Σ aᵢbᵢ over two collections of one shape. Keyed ones are matched by label. Zero coefficients are left out.
 * @example
 * String(dot([2, 3], model.vars("x", 2))); // => "2*x[0] + 3*x[1]"
 */
export function dot(a: Collection<Operand>, b: Collection<Operand>): Expr {
  checkArity("dot", 2, arguments);
  if (!isCollection(a)) throw expected("The first argument of dot", "an array or a keyed object", a);
  return innerProduct("dot", a, b);
}

type Vector = ArrayLike<Operand> | Readonly<Record<string, Operand>> | ReadonlyMap<unknown, Operand>;

/** The product of a matrix, given by its rows, and a vector: one expression for each row. */
export function matVec(matrix: readonly Vector[], vector: Vector): Expr[];
export function matVec<K>(matrix: ReadonlyMap<K, Vector>, vector: Vector): Map<K, Expr>;
export function matVec<K extends string>(
  matrix: Readonly<Record<K, Vector>>,
  vector: Vector,
): Record<K, Expr>;
export function matVec(matrix: unknown, vector: unknown): unknown {
  checkArity("matVec", 2, arguments);
  if (!isCollection(matrix)) throw expected("The first argument of matVec", "an array of rows", matrix);
  const path: (string | number)[] = [];
  return mapEntries(matrix, path, plainLabel, (row) => {
    if (!isCollection(row)) throw expected(`Row ${path[0]} of the matrix in matVec`, "an array", row);
    return innerProduct(`matVec (row ${path[0]} and the vector)`, row, vector);
  });
}

function innerProduct(call: string, a: unknown, b: unknown): Expr {
  let total = exprOf(0);
  const factor = (value: unknown, path: Path): Term =>
    termOf(value, () => `The element ${subscript(path)} in ${call}`);
  zipLeaves(call, [a, b], (left, right, path) => {
    const x = factor(left, path);
    const y = factor(right, path);
    if (x !== 0 && y !== 0) total = apply(Op.Add, total, apply(Op.Mul, x, y));
  });
  return total;
}
