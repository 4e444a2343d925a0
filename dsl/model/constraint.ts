import type { Row } from "../../src/core/problem";
import { latexSpelling } from "../../src/print/latex";
import { formatPair, formatRow, spellPair, spellRow } from "../../src/print/text";
import { guardMethods } from "../arity";
import { DESCRIBE, refuseAssignment } from "../checks";
import { Expr } from "../expressions/expr";
import { Typeset } from "../printable";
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

  /** @internal A player's constraint overrides this. */
  get row(): Row {
    return this.store.rows[this.index];
  }

  /** @internal The expression that holds the multiplier, for a player's constraint. */
  dualExpression(): Expr | undefined {
    return undefined;
  }

  get name(): string {
    return this.row.name;
  }

  /** The left side, less the right side unless that is a number. */
  get body(): Expr {
    return new Expr(this.store, this.row.node);
  }

  get lower(): number {
    return this.row.lower;
  }

  get upper(): number {
    return this.row.upper;
  }

  toString(maxLength?: number): string {
    return `${this.name}: ${formatRow(this.store, this.row, maxLength)}`;
  }

  toLatex(maxLength?: number): string {
    return spellRow(this.store, latexSpelling(this.store, maxLength), this.row);
  }

  /** @internal */
  toJSON(): string {
    return this.toString();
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

  toString(maxLength?: number): string {
    return `${this.name}: ${formatPair(this.store, this.store.pair(this.index), maxLength)}`;
  }

  toLatex(maxLength?: number): string {
    return spellPair(this.store, latexSpelling(this.store, maxLength), this.store.pair(this.index));
  }

  /** @internal */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [DESCRIBE](): string {
    return `the pair ${this.name}`;
  }
}

guardMethods(Constraint.prototype, ["toString", "toLatex"]);
guardMethods(Pair.prototype, ["toString", "toLatex"]);
refuseAssignment(
  Constraint.prototype,
  ["lower", "upper"],
  () => "For a limit that changes, use a parameter.",
);

export function constraintAt(store: Store, index: number): Constraint {
  return store.handle("row", index, () => new Constraint(store, index));
}

export function pairAt(store: Store, index: number): Pair {
  return store.handle("pair", index, () => new Pair(store, index));
}
