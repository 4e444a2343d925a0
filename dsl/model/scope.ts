import type { Node } from "../../src/core/graph";
import { Op } from "../../src/core/operations";
import type { Objective, ParameterData, Row, Sense, VariableData } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { formatNode } from "../../src/print/text";
import { guardMethods } from "../arity";
import { checkOptions, DESCRIBE, expected, finiteNumber, QUOTE_LENGTH } from "../checks";
import { Expr, type Operand, Relation, termOf } from "../expressions/expr";
import { Typeset } from "../printable";
import { type Collection, mapLeaves, type Nested, type Path, type Shaped, subscript } from "../shapes";
import type { Along, Axes, Axis, ItemOptions, Over, TableOptions } from "./axes";
import type { Constraint } from "./constraint";
import { nodeInModel } from "./duals";
import { RowEntry } from "./entries";
import { Family } from "./family";
import { splitName } from "./names";
import { addOverItems, addTable, addVariable } from "./new-variables";
import type { Store } from "./store";
import { Parameter, type Variable, type VariableOptions } from "./variable";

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
  abstract qualify(name: string): string;
  /** @internal Refuses a variable that cannot be made here. */
  abstract admit(data: VariableData): void;
  /** @internal Told of each variable that is made here, after it is in the store. */
  abstract own(variable: number): void;
  /** @internal Adds a checked row, whose name is unique already. It must not throw. */
  protected abstract addRow(row: Row): C;
  /** @internal */
  protected abstract getObjective(): Objective | undefined;
  /** @internal */
  protected abstract setObjective(objective: Objective): void;

  /**
   * A new variable, free unless bounds are given.
   * @example
   * const share = model.var("share", { lower: 0, upper: 1, start: 0.5 });
   */
  var(options?: VariableOptions<Operand>): Variable;
  var(name: string, options?: VariableOptions<Operand>): Variable;
  var(...args: unknown[]): unknown {
    return addVariable(this, args);
  }

  /**
   * New variables: an array for a count, a keyed object for labels, and a table for several of either.
   * @example
   * const ship = model.vars("ship", ["north", "south"], 12, { lower: 0 });
   * ship.north[3].name; // => "ship[north,3]"
   */
  vars<const A extends Axis>(name: string, axis: A, options?: TableOptions<[A]>): Along<A, Variable>;
  vars<const R extends Axis, const C extends Axis>(
    name: string,
    rows: R,
    columns: C,
    options?: TableOptions<[R, C]>,
  ): Along<R, Along<C, Variable>>;
  vars<const A extends Axes>(name: string, ...axes: A): Over<A, Variable>;
  vars<const A extends Axes>(name: string, ...rest: [...A, TableOptions<A> | undefined]): Over<A, Variable>;
  vars<const A extends Axis>(axis: A, options?: TableOptions<[A]>): Along<A, Variable>;
  vars<const R extends Axis, const C extends Axis>(
    rows: R,
    columns: C,
    options?: TableOptions<[R, C]>,
  ): Along<R, Along<C, Variable>>;
  vars<const A extends Axes>(...axes: A): Over<A, Variable>;
  vars<const A extends Axes>(...rest: [...A, TableOptions<A> | undefined]): Over<A, Variable>;
  vars(...args: unknown[]): unknown {
    return addTable(this, args);
  }

  /**
   * A new variable for each item of a sparse set, such as the arcs of a network. Of a Map, the keys are the items.
   * @example
   * const roads = [{ capacity: 5 }, { capacity: 8 }];
   * const flow = model.varsOver("flow", roads, { upper: (road) => road.capacity });
   * flow.get(roads[1])?.upper; // => 8
   */
  varsOver<Item>(
    name: string,
    items: ReadonlyMap<Item, unknown>,
    options?: ItemOptions<Item>,
  ): Map<Item, Variable>;
  varsOver<Item>(name: string, items: Iterable<Item>, options?: ItemOptions<Item>): Map<Item, Variable>;
  varsOver<Item>(items: ReadonlyMap<Item, unknown>, options?: ItemOptions<Item>): Map<Item, Variable>;
  varsOver<Item>(items: Iterable<Item> & object, options?: ItemOptions<Item>): Map<Item, Variable>;
  varsOver(...args: unknown[]): unknown {
    return addOverItems(this, args);
  }

  /** A new {@link Parameter}: a number that can be changed between solves. */
  param(value: number): Parameter;
  param(name: string, value: number): Parameter;
  param(...args: unknown[]): Parameter {
    const [name, value] = splitName(args, "param()", 1);
    finiteNumber(value, `The value of ${name ?? "a parameter"}`);
    return this.addParameters(name, value) as Parameter;
  }

  /**
   * New parameters in the shape of `values`.
   * @example
   * model.params("cost", { coal: 30, gas: 45 }).gas.value; // => 45
   */
  params<T extends Collection<number>>(values: T): Shaped<T, number, Parameter>;
  params<T extends Collection<number>>(name: string, values: T): Shaped<T, number, Parameter>;
  params(...args: unknown[]): unknown {
    const [name, values] = splitName(args, "params()", 1);
    return this.addParameters(name, values);
  }

  /**
   * Adds a relation as a constraint, or a collection of them, and returns the same shape.
   * @example
   * const x = model.vars("x", 3);
   * model.constraint("budget", sum(x).le(10));
   * model.constraint("floor", x.map((item) => item.ge(1))).length; // => 3
   */
  constraint<T extends Nested<Relation>>(relation: T): Shaped<T, Relation, C>;
  constraint<T extends Nested<Relation>>(name: string, relation: T): Shaped<T, Relation, C>;
  constraint(...args: unknown[]): unknown {
    const count = this.store.rows.length + this.store.playerRows.length;
    return addConstraints(this.store, args, "constraint()", {
      name: (given: string | undefined): string => this.qualify(given ?? `_c${count + 1}`),
      add: (row: Row): C => this.addRow(row),
    });
  }

  /**
   * Sets the objective. A second one is an error, unless `replace` is true.
   * @example
   * const x = model.var("x");
   * model.minimize(x.pow(2));
   * model.minimize(x.pow(4), { replace: true });
   */
  minimize(objective: Operand, options?: ObjectiveOptions): void {
    this.optimize("minimize", objective, options);
  }

  /** As `minimize`, in the other direction. */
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
    const node = nodeInModel(this.store, termOf(objective, "The objective"));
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

  private addParameters(given: string | undefined, values: unknown): unknown {
    const { store } = this;
    const name = this.qualify(given ?? `_p${store.parameters.length + 1}`);
    const family = new Family<ParameterData>(store, store.symbolNames, name, given === undefined);
    const hold = (value: unknown, path: Path): number => {
      const member = family.nameAt(path);
      return family.hold({ name: member, value: finiteNumber(value, `The value of ${member}`) });
    };
    const shape = mapLeaves(values, hold, family.labelOf);
    return family.commit(shape, (data) => store.handle(Parameter, store.parameters.push(data) - 1));
  }
}

