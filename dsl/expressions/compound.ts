// The functions of collections, points and relations. Each is defined in src/core/functions.
import { Graph } from "../../src/core/graph";
import { GraphBuilder } from "../../src/core/graph-builder";
import { definitionOf, Op, type Defined } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { checkArity, unaryCheck } from "../arity";
import { expected, isIterable, isList } from "../checks";
import { type Collection, isCollection, mapLeaves, type Shaped } from "../shapes";
import {
  apply,
  applyToAll,
  Expr,
  exprOf,
  nodeIn,
  type Operand,
  Relation,
  type Term,
  termOf,
  termsIn,
} from "./expr";

type Terms = Collection<Operand> | Iterable<Operand>;

const checks = new Map(
  ["logSumExp", "softmax", "norm"].map((name) => [name, unaryCheck(name, `Write ${name}([a, b, c]).`)]),
);

/** The checked leaves of a function's one argument. Those that are `neutral` are left out. */
function leavesOf(name: string, args: ArrayLike<unknown>, neutral: number): Term[] {
  checks.get(name)!(args);
  const given = args[0];
  if (!isCollection(given) && !isIterable(given))
    throw expected(`The argument of ${name}`, "an array", given, `Write ${name}([a, b, c]).`);
  return termsIn(isCollection(given) ? given : [...(given as Iterable<unknown>)], name, neutral);
}

function logOfSum(name: string, args: ArrayLike<unknown>): Expr {
  const terms = leavesOf(name, args, -Infinity);
  if (terms.length === 0) throw new ModelError(`${name} needs at least one finite term.`);
  return applyToAll(Op.LogSumExp, terms);
}

/**
 * log(Σ exp(term)), which is convex and never overflows. A term of −Infinity adds nothing.
 * @example
 * const x = model.var("x");
 * model.minimize(logSumExp([x.add(5000), x.neg().add(5000)]));
 * model.solve().value(x); // => 0
 */
export function logSumExp(terms: Terms): Expr;
export function logSumExp(...args: unknown[]): Expr {
  return logOfSum("logSumExp", args);
}

/**
 * The shares exp(term)/Σ exp(term), in the shape of `terms`. They never overflow, and that of −Infinity is 0.
 * @example
 * const x = model.var("x");
 * model.constraint(softmax({ bus: x, car: 0 }).bus.eq(0.5));
 * model.solve().value(x); // => 0
 */
export function softmax<T extends Collection<Operand>>(terms: T): Shaped<T, Operand, Expr>;
export function softmax(...args: unknown[]): unknown {
  if (!isCollection(args[0]))
    throw expected("The argument of softmax", "an array or a keyed object", args[0]);
  const total = logOfSum("softmax", args);
  return mapLeaves(args[0], (term) =>
    term === -Infinity ? exprOf(0) : apply(Op.Exp, apply(Op.Sub, term, total)),
  );
}

/**
 * The Euclidean norm. It is exact at zero, where the solver treats the kink as a complementarity pair.
 * @example
 * const w = model.vars("w", 2);
 * model.minimize(norm(w).add(w[0].sub(0.25).square()));
 * model.solve().value(w); // => [0, 0]
 */
export function norm(terms: Terms): Expr;
export function norm(...args: unknown[]): Expr {
  const terms = leavesOf("norm", args, 0);
  return terms.length > 1 ? applyToAll(Op.Norm, terms) : apply(Op.Abs, terms[0] ?? 0);
}

/**
 * The piecewise-linear curve through `points`, whose first coordinates are increasing numbers. The end segments go on.
 * @example
 * const q = model.var("q", { lower: 3, upper: 9 });
 * model.minimize(piecewise(q, [[0, 0], [2, 10], [6, 18]]));
 * model.solve().objective; // => 12
 */
export function piecewise(x: Operand, points: ArrayLike<ArrayLike<Operand>>): Expr {
  checkArity("piecewise", 2, arguments);
  const operands = [termOf(x, "The first argument of piecewise")];
  if (!isList(points))
    throw expected("The second argument of piecewise", "an array of points [x, y]", points);
  Array.from(points, (point, k) => {
    if (!isList(point) || point.length !== 2)
      throw expected(`Point ${k} of piecewise`, "a pair [x, y]", point);
    operands.push(
      ...Array.from(point, (value) => termOf(value, () => `Each coordinate of point ${k} of piecewise`)),
    );
  });
  return call(Op.Piecewise, operands);
}

/**
 * `a` where the relation holds, and `b` elsewhere. The branch that is not taken may be undefined.
 * @example
 * const q = model.var("q", { lower: 90, upper: 200 });
 * model.minimize(ifElse(q.ge(100), q.mul(8), q.mul(10)));
 * model.solve().value(q); // => 100
 */
export function ifElse(relation: Relation, a: Operand, b: Operand): Expr {
  checkArity("ifElse", 3, arguments);
  if (!(relation instanceof Relation))
    throw expected(
      "The first argument of ifElse",
      "a relation",
      relation,
      "Write x.le(y), x.ge(y) or x.eq(y).",
    );
  const [first, second] = [a, b].map((branch, k) =>
    termOf(branch, `The ${k ? "third" : "second"} argument of ifElse`),
  );
  const choose = (condition: Expr, then: Term): Term =>
    termOf(call(Op.IfElse, [termOf(condition, ""), then, second]), "");
  const { body, ends } = relation;
  const [lower, upper] = ends;
  if (lower === upper) return exprOf(choose(apply(Op.Abs, body.sub(lower)).neg(), first));
  const belowUpper = upper === Infinity ? first : choose(apply(Op.Sub, upper, body), first);
  return exprOf(lower === -Infinity ? belowUpper : choose(body.sub(lower), belowUpper));
}

/** A composite function of checked operands. */
export function call(op: Defined, operands: readonly Term[]): Expr {
  const store = operands.find((operand) => typeof operand !== "number")?.store;
  const build = new GraphBuilder(store?.graph ?? new Graph());
  const nodes = operands.map((operand) =>
    store ? nodeIn(store, operand) : build.constant(operand as number),
  );
  const { name, check, formula } = definitionOf(op);
  const fault = check?.(build, nodes);
  if (fault) throw new ModelError(`${name} ${fault}.`);
  const node = store ? build.call(op, nodes) : formula!(build, nodes);
  const number = build.numberAt(node);
  if (store && number === undefined) return new Expr(store, node);
  return exprOf(termOf(number, `The value of ${name}`));
}
