import { variablesUnder } from "../../src/core/evaluate";
import { presentBounds } from "../../src/core/present-bounds";
import { holdsInteger, type PlayerData, type VariableData, whyNotInteger } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { guardMethods } from "../arity";
import { checkBounds, checkOptions, DESCRIBE, expected, finiteNumber, refuseAssignment } from "../checks";
import { Expr, foreign, type Operand, termOf, unwrapped } from "../expressions/expr";
import { subscript, zipLeaves } from "../shapes";
import { nodeInModel } from "./duals";
import { VariableEntry } from "./entries";
import type { Store } from "./store";

/** With `Operand` for `Bound`, as `var` takes them, a bound may be a parameter or an expression of parameters. */
export interface VariableOptions<Bound extends Operand = number> {
  /** -Infinity by default. */
  readonly lower?: Bound;
  /** Infinity by default. */
  readonly upper?: Bound;
  /** Where the search begins. It need not be feasible. */
  readonly start?: number;
  /** Its typical size, above zero. The solver works in this unit in place of the one that it would guess. */
  readonly nominal?: number;
  /** Whole values only. Not for a Nash player whose rivals depend on it. */
  readonly integer?: boolean;
  /** 0 or 1: short for `integer` with bounds within those two. */
  readonly binary?: boolean;
}

export const VARIABLE_OPTIONS = ["lower", "upper", "start", "nominal", "integer", "binary"] as const;
export type UncheckedOptions = Readonly<Partial<Record<keyof VariableOptions, unknown>>>;

/**
 * An unknown of a model, made by `var`, `vars` or `varsOver`.
 * @example
 * const x = model.var("x", { lower: 0 });
 * model.maximize(x.set({ upper: 5 }));
 * model.solve().value(x); // => 5
 * x.fix(2);
 * model.solve().value(x); // => 2
 */
export class Variable extends Expr {
  /** @internal */
  declare readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal Use `Store.handle`. */
  constructor(store: Store, index: number) {
    super(store, store.graph.variable(index));
    this.index = index;
  }

  get name(): string {
    return this.store.variables[this.index].name;
  }

  /** For a bound that depends on parameters, its present value. */
  get lower(): number {
    return presentBounds(this.store.variables[this.index], this.store.presentValue).lower;
  }

  get upper(): number {
    return presentBounds(this.store.variables[this.index], this.store.presentValue).upper;
  }

  get start(): number | undefined {
    return this.store.variables[this.index].start;
  }

  /** True for a binary variable too. */
  get integer(): boolean {
    return this.store.variables[this.index].integer === true;
  }

  /** Changes the bounds, the start or the kind. What is not given stays; `start: undefined` removes the start. */
  set(options: VariableOptions<Operand>): this {
    if (typeof options === "number")
      throw expected(`The argument of ${this.name}.set()`, "an object", options, NOT_A_PARAMETER);
    const changes = checkOptions(options, VARIABLE_OPTIONS, `${this.name}.set()`);
    const { store, index } = this;
    const data = changedVariable(store, store.variables[index], changes);
    const unfixed = store.unfixed.get(index);
    const onceUnfixed = unfixed && changedVariable(store, unfixed, changes);
    if (data.integer && !this.integer) {
      if (store.playerRows.some(({ duals }) => duals.includes(this.index)))
        throw new ModelError(`${this.name} is a multiplier, which cannot be integer.`);
      const owner = store.players.find(({ variables }) => variables.includes(this.index));
      checkChoice(owner, data);
    }
    if (onceUnfixed) store.unfixed.set(index, onceUnfixed);
    return replaced(this, data);
  }

  /** Sets both bounds to `value`, until `unfix`. */
  fix(value: Operand): this {
    if (!(value instanceof Expr)) finiteNumber(value, `The value at which ${this.name} is fixed`);
    const { store, index } = this;
    const data = changedVariable(store, store.variables[index], { lower: value, upper: value });
    if (!store.unfixed.has(index)) store.unfixed.set(index, store.variables[index]);
    return replaced(this, data);
  }

  /**
   * Gives back the bounds that the variable had before `fix`, with any that were `set` since.
   * @example
   * const x = model.var("x", { upper: 5 });
   * x.fix(1).unfix().upper; // => 5
   */
  unfix(): this {
    const { store, index } = this;
    const unfixed = store.unfixed.get(index);
    if (unfixed) {
      store.unfixed.delete(index);
      return replaced(this, unfixed);
    }
    if (this.lower !== this.upper) return this;
    throw new ModelError(
      `${this.name} was made, set or saved with equal bounds, so it has no others to go back to. ` +
        "Write set({ lower, upper }).",
    );
  }

  /** @internal */
  override [DESCRIBE](): string {
    return `the variable ${this.name}`;
  }
}

const NOT_A_PARAMETER = "Write set({ start: value }) to start there, or fix(value) to hold it there.";

/**
 * A named number that can be changed between solves with no new compilation.
 * @example
 * const capacity = model.param("capacity", 5);
 * model.maximize(model.var("x", { upper: capacity }));
 * capacity.set(7);
 * model.solve().objective; // => 7
 */
export class Parameter extends Expr {
  /** @internal */
  declare readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal Use `Store.handle`. */
  constructor(store: Store, index: number) {
    super(store, store.graph.parameter(index));
    this.index = index;
  }

  get name(): string {
    return this.store.parameters[this.index].name;
  }

