import { variablesUnder } from "../../src/core/evaluate";
import { fold } from "../../src/core/fold";
import { type Node, NONE } from "../../src/core/graph";
import { Op, OPERATIONS, type Operator } from "../../src/core/operations";
import { ModelError } from "../../src/errors";
import { latexNode, latexNumber, latexSpelling } from "../../src/print/latex";
import {
  formatNode,
  formatNumber,
  type Spelling,
  spellRange,
  spellRow,
  textSpelling,
} from "../../src/print/text";
import { guardMethods } from "../arity";
import { checkBounds, DESCRIBE, expected, QUOTE_LENGTH } from "../checks";
import { Store } from "../model/store";
import { Typeset } from "../printable";
import { isCollection, mapLeaves, subscript } from "../shapes";

/** An expression or a plain number. */
export type Operand = Expr | number;

/**
 * A function of a model's variables and parameters. It never changes: each operation makes a new one.
 * @example
 * String(model.var("x").sub(5).square()); // => "(x - 5)^2"
 */
export class Expr extends Typeset {
  /** @internal Undefined for a constant, which may be used in any model. */
  readonly store: Store | undefined;
  /** @internal A node of the store's graph; for a constant, its value. */
  readonly node: Node;

  /** @internal */
  constructor(store: Store | undefined, node: Node) {
    super();
    this.store = store;
    this.node = node;
  }

  add(other: Operand): Expr {
    return apply(Op.Add, this, other);
  }

  sub(other: Operand): Expr {
    return apply(Op.Sub, this, other);
  }

  mul(other: Operand): Expr {
    return apply(Op.Mul, this, other);
  }

  div(other: Operand): Expr {
    return apply(Op.Div, this, other);
  }

  pow(exponent: Operand): Expr {
    return apply(Op.Pow, this, exponent);
  }

  neg(): Expr {
    return apply(Op.Neg, this);
  }

  square(): Expr {
    return apply(Op.Square, this);
  }

  /** this ≤ other, to be given to `constraint`. */
  le(other: Operand): Relation {
    return relate(this, "le", other);
  }

  /** this ≥ other, to be given to `constraint`. */
  ge(other: Operand): Relation {
    return relate(this, "ge", other);
  }

  /** this = other, to be given to `constraint`. */
  eq(other: Operand): Relation {
    return relate(this, "eq", other);
  }

  /**
   * lower ≤ this ≤ upper as one constraint. Each end is a number or is made of parameters.
   * @example
   * const [x, room] = [model.var("x"), model.param("room", 2)];
   * model.constraint(x.between(room.neg(), room));
   * model.minimize(x);
   * model.solve().objective; // => -2
   */
  between(lower: Operand, upper: Operand): Relation {
    return rangeOf(this, lower, upper);
  }

  /** In the syntax of `expr`, abridged beyond `maxLength` characters. */
  toString(maxLength?: number): string {
    return this.store ? formatNode(this.store, this.node, maxLength) : formatNumber(this.node);
  }

  toLatex(maxLength?: number): string {
    return this.store ? latexNode(this.store, this.node, maxLength) : latexNumber(this.node);
  }

  /** @internal */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new ModelError(
      `JavaScript's own operators and Math cannot be used on ${this[DESCRIBE]()}. Write x.add(y), x.le(y) ` +
        "or expr`${x} + ${y}`; for its number use result.value(x), and for its text String(x).",
    );
  }

  /** @internal */
  [DESCRIBE](): string {
    return `the expression ${this.toString(QUOTE_LENGTH)}`;
  }
}

/** A comparison. It has no effect until it is given to `constraint`. */
export class Relation extends Typeset {
  /** The left side, less the right side unless that is a number. */
  readonly body: Expr;
  /** @internal The lower and upper end. Only `between` gives one that depends on parameters, and then both are finite. */
  readonly ends: readonly [Term, Term];

  /** @internal */
  constructor(body: Expr, lower: Term, upper: Term) {
    super();
    const isNumeric = typeof lower === "number" && typeof upper === "number";
    if (isNumeric && !(lower <= upper && lower < Infinity && upper > -Infinity))
      checkBounds(lower, upper, body.toString(QUOTE_LENGTH));
    this.body = body;
    this.ends = [lower, upper];
  }

