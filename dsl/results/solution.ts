import type { Point } from "../../src/core/evaluate";
import type { Judged, Residuals, Stationarity } from "../../src/core/outcome";
import { ModelError } from "../../src/errors";
import { pointCsv } from "../../src/print/csv";
import { formatPoint } from "../../src/print/outcome";
import {
  type ConstraintRow,
  type PairRow,
  PointTables,
  type TableName,
  type VariableRow,
} from "../../src/print/point";
import { guardMethods } from "../arity";
import { DESCRIBE, expected } from "../checks";
import { foreign, type Operand, termOf } from "../expressions/expr";
import { Constraint, Pair } from "../model/constraint";
import type { Snapshot } from "../model/snapshot";
import { Variable } from "../model/variable";
import { Printable } from "../printable";
import { mapLeaves, type Nested, type Shaped, subscript, tabulate } from "../shapes";
import { existing } from "./missing-duals";

/** The rates of change of the objective as each side of a pair is required to be ε in place of 0. */
export interface PairDual {
  readonly body: number;
  readonly partner: number;
}

/** The shape of T with a multiplier for each constraint, variable or pair. */
export type Duals<T> = T extends Constraint | Variable
  ? number
  : T extends Pair
    ? PairDual
    : T extends ReadonlyMap<infer Key, infer Value>
      ? Map<Key, Duals<Value>>
      : { -readonly [K in keyof T]: Duals<T[K]> };

/** A point of a model with its multipliers. Later changes to the model or its parameters do not alter it. */
export class Solution extends Printable {
  /** In the model's own sense; 0 if it has no objective. */
  readonly objective: number;
  /** What kind of point this is. */
  readonly stationarity: Stationarity;
  /** Measured on the model as it was written. */
  readonly residuals: Residuals;

  readonly #compiled: Snapshot;
  readonly #judged: Judged;
  readonly #parameters: Float64Array;
  readonly #point: Point;

  /** @internal */
  constructor(compiled: Snapshot, judged: Judged, parameters: Float64Array) {
    super();
    this.objective = judged.objective;
    this.stationarity = judged.stationarity;
    this.residuals = judged.residuals;
    this.#compiled = compiled;
    this.#judged = judged;
    this.#parameters = parameters;
    const { store, problem } = compiled;
    this.#point = {
      variable: (index: number): number =>
        index < problem.variables.length
          ? existing(judged.x[index], problem, () => problem.variables[index].name.replace(/\.dual$/, ""))
          : late(`variable ${store.variables[index].name}`),
      parameter: (index: number): number => {
        if (index < 0)
          return existing(
            judged.rowDuals[compiled.positionOfRow(~index)],
            problem,
            () => store.rows[~index].name,
          );
        return index < problem.parameters.length
          ? parameters[index]
          : late(`parameter ${store.parameters[index].name}`);
      },
    };
  }

  /** @internal */
  get compiled(): Snapshot {
    return this.#compiled;
  }

  /** @internal */
  get judged(): Judged {
    return this.#judged;
  }

  /**
   * The value of an expression, or of a collection of them in the same shape.
   * @example
   * const output = model.vars("output", ["coal", "gas"], { upper: [5, 8] });
   * model.maximize(sum(output));
   * model.solve().value(output); // => { coal: 5, gas: 8 }
   */
  value<T extends Nested<Operand>>(expression: T): Shaped<T, Operand, number>;
  value(expression: unknown): unknown {
    const { store } = this.#compiled;
    // A loop that solves again and again mostly reads an array of variables, which needs no walk.
    const isOther = (leaf: unknown): boolean => !(leaf instanceof Variable && leaf.store === store);
    if (Array.isArray(expression) && expression.findIndex(isOther) < 0)
      return tabulate(expression.length, (i) => this.#point.variable((expression[i] as Variable).index) + 0);
    return mapLeaves(expression, (leaf, path) => {
      if (leaf instanceof Constraint || leaf instanceof Pair)
        throw expected(
          "The argument of value()",
          "an expression",
          leaf,
          "Ask for its .body, or for its dual().",
        );
      const term = termOf(leaf, () => `The argument${subscript(path)} of value()`);
      if (typeof term === "number") return term;
      if (term.store !== store) throw foreign(term);
      return store.evaluator.value(term.node, this.#point) + 0; // Adding 0 turns -0 into 0.
    });
  }

  /**
   * For a constraint, d(optimal objective)/d(right-hand side), whether the model minimizes or maximizes.
   * For a variable, the same for its active bound. For a pair, one for each side. Collections keep their shape.
   * @example
   * const x = model.var("x", { lower: 3 });
   * model.minimize(x.square());
   * model.solve().dual(x); // => 6
   */
  dual<T extends Nested<Constraint | Pair | Variable>>(item: T): Duals<T>;
  dual(items: unknown): unknown {
    const { store, problem } = this.#compiled;
    const { rowDuals, boundDuals, bodyDuals, partnerDuals } = this.#judged;
    return mapLeaves(items, (item, path) => {
      if (!(item instanceof Constraint || item instanceof Pair || item instanceof Variable)) {
        const wanted = "what constraint() or complementarity() returned, or a variable";
        throw expected(`The argument${subscript(path)} of dual()`, wanted, item);
      }
      if (item.store !== store) throw foreign(item);
      const checked = (dual: number): number => existing(dual + 0, problem, () => item.name);
      if (item instanceof Variable)
        return item.index < problem.variables.length
          ? checked(boundDuals[item.index])
          : late(`variable ${item.name}`);
      const positions = this.#compiled.positionsOf(item);
      if (item instanceof Pair)
        return { body: checked(bodyDuals[positions[0]]), partner: checked(partnerDuals[positions[0]]) };
      const multiplier = item.dualExpression();
      return multiplier
        ? this.value(multiplier)
        : checked(positions.reduce((sum, i) => sum + rowDuals[i], 0));
    });
  }

  /** One plain object for each variable, constraint or pair, ready for `console.table`. */
  rows(of?: "variables"): VariableRow[];
  rows(of: "constraints"): ConstraintRow[];
  rows(of: "pairs"): PairRow[];
  rows(of?: unknown): unknown {
    return this.#tables[tableName(of, "rows()")]();
  }

  /** The table of `rows` as CSV for a spreadsheet. A bound that is infinite is an empty cell. */
  toCsv(of?: "variables" | "constraints" | "pairs"): string {
    return pointCsv(this.#tables, tableName(of, "toCsv()"));
  }

  get #tables(): PointTables {
    return new PointTables(this.#compiled.problem, this.#judged, this.#parameters, "exact");
  }

  toString(): string {
    return formatPoint(this.#compiled.problem, this.#judged, this.#parameters);
  }

  /** The fields, and the variables' values by name. */
  toJSON(): Record<string, unknown> {
    const values = Object.fromEntries(this.rows().map(({ name, value }) => [name, value]));
    return { ...(this as object), values };
  }

  /** @internal */
  [DESCRIBE](): string {
    return "a solution";
  }
}

guardMethods(Solution.prototype, ["value", "dual"], { hint: "Give it one array." });
guardMethods(Solution.prototype, ["rows", "toCsv", "toString"]);

function tableName(given: unknown, call: string): TableName {
  if (given === undefined) return "variables";
  if (given === "variables" || given === "constraints" || given === "pairs") return given;
  throw expected(`The argument of ${call}`, '"variables", "constraints" or "pairs"', given);
}

function late(subject: string): never {
  throw new ModelError(`The ${subject} was added after this result was found. Solve the model again.`);
}
