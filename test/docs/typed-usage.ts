// Compiled by types.test.ts, and never run.
import {
  add,
  type Constraint,
  dot,
  expr,
  type Expr,
  matVec,
  max,
  Model,
  type Pair,
  type PairDual,
} from "orthant";
import type { Nested, Operand, Shaped, VariableOptions } from "orthant";
import { type Parameter, type PlayerConstraint, type Scope, sub, sum, type Variable } from "orthant";

/** Compiles only if `value` has exactly the type T. */
declare function exactly<T>(): <U extends T>(
  value: U,
  ...same: [T] extends [U] ? (0 extends 1 & U ? [never] : []) : [never]
) => void;

const model = new Model();
const x = model.var("x");
const list = model.vars("list", 3, { lower: [0, 1, 2], start: (i) => i + 1 });
const keyed = model.vars("keyed", ["a", "b"], { upper: { a: 1, b: 2 }, start: (label) => label.length });
const table = model.vars("table", ["a", "b"], 2, { lower: (label, j) => label.length + j });
const labels: string[] = [];

exactly<Variable[]>()(list);
exactly<Record<"a" | "b", Variable>>()(keyed);
exactly<Record<"a" | "b", Variable[]>>()(table);
exactly<Variable[][]>()(model.vars(2, 3));
exactly<Record<string, Variable>>()(model.vars(labels));
exactly<{ low: Parameter }>()(model.params("tax", { low: 1 }));
exactly<Parameter[]>()(model.params(Float64Array.of(1)));
exactly<Expr[]>()(add(matVec([[1, 2, 3]], list), [1]));
exactly<Expr>()(sub(1, x));
exactly<Expr>()(
  max(x, list, 0)
    .add(dot(keyed, { a: 1, b: 2 }))
    .add(sum(table)),
);
exactly<Constraint>()(model.constraint(expr`${x} <= 1`));
exactly<Constraint[]>()(
  model.constraint(
    "caps",
    list.map((v) => v.le(1)),
  ),
);
exactly<PlayerConstraint>()(model.player("firm").constraint(x.le(1)));
exactly<Pair>()(model.complementarity(expr`${x} - 1`, x));
exactly<Pair[]>()(model.mixedComplementarity(list, list));

const result = model.solve();
exactly<number>()(result.value(expr`${x} + 1`));
exactly<number[]>()(result.value(list));
exactly<Record<"a" | "b", number[]>>()(result.value(table));
exactly<{ x: number; keyed: Record<"a" | "b", number> }>()(result.value({ x, keyed }));
exactly<number[]>()(result.value(model.variables));
exactly<number[]>()(result.dual(model.constraints));
exactly<PairDual>()(result.dual(model.pairs[0]));
const [first, second] = result.value([x, x.square()]);
exactly<number>()(first + second);

const cube = model.vars("cube", ["a", "b"], 2, ["x"], {
  lower: (label, i, last) => label.length + i + last.length,
});
exactly<Record<"a" | "b", Record<"x", Variable>[]>>()(cube);
exactly<Record<"a" | "b", Record<"x", number>[]>>()(result.value(cube));
exactly<Variable[][][][]>()(model.vars(2, 2, 2, 2));
exactly<Variable[][][]>()(model.vars("data", 1, 1, 2, { upper: [[[1, 2]]], binary: true }));
model.vars(2, 2, 2, ["u"], 2, { start: (i, j, k, label, l) => (exactly<"u">()(label), i + j + k + l) });

type Route = { from: string; to: string; room: number };
const routes: Route[] = [];
const ship = model.varsOver("ship", routes, { label: (r) => [r.from, r.to], upper: (r) => r.room });
exactly<Map<Route, Variable>>()(ship);
exactly<Map<Route, Variable>>()(model.varsOver(ship, { start: result.value(ship) }));
exactly<Map<number, Variable>>()(model.varsOver(new Set([1, 2])));
exactly<Map<Route, number>>()(result.value(ship));
exactly<Map<Route, number>>()(result.dual(ship));
exactly<Map<Route, Expr>>()(sub(ship, 1));
exactly<Map<Route, Pair>>()(model.mixedComplementarity(ship, ship));
exactly<Map<string, Constraint>>()(model.constraint(new Map([["a", sum(ship).le(1)]])));
exactly<Map<number, Parameter>>()(model.params(new Map([[1, 2]])));
exactly<Pair>()(model.mixedComplementarity(x.ge(1), x));
// @ts-expect-error The third axis has no such label.
result.value(cube.a[0].y);
// @ts-expect-error The second index is a number.
model.vars("cube", 2, 2, 2, { lower: (_, j) => j.length });
// @ts-expect-error The data has one level too few.
model.vars("cube", 2, 2, 2, {
  lower: [
    [0, 0],
    [0, 0],
  ],
});
// @ts-expect-error A route has no cost.
model.varsOver("ship", routes, { upper: (r) => r.cost });

let running = expr`${x}^2`;
running = running.add(x);
model.minimize(running);
const objectives: number[] = [];
model.solve({ onIteration: ({ objective }) => objectives.push(objective) });

const addMarket = (scope: Scope): Constraint => scope.constraint(scope.var().ge(0));
addMarket(model);
addMarket(model.player("other"));

// @ts-expect-error There is no such label.
result.value(keyed.c);
// @ts-expect-error A label is missing from the data.
model.vars("short", ["a", "b"], { lower: { a: 0 } });
// @ts-expect-error An expression is not a relation.
model.constraint(x.add(1));
// @ts-expect-error A relation is not an expression.
model.minimize(x.le(1));
// @ts-expect-error Only a variable has bounds of its own.
model.mixedComplementarity(x, x.add(1));
// @ts-expect-error JavaScript's operators do not apply.
model.minimize(x + 1);
// @ts-expect-error There is no such option.
model.solve({ parameters: [1] });
// @ts-expect-error A variable is not a parameter.
result.sensitivity(x, x);

// Users' own generic helpers, as they were written against release 0.1.0.
export function generic<Labels extends readonly string[], T extends Nested<Operand>>(
  all: Labels,
  options: VariableOptions,
  terms: T,
): Shaped<T, Operand, number> {
  model.vars("three", all, { lower: [1, 2], upper: (label) => label.length, start: 0 });
  model.vars("four", all, all, options);
  x.set({ lower: (options.lower ?? 0) + 1 });
  return result.value(terms);
}

// A family takes every option of a single variable.
new Model().vars("pressure", 2, { nominal: [1e5, 2e5] });
new Model().varsOver("flow", ["a"], { nominal: (label) => label.length });