  /** Throws if this end depends on parameters, as `upper` does. */
  get lower(): number {
    return numericEnd(this, 0);
  }

  get upper(): number {
    return numericEnd(this, 1);
  }

  toString(maxLength?: number): string {
    return this.spell((store) => textSpelling(store, maxLength));
  }

  toLatex(maxLength?: number): string {
    return this.spell((store) => latexSpelling(store, maxLength));
  }

  /** @internal */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw notAnExpression(this);
  }

  /** @internal */
  [DESCRIBE](): string {
    return `the relation ${this.toString(QUOTE_LENGTH)}`;
  }

  private spell(spellingOf: (store: Store) => Spelling): string {
    const { body, ends } = this;
    const store = ends.find((end) => typeof end !== "number")?.store;
    if (store) {
      const { node, le } = spellingOf(store);
      return [ends[0], termOf(body, ""), ends[1]].map((term) => node(nodeIn(store, term))).join(` ${le} `);
    }
    const { lower, upper } = this;
    if (body.store) return spellRow(body.store, spellingOf(body.store), { node: body.node, lower, upper });
    const spelling = spellingOf(new Store());
    return spellRange(spelling, spelling.number(body.node), { lower, upper });
  }
}

const METHODS = ["add", "sub", "mul", "div", "pow", "neg", "square", "le", "ge", "eq", "between"] as const;

guardMethods(Expr.prototype, [...METHODS, "toString", "toLatex"], { strict: true });
guardMethods(Relation.prototype, ["toString", "toLatex"]);

// The type of `expr` cannot tell a relation from an expression, so these calls compile and must explain.
for (const name of METHODS) {
  Object.defineProperty(Relation.prototype, name, {
    value(this: Relation): never {
      throw notAnExpression(this);
    },
  });
}

function numericEnd(relation: Relation, which: 0 | 1): number {
  const end = relation.ends[which];
  if (typeof end === "number") return end;
  throw new ModelError(
    `${relation.toString(QUOTE_LENGTH)} has an end that depends on parameters, so it can only be given to constraint().`,
  );
}

function notAnExpression(relation: Relation): ModelError {
  return new ModelError(
    `${relation.toString(QUOTE_LENGTH)} is a relation, not an expression: give it to constraint(). ` +
      "For a range write x.between(lower, upper).",
  );
}

/** A checked operand, in which a constant is always a plain number. */
export type Term = number | (Expr & { readonly store: Store });

/** `what` names the value in the message, as "The objective". A function defers the cost of the name. */
export function termOf(value: unknown, what: string | (() => string)): Term {
  if (value instanceof Expr) return value.store ? (value as Term) : value.node;
  if (typeof value === "number" && Number.isFinite(value)) return value;
  const subject = typeof what === "string" ? what : what();
  throw expected(subject, "an expression or a finite number", value, hintFor(value));
}

/** The checked leaves of a collection that was given to the function `name`, without those that are `neutral`. */
export function termsIn(collection: unknown, name: string, neutral: number = NaN): Term[] {
  const terms: Term[] = [];
  mapLeaves(collection, (leaf, path) => {
    const term = leaf === neutral ? neutral : termOf(leaf, () => `The term ${subscript(path)} of ${name}`);
    if (term !== neutral) terms.push(term);
  });
  return terms;
}

function hintFor(value: unknown): string {
  if (typeof value === "string") return "A formula needs the tag, as in expr`${x} + 1`.";
  if (value === undefined) return "Is an index out of range, or a label misspelt?";
  if (value instanceof Relation) return "A relation can only be given to constraint().";
  return isCollection(value) ? "Use sum() to add its elements up, or map over them." : "";
}

export function exprOf(term: Term): Expr {
  return typeof term === "number" ? new Expr(undefined, term) : term;
}

/** The node of a term in `store`, which must be its own. */
export function nodeIn(store: Store, term: Term): Node {
  if (typeof term === "number") return store.graph.constant(term);
  if (term.store !== store) throw foreign(term);
  return term.node;
}