  get value(): number {
    return this.store.parameters[this.index].value;
  }

  /** The value for the next solves. Earlier results keep the one that they were solved with. */
  set(value: number): this {
    const { name } = this;
    if (!Number.isFinite(value)) finiteNumber(value, `The value of ${name}`);
    this.store.parameters[this.index] = { name, value };
    return this;
  }

  /** @internal */
  override [DESCRIBE](): string {
    return `the parameter ${this.name}`;
  }
}

guardMethods(Variable.prototype, ["set", "fix", "unfix"], { strict: true });
guardMethods(Parameter.prototype, ["set"], { strict: true });
refuseAssignment(Variable.prototype, VARIABLE_OPTIONS, (key) => `Write variable.set({ ${key}: value }).`);
refuseAssignment(Parameter.prototype, ["value"], () => "Write parameter.set(value).");

/** The work of `Model.set`. */
export function setParameters(store: Store, parameters: unknown, values: unknown): void {
  const checked: [Parameter, number][] = [];
  zipLeaves("set()", [parameters, values], (parameter, value, path) => {
    if (!(parameter instanceof Parameter)) {
      const hint =
        parameter instanceof Variable ? "To hold a variable at a value, write variable.fix(value)." : "";
      throw expected(`The first argument${subscript(path)} of set()`, "a parameter", parameter, hint);
    }
    if (parameter.store !== store) throw foreign(parameter);
    checked.push([parameter, finiteNumber(value, `The value of ${parameter.name}`)]);
  });
  for (const [parameter, value] of checked) parameter.set(value);
}

function replaced<T extends Variable>(variable: T, data: VariableData): T {
  variable.store.variables[variable.index] = data;
  variable.store.changed();
  return variable;
}

/** A variable with some of its options changed, and checked again. */
function changedVariable(store: Store, old: VariableData, changes: UncheckedOptions): VariableData {
  const kept = (node: number | undefined, value: number): Operand =>
    node === undefined ? value : new Expr(store, node);
  const { lower = kept(old.lowerNode, old.lower), upper = kept(old.upperNode, old.upper) } = changes;
  const { binary, integer = binary ?? old.integer } = changes;
  const start = "start" in changes ? changes.start : old.start;
  const nominal = "nominal" in changes ? changes.nominal : old.nominal;
  return {
    ...variableData(store, old.name, { lower, upper, start, nominal, integer, binary }),
    // A binary variable keeps its 0 or 1 beside a parameter.
    ...(changes.lower === undefined && !binary && { lower: old.lower }),
    ...(changes.upper === undefined && !binary && { upper: old.upper }),
  };
}

/** Checks the options of one variable. */
export function variableData(store: Store, name: string, options: UncheckedOptions): VariableData {
  const [below, above] = [
    bound(store, options.lower, "lower", name),
    bound(store, options.upper, "upper", name),
  ];
  let lower = typeof below === "number" ? below : -Infinity;
  let upper = typeof above === "number" ? above : Infinity;
  checkBounds(lower, upper, name);
  const binary = flag(options.binary, "binary", name);
  const integer = flag(options.integer, "integer", name) ?? binary;
  if (binary && !integer) throw new ModelError(`${name} is binary, so "integer" cannot be false.`);
  if (binary) [lower, upper] = [Math.max(lower, 0), Math.min(upper, 1)];
  if (integer && !holdsInteger(lower, upper)) {
    const values = binary ? "binary, but neither 0 nor 1" : "integer, but no whole number";
    throw new ModelError(`${name} is ${values} lies within its bounds.`);
  }
  // Most variables have none of the other fields, and each would take room.
  let data: VariableData = new VariableEntry(name, lower, upper);
  if (below instanceof Expr) data = { ...data, lowerNode: below.node };
  if (above instanceof Expr) data = { ...data, upperNode: above.node };
  if (integer) data = { ...data, integer };
  if (options.nominal !== undefined) data = { ...data, nominal: nominalSize(options.nominal, name) };
  if (options.start === undefined) return data;
  return { ...data, start: finiteNumber(unwrapped(options.start), `The start of ${name}`) };
}

/** Refuses a variable that `player`, if there is one, cannot choose. */
export function checkChoice(
  player: Pick<PlayerData, "name" | "field"> | undefined,
  data: VariableData,
): void {
  if (data.integer && player?.field)
    throw new ModelError(`The variable ${data.name} ${whyNotInteger(player.name)}.`);
}

function nominalSize(given: unknown, name: string): number {
  const value = unwrapped(given);
  if (typeof value === "number" && value > 0 && value < Infinity) return value;
  throw expected(`The nominal size of ${name}`, "a finite number above 0", value);
}

function flag(value: unknown, key: string, name: string): boolean | undefined {
  if (value === undefined || typeof value === "boolean") return value;
  throw expected(`The option "${key}" of ${name}`, "true or false", value);
}

function bound(store: Store, given: unknown, side: string, name: string): Operand | undefined {
  const value = unwrapped(given);
  if (value === undefined || (typeof value === "number" && !Number.isNaN(value))) return value;
  const what = `The ${side} bound of ${name}`;
  if (!(value instanceof Expr)) throw expected(what, "a number", value);
  if (variablesUnder(store.graph, [nodeInModel(store, termOf(value, what))]).length === 0) return value;
  throw expected(
    what,
    "a number or made of parameters",
    value,
    "A bound that a variable moves is a constraint: write it with le or ge.",
  );
}
