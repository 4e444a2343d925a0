import type { Objective, Row, Sense, VariableData } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { formatNode } from "../../src/print/text";
import { checkOptions, DESCRIBE, expected, finiteNumber, isRecord, QUOTE_LENGTH } from "../checks";
import { Expr, nodeIn, type Operand, Relation, termOf } from "../expressions/expr";
import { Typeset } from "../printable";
import { type Collection, commit, mapLeaves, type Nested, pending, type Shaped, subscript } from "../shapes";
import {
  type Along,
  type Axis,
  checkAxes,
  elementOf,
  type MatrixOptions,
  overAxes,
  type VectorOptions,
} from "./axes";
import type { Constraint } from "./constraint";
import { splitName } from "./names";
import type { Store } from "./store";
import {
  type Parameter,
  parameterAt,
  type Variable,
  VARIABLE_OPTIONS,
  variableAt,
  variableData,
  type VariableOptions,
} from "./variable";

export interface ObjectiveOptions {
  /** Must be true to replace an earlier objective. */
  readonly replace?: boolean;
}

/**
 * What a Model and a Player have in common. A function that takes a Scope can add its part to either,
 * any number of times: a name that is already taken gets a number, as in "price#2".
 */
export abstract class Scope<C extends Constraint = Constraint> extends Typeset {
  /** @internal */
  abstract readonly store: Store;

  /** @internal The full name of something that is made here. */
  protected abstract qualify(name: string): string;
  /** @internal Refuses a variable that cannot be made here. */
  protected abstract admit(data: VariableData): void;
  /** @internal Told of each variable that is made here, after it is in the store. */
  protected abstract own(variable: number): void;
  /** @internal Adds a checked row, whose name is unique already. It must not throw. */
  protected abstract addRow(row: Row): C;
  /** @internal */
  protected abstract getObjective(): Objective | undefined;
  /** @internal */
  protected abstract setObjective(objective: Objective): void;

  /** A new variable, free unless bounds are given. */
  var(options?: VariableOptions): Variable;
  var(name: string, options?: VariableOptions): Variable;
  var(...args: unknown[]): Variable {
    const [name, options] = splitName(args[0] === undefined ? args.slice(1) : args, "var()");
    const checked = checkOptions(options, VARIABLE_OPTIONS, "var()");
    const data = variableData(this.qualify(name ?? this.unnamedVariable()), checked);
    this.admit(data);
    return this.addVariable(data, this.store.symbolNames.claim(data.name, name === undefined));
  }

  /** New variables: an array for a count, a keyed object for labels, and a table for two of either. */
  vars<const A extends Axis>(name: string, axis: A, options?: VectorOptions<A>): Along<A, Variable>;
  vars<const R extends Axis, const C extends Axis>(
    name: string,
    rows: R,
    columns: C,
    options?: MatrixOptions<R, C>,
  ): Along<R, Along<C, Variable>>;
  vars<const A extends Axis>(axis: A, options?: VectorOptions<A>): Along<A, Variable>;
  vars<const R extends Axis, const C extends Axis>(
    rows: R,
    columns: C,
    options?: MatrixOptions<R, C>,
  ): Along<R, Along<C, Variable>>;
  vars(...args: unknown[]): unknown {
    const [given, ...rest] = splitName(args, "vars()");
    const name = this.qualify(given ?? this.unnamedVariable());
    const rank = rest.length > 2 || (rest[1] !== undefined && !isRecord(rest[1])) ? 2 : 1;
    const sizes = Array.from({ length: rank }, (_, depth) => rest[depth]);
    const axes = checkAxes(sizes, name, this.store.variables.length);
    const options = checkOptions(rest[rank], VARIABLE_OPTIONS, "vars()");
    const [ofLower, ofUpper, ofStart, ofInteger, ofBinary] = VARIABLE_OPTIONS.map(
      (key) => `The option "${key}" of ${name}`,
    );
    const checked = overAxes(axes, (path, positions) => {
      const lower = elementOf(options.lower, axes, path, positions, ofLower);
      const upper = elementOf(options.upper, axes, path, positions, ofUpper);
      const start = elementOf(options.start, axes, path, positions, ofStart);
      const integer = elementOf(options.integer, axes, path, positions, ofInteger);
      const binary = elementOf(options.binary, axes, path, positions, ofBinary);
      const data = variableData(name + subscript(path), { lower, upper, start, integer, binary });
      this.admit(data);
      return pending(data, path);
    });
    const naming = { names: this.store.symbolNames, name, madeUp: given === undefined };
    return commit<VariableData>(checked, naming, (data, member) => this.addVariable(data, member));
  }

  /** A new parameter. */
  param(value: number): Parameter;
  param(name: string, value: number): Parameter;
  param(...args: unknown[]): Parameter {
    const [name, value] = splitName(args, "param()");
    finiteNumber(value, `The value of ${name ?? "a parameter"}`);
    return this.addParameters(name, value) as Parameter;
  }