export function foreign(item: { toString(maxLength?: number): string }): ModelError {
  return new ModelError(
    `${item.toString(QUOTE_LENGTH)} belongs to another model. Models cannot share variables, parameters or constraints.`,
  );
}

/** An operation on unchecked operands. Constants are folded, and so are x + 0, 1·x and their like. */
export function apply(op: Operator, left: unknown, right?: unknown): Expr {
  const { name, arity } = OPERATIONS[op];
  const a = termOf(left, () => `The ${arity === 1 ? "argument" : "first argument"} of ${name}`);
  const b = arity === 1 ? 0 : termOf(right, () => `The second operand in ${name}(${brief(a)}, …)`);
  const folded = fold(op, typeof a === "number" ? a : undefined, typeof b === "number" ? b : undefined);
  if (typeof folded === "number") {
    if (Number.isFinite(folded)) return new Expr(undefined, folded);
    throw new ModelError(`${name}(${arity === 1 ? a : `${a}, ${b}`}) has no finite value.`);
  }
  if (folded) return folded === "square" ? apply(Op.Square, a) : exprOf(folded === "first" ? a : b);
  if (op === Op.Div && b === 0) throw new ModelError(`${brief(a)} is divided by zero.`);
  const { store } = (typeof a === "number" ? b : a) as Exclude<Term, number>;
  return new Expr(store, store.graph.apply(op, nodeIn(store, a), arity === 1 ? NONE : nodeIn(store, b)));
}

/** Joins checked terms, at least one, in a balanced tree, which keeps the chains of dependence short. */
export function applyToAll(op: Operator, terms: readonly Operand[]): Expr {
  let level = terms;
  while (level.length > 1) {
    const next: Operand[] = [];
    for (let i = 0; i < level.length; i += 2)
      next.push(i + 1 < level.length ? apply(op, level[i], level[i + 1]) : level[i]);
    level = next;
  }
  return typeof level[0] === "number" ? exprOf(level[0]) : level[0];
}

function brief(term: Term): string {
  return exprOf(term).toString(QUOTE_LENGTH);
}

export type Comparison = "le" | "ge" | "eq";

/** The row is always left − right, so that its dual is the rate of change with the right-hand side. */
export function relate(left: Expr, comparison: Comparison, right: unknown): Relation {
  const infinite = right === Infinity || right === -Infinity;
  const side = infinite ? right : termOf(right, () => `The right-hand side for ${brief(left as Term)}`);
  const [body, bound] = typeof side === "number" ? [left, side] : [apply(Op.Sub, left, side), 0];
  return new Relation(body, comparison === "le" ? -Infinity : bound, comparison === "ge" ? Infinity : bound);
}

/** The number of a constant such as sum([1, 2]), and anything else as it is. */
export function unwrapped(value: unknown): unknown {
  return value instanceof Expr && !value.store ? value.node : value;
}

/** The work of `between`. */
export function rangeOf(body: Expr, low: unknown, high: unknown): Relation {
  const [lower, upper] = [rangeEnd(low, "lower"), rangeEnd(high, "upper")];
  const moving = [lower, upper].find((end) => typeof end !== "number");
  if (!moving) return new Relation(body, lower, upper);
  if (lower === Infinity || upper === -Infinity)
    throw new ModelError(`No number lies in a range from ${String(lower)} to ${String(upper)}.`);
  if (lower === -Infinity) return relate(body, "le", upper);
  if (upper === Infinity) return relate(body, "ge", lower);
  const [from, to] = [lower, upper, termOf(body, "")].map((term) => nodeIn(moving.store, term));
  return from === to ? relate(body, "eq", lower) : new Relation(body, lower, upper);
}

function rangeEnd(given: unknown, end: "lower" | "upper"): Term {
  const value = unwrapped(given);
  if (typeof value === "number" && !Number.isNaN(value)) return value;
  if (value instanceof Expr && variablesUnder(value.store!.graph, [value.node]).length === 0)
    return value as Term;
  const hint = value instanceof Expr ? "Write two constraints instead." : "";
  throw expected(`The ${end} end of a range`, "a number or made of parameters", value, hint);
}
