import type { Row } from "../../src/core/problem";
import { printable } from "../../src/errors";
import { latexSpelling } from "../../src/print/latex";
import { formatPair, spellPair } from "../../src/print/text";
import { guardMethods } from "../arity";
import { DESCRIBE, refuseAssignment } from "../checks";
import { Expr, Relation, type Term } from "../expressions/expr";
import { Typeset } from "../printable";
import { DualLeaves } from "./duals";
import type { Store } from "./store";

/**
 * A constraint that has been added to a model or a player: lower ≤ body ≤ upper.
 * @example
 * const x = model.var("x");
 * const limit = model.constraint("limit", x.le(4));
 * model.maximize(x.mul(3));
 * model.solve().dual(limit); // => 3
 */
export class Constraint extends Typeset {
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal */
  constructor(store: Store, index: number) {
    super();
    this.store = store;
    this.index = index;
  }

  /** @internal The list that `index` points into. A player's constraint overrides this. */
  get list(): readonly Row[] {
    return this.store.rows;
  }

  /** @internal */
  get row(): this["list"][number] {
    return this.list[this.index];
  }

  /** @internal Its row, or the two of a range whose ends depend on parameters. */
  get rows(): this["list"][number][] {
    return this.list.slice(this.index, this.index + (this.row.range === undefined ? 1 : 2));
  }

  /** @internal The expression that holds the multiplier, for a player's constraint. */
  dualExpression(): Expr | undefined {
    return undefined;
  }

  /**
   * d(optimal objective)/d(right-hand side), as an expression for a result to read or differentiate. It cannot be part of
   * the model, unless the constraint is a player's.
   * @example
   * const demand = model.param("demand", 3);
   * const x = model.var("x");
   * const price = model.constraint(x.ge(demand)).dual;
   * model.minimize(x.square());
   * const result = model.solve();
   * [result.value(price), result.sensitivity(price, demand)]; // => [6, 2]
   */
  get dual(): Expr {
    const { store } = this;
    const duals = (store.duals ??= new DualLeaves(store.graph));
    return new Expr(store, store.graph.sum(this.rows.map((_, k) => duals.leafOf(this.index + k))));
  }

  get name(): string {
    return this.row.range ?? this.row.name;
  }

  /** The left side, less the right side unless that is a number. */
  get body(): Expr {
    return this.relation.body;
  }

  /** For an end of a range that depends on parameters, its present value. */
  get lower(): number {
    return presentValue(this.relation.ends[0]);
  }

  get upper(): number {
    return presentValue(this.relation.ends[1]);
  }

  /**
   * Takes the constraint out of its model, and frees its name. Earlier results still know it.
   * @example
   * const x = model.var("x", { upper: 9 });
   * const limit = model.constraint(x.le(4));
   * model.maximize(x);
   * limit.remove();
   * model.solve().objective; // => 9
   */
  remove(): void {
    this.store.remove(this.name, this.rows);
  }

  toString(maxLength?: number): string {
    return `${printable(this.name)}: ${this.relation.toString(maxLength)}`;
  }

  toLatex(maxLength?: number): string {
    return this.relation.toLatex(maxLength);
  }

  private get relation(): Relation {
    const { store, row } = this;
    if (row.range === undefined) return new Relation(new Expr(store, row.node), row.lower, row.upper);
    const [low, high] = this.rows.map(({ node }) => new Expr(store, store.graph.right[node]) as Term);
    return new Relation(new Expr(store, store.graph.left[row.node]), low, high);
  }

  /** @internal */
  [DESCRIBE](): string {
    return `the constraint ${this.name}`;
  }
}

/**
 * A complementarity condition that has been added to a model: body ⊥ partner.
 * @example
 * const x = model.var("x");
 * const pair = model.complementarity(x.add(1), x);
 * model.solve().value([pair.body, pair.partner]); // => [1, 0]
 */
export class Pair extends Typeset {
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal */
  constructor(store: Store, index: number) {
    super();
    this.store = store;
    this.index = index;
  }

  get name(): string {
    return this.store.pairs[this.index].name;
  }

  /** The first argument of `complementarity` or `mixedComplementarity`. */
  get body(): Expr {
    return new Expr(this.store, this.store.pairs[this.index].body);
  }

  /** The second argument. */
  get partner(): Expr {
    return new Expr(this.store, this.store.pairs[this.index].partner);
  }

  /** Takes the pair out of its model, with the signs that it required, and frees its name. Earlier results still know it. */
  remove(): void {
    this.store.remove(this.name, [this.store.pairs[this.index]]);
  }

  toString(maxLength?: number): string {
    return `${printable(this.name)}: ${formatPair(this.store, this.store.pair(this.index), maxLength)}`;
  }

  toLatex(maxLength?: number): string {
    return spellPair(this.store, latexSpelling(this.store, maxLength), this.store.pair(this.index));
  }

  /** @internal */
  [DESCRIBE](): string {
    return `the pair ${this.name}`;
  }
}

guardMethods(Constraint.prototype, ["remove", "toString", "toLatex"]);
guardMethods(Pair.prototype, ["remove", "toString", "toLatex"]);
refuseAssignment(
  Constraint.prototype,
  ["lower", "upper"],
  () => "For a limit that changes, use a parameter.",
);

function presentValue(end: Term): number {
  return typeof end === "number" ? end : end.store.presentValue(end.node);
}
