import { definitionOf, Op, OPERATIONS } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { expected } from "../checks";
import { type Collection, isCollection, type Nested } from "../shapes";
import { ifElse, logSumExp, norm, piecewise, softmax } from "./compound";
import {
  apply,
  type Comparison,
  type Expr,
  exprOf,
  type Operand,
  rangeOf,
  relate,
  Relation,
  termOf,
} from "./expr";
import { constant, max, min, relu } from "./functions";
import { dot, prod, sum } from "./sums";
import { type Instruction, parseTemplate, type ParsedTemplate, templateError } from "./template-parser";

/**
 * What `expr` returns: a Relation if the text has a comparison, and otherwise an Expr. TypeScript cannot
 * see into a template's text, so the type allows both uses and the wrong one throws ModelError.
 */
export type Formula = Arithmetic & Expr & Relation;

/** Keeps the type through an operation, so that `f = f.add(x)` compiles when f came from a template. */
interface Arithmetic {
  add(other: Operand): Formula;
  sub(other: Operand): Formula;
  mul(other: Operand): Formula;
  div(other: Operand): Formula;
  pow(exponent: Operand): Formula;
  neg(): Formula;
  square(): Formula;
}

interface Callable {
  readonly least: number;
  readonly most: number;
  readonly call: (args: Operand[]) => unknown;
}

function fixed(count: number, call: Callable["call"]): Callable {
  return { least: count, most: count, call };
}

function variadic(call: Callable["call"]): Callable {
  return { least: 1, most: Infinity, call };
}

const FUNCTIONS: ReadonlyMap<string, Callable> = new Map([
  ...Object.entries(OPERATIONS)
    .filter(([op, { name }]) => name && !definitionOf(Number(op))?.formula)
    .map(([op, { name, arity }]): [string, Callable] => [
      name,
      fixed(arity, ([a, b]) => apply(Number(op), a, b)),
    ]),
  ["relu", fixed(1, ([x]) => relu(x))],
  ["constant", fixed(1, ([x]) => constant(x as number))],
  [
    "dot",
    fixed(2, ([a, b]) => dot(a as unknown as Collection<Operand>, b as unknown as Collection<Operand>)),
  ],
  ["min", variadic((terms) => min(terms))],
  ["max", variadic((terms) => max(terms))],
  ["norm", variadic((terms) => norm(terms))],
  ["logSumExp", variadic((terms) => logSumExp(terms))],
  [
    "softmax",
    variadic((terms) => softmax(terms.length === 1 && isCollection(terms[0]) ? (terms[0] as never) : terms)),
  ],
  ["piecewise", fixed(2, ([x, points]) => piecewise(x, points as never))],
  ["ifElse", fixed(3, ([relation, a, b]) => ifElse(relation as never, a, b))],
  ["sum", variadic((terms) => sum(terms))],
  ["prod", variadic((terms) => prod(terms))],
]);

/** JavaScript passes the same frozen strings each time a template is evaluated, so each is parsed once. */
const parsed = new WeakMap<readonly string[], ParsedTemplate>();

/**
 * An expression or a relation in ordinary notation: expr`(${x} - 5)^2 + exp(${y}) <= 7`.
 * `^` binds tighter than a minus sign and groups to the right. Functions are called by name.
 * @example
 * const x = model.var("x");
 * model.constraint(expr`0 <= ${x} <= 1`);
 * model.minimize(expr`(${x} - 5)^2`);
 */
export function expr(
  strings: TemplateStringsArray,
  ...values: readonly (Nested<Operand> | Relation)[]
): Formula {
  const { code, comparisons, source } = templateOf(strings, values.length);
  const stack: unknown[] = [];
  for (const instruction of code) {
    try {
      stack.push(execute(instruction, stack, values));
    } catch (error) {
      throw error instanceof ModelError ? templateError(source, instruction.at, error.message) : error;
    }
  }
  return compare(stack, comparisons) as Formula;
}

function templateOf(strings: readonly string[], valueCount: number): ParsedTemplate {
  if (!Array.isArray(strings) || strings.length !== valueCount + 1)
    throw expected("The argument of expr", "a template", strings, "Write expr`${x} + 1`, with no brackets.");
  let template = parsed.get(strings);
  if (template) return template;
  // A part with an escape that JavaScript does not know is undefined; its raw text gets a syntax error.
  const parts = strings.map((part, i) => part ?? (strings as unknown as TemplateStringsArray).raw[i]);
  template = parseTemplate(parts, FUNCTIONS);
  if (Object.isFrozen(strings)) parsed.set(strings, template);
  return template;
}

function execute(instruction: Instruction, stack: unknown[], values: readonly unknown[]): unknown {
  switch (instruction.kind) {
    case "number":
      return instruction.value;
    case "value": {
      const value = values[instruction.index];
      return isInfinite(value) || isCollection(value) || value instanceof Relation
        ? value
        : termOf(value, "The value");
    }
    case "unary": {
      const operand = stack.pop();
      return instruction.op === Op.Neg && typeof operand === "number"
        ? -operand
        : apply(instruction.op, operand);
    }
    case "binary": {
      const right = stack.pop();
      return apply(instruction.op, stack.pop(), right);
    }
    case "list":
      return stack.splice(-instruction.count);
    case "relation":
      return compare(stack.splice(-1 - instruction.comparisons.length), instruction.comparisons);
    case "call":
      return FUNCTIONS.get(instruction.name)?.call(stack.splice(-instruction.count) as Operand[]);
  }
}

function isInfinite(value: unknown): boolean {
  return value === Infinity || value === -Infinity;
}

const MIRRORED: Readonly<Record<Comparison, Comparison>> = { le: "ge", ge: "le", eq: "eq" };

function compare(sides: readonly unknown[], comparisons: readonly Comparison[]): Expr | Relation {
  const side = (index: number): Expr => exprOf(termOf(sides[index], "A formula in expr"));
  const [comparison] = comparisons;
  if (comparisons.length === 0) return side(0);
  if (comparisons.length === 2) {
    const [lower, upper] = comparison === "le" ? [sides[0], sides[2]] : [sides[2], sides[0]];
    return rangeOf(side(1), lower, upper);
  }
  if (isInfinite(sides[0])) return relate(side(1), MIRRORED[comparison], sides[0]);
  return relate(side(0), comparison, sides[1]);
}