guardMethods(Scope.prototype, ["minimize", "maximize"]);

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
  const family = new Family<Row | MovingRange>(
    store,
    store.constraintNames,
    sink.name(given),
    given === undefined,
  );
  const hold = (relation: unknown, path: Path): number => {
    if (!(relation instanceof Relation)) {
      const what = given === undefined && path.length === 0 ? `The argument of ${call}` : "The constraint";
      const subject = `${what} ${given ?? ""}${subscript(path)}`.trimEnd();
      throw expected(subject, "a relation", relation, RELATION_HINT);
    }
    const [name, node] = [family.nameAt(path), nodeInModel(store, termOf(relation.body, call))];
    const [lower, upper] = relation.ends;
    if (typeof lower === "number" && typeof upper === "number")
      return family.hold(new RowEntry(name, node, lower, upper));
    const [low, high] = relation.ends.map((end) => store.graph.apply(Op.Sub, node, nodeInModel(store, end)));
    return family.hold({ name, low, high });
  };
  const add = (held: Row | MovingRange): unknown => {
    if ("node" in held) return sink.add(held);
    const range = held.name;
    const nameOf = (end: string): string => store.constraintNames.claim(`${range}.${end}`);
    const constraint = sink.add({ name: nameOf("lower"), node: held.low, lower: 0, upper: Infinity, range });
    sink.add({ name: nameOf("upper"), node: held.high, lower: -Infinity, upper: 0, range });
    return constraint;
  };
  return family.commit(mapLeaves(relations, hold, family.labelOf), add);
}

/** A range whose ends depend on parameters, with the body less each end. It becomes two rows: see `Row`. */
interface MovingRange {
  readonly name: string;
  readonly low: Node;
  readonly high: Node;
}

const RELATION_HINT = "Write x.le(y), x.ge(y), x.eq(y) or expr`${x} <= ${y}`.";
