import type { VariableData } from "../../src/core/problem";
import { checkBounds, checkOptions, DESCRIBE, expected, finiteNumber, refuseAssignment } from "../checks";
import { Expr, unwrapped } from "../expressions/expr";
import type { Store } from "./store";

export interface VariableOptions {
  /** -Infinity by default. */
  readonly lower?: number;
  /** Infinity by default. */
  readonly upper?: number;
  /** Where the search begins. It need not be feasible. */
  readonly start?: number;
}

export const VARIABLE_OPTIONS = ["lower", "upper", "start"] as const;
type UncheckedOptions = Readonly<Partial<Record<keyof VariableOptions, unknown>>>;

/** An unknown of a model. */
export class Variable extends Expr {
  /** @internal */
  declare readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal Use `variableAt`. */
  constructor(store: Store, index: number) {
    super(store, store.graph.variable(index));
    this.index = index;
  }

  get name(): string {
    return this.store.variables[this.index].name;
  }

  get lower(): number {
    return this.store.variables[this.index].lower;
  }

  get upper(): number {
    return this.store.variables[this.index].upper;
  }

  get start(): number | undefined {
    return this.store.variables[this.index].start;
  }

  /** Changes the bounds or the start. What is not given stays; `start: undefined` removes the start. */
  set(options: VariableOptions): this {
    if (typeof options === "number")
      throw expected(`The argument of ${this.name}.set()`, "an object", options, NOT_A_PARAMETER);
    const changes = checkOptions(options, VARIABLE_OPTIONS, `${this.name}.set()`);
    const { lower = this.lower, upper = this.upper } = changes;
    const start = "start" in changes ? changes.start : this.start;
    this.store.variables[this.index] = variableData(this.name, { lower, upper, start });
    this.store.changed();
    return this;
  }

  /** Sets both bounds to `value`. */
  fix(value: number): this {
    finiteNumber(value, `The value at which ${this.name} is fixed`);
    return this.set({ lower: value, upper: value });
  }

  /** @internal */
  override [DESCRIBE](): string {
    return `the variable ${this.name}`;
  }
}

const NOT_A_PARAMETER = "Write set({ start: value }) to start there, or fix(value) to hold it there.";

/** A named number that can be changed between solves with no new compilation. */
export class Parameter extends Expr {
  /** @internal */
  declare readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal Use `parameterAt`. */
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

  set(value: number): this {
    const { name } = this;
    this.store.parameters[this.index] = { name, value: finiteNumber(value, `The value of ${name}`) };
    return this;
  }

  /** @internal */
  override [DESCRIBE](): string {
    return `the parameter ${this.name}`;
  }
}

refuseAssignment(Variable.prototype, VARIABLE_OPTIONS, (key) => `Write variable.set({ ${key}: value }).`);
refuseAssignment(Parameter.prototype, ["value"], () => "Write parameter.set(value).");

export function variableAt(store: Store, index: number): Variable {
  return store.handle("variable", index, () => new Variable(store, index));
}

export function parameterAt(store: Store, index: number): Parameter {
  return store.handle("parameter", index, () => new Parameter(store, index));
}

/** Checks the options of one variable. */
export function variableData(name: string, options: UncheckedOptions): VariableData {
  const lower = options.lower === undefined ? -Infinity : bound(options.lower, "lower", name);
  const upper = options.upper === undefined ? Infinity : bound(options.upper, "upper", name);
  checkBounds(lower, upper, name);
  if (options.start === undefined) return { name, lower, upper };
  return { name, lower, upper, start: finiteNumber(unwrapped(options.start), `The start of ${name}`) };
}

function bound(given: unknown, side: string, name: string): number {
  const value = unwrapped(given);
  if (typeof value === "number" && !Number.isNaN(value)) return value;
  const hint = value instanceof Expr ? "A bound that can vary is a constraint: write it with le or ge." : "";
  throw expected(`The ${side} bound of ${name}`, "a number", value, hint);
}