  /** New parameters in the shape of `values`. */
  params<T extends Collection<number>>(values: T): Shaped<T, number, Parameter>;
  params<T extends Collection<number>>(name: string, values: T): Shaped<T, number, Parameter>;
  params(...args: unknown[]): unknown {
    const [name, values] = splitName(args, "params()");
    return this.addParameters(name, values);
  }

  /** Adds a relation as a constraint, or an array or keyed object of them, and returns the same shape. */
  constraint<T extends Nested<Relation>>(relation: T): Shaped<T, Relation, C>;
  constraint<T extends Nested<Relation>>(name: string, relation: T): Shaped<T, Relation, C>;
  constraint(...args: unknown[]): unknown {
    const count = this.store.rows.length + this.store.playerRows.length;
    return addConstraints(this.store, args, "constraint()", {
      name: (given: string | undefined): string => this.qualify(given ?? `_c${count + 1}`),
      add: (row: Row): C => this.addRow(row),
    });
  }

  minimize(objective: Operand, options?: ObjectiveOptions): void {
    this.optimize("minimize", objective, options);
  }

  maximize(objective: Operand, options?: ObjectiveOptions): void {
    this.optimize("maximize", objective, options);
  }

  /** The objective, if there is one. */
  get objective(): Expr | undefined {
    const objective = this.getObjective();
    return objective && new Expr(this.store, objective.node);
  }

  get sense(): Sense | undefined {
    return this.getObjective()?.sense;
  }

  private optimize(sense: Sense, objective: unknown, options: unknown): void {
    const { replace = false } = checkOptions(options, ["replace"], `${sense}()`);
    if (typeof replace !== "boolean") throw expected('The option "replace"', "true or false", replace);
    const node = nodeIn(this.store, termOf(objective, "The objective"));
    const earlier = this.getObjective();
    if (earlier && !replace) {
      throw new ModelError(
        `There is already an objective for ${this[DESCRIBE]()}: ${earlier.sense} ` +
          `${formatNode(this.store, earlier.node, QUOTE_LENGTH)}. Add the terms up in one objective, ` +
          `or write ${sense}(objective, { replace: true }).`,
      );
    }
    this.setObjective({ node, sense });
    this.store.changed();
  }

  private unnamedVariable(): string {
    return `_x${this.store.variables.length + 1}`;
  }

  private addVariable(data: VariableData, name: string): Variable {
    const index = this.store.variables.push({ ...data, name }) - 1;
    this.store.changed();
    this.own(index);
    return variableAt(this.store, index);
  }

  private addParameters(given: string | undefined, values: unknown): unknown {
    const { store } = this;
    const name = this.qualify(given ?? `_p${store.parameters.length + 1}`);
    const checked = mapLeaves(values, (value, path) =>
      pending(finiteNumber(value, `The value of ${name}${subscript(path)}`), path),
    );
    const naming = { names: store.symbolNames, name, madeUp: given === undefined };
    return commit<number>(checked, naming, (value, member) => {
      store.changed();
      return parameterAt(store, store.parameters.push({ name: member, value }) - 1);
    });
  }
}

/** Where `addConstraints` puts its rows. */
export interface RowSink {
  /** The full name, from the one that the user gave, if any. */
  name(given: string | undefined): string;
  /** Adds a checked row, whose name is unique already. It must not throw. */
  add(row: Row): unknown;
}

/** The work of a call whose `args` are an optional name and relations in any shape. */
export function addConstraints(store: Store, args: readonly unknown[], call: string, sink: RowSink): unknown {
  const [given, relations, ...extra] = args.length === 1 ? [undefined, args[0]] : splitName(args, call);
  if (extra.length > 0)
    throw new ModelError(`${call} takes a name, if any, and then one relation or one array of them.`);
  const checked = mapLeaves(relations, (relation, path) => {
    if (!(relation instanceof Relation)) {
      const what = given === undefined && path.length === 0 ? `The argument of ${call}` : "The constraint";
      const subject = `${what} ${given ?? ""}${subscript(path)}`.trimEnd();
      throw expected(subject, "a relation", relation, RELATION_HINT);
    }
    const { body, lower, upper } = relation;
    return pending({ node: nodeIn(store, termOf(body, call)), lower, upper }, path);
  });
  const naming = { names: store.constraintNames, name: sink.name(given), madeUp: given === undefined };
  return commit<Omit<Row, "name">>(checked, naming, ({ node, lower, upper }, member) => {
    store.changed();
    return sink.add({ name: member, node, lower, upper });
  });
}

const RELATION_HINT = "Write x.le(y), x.ge(y), x.eq(y) or expr`${x} <= ${y}`.";
