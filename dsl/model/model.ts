import { withDifferentiablePlayers } from "../../src/compile/functions";
import { type CompiledProblem, paperForm } from "../../src/local/paper-form";
import { playerConditions } from "../../src/compile/players/conditions";
import { Op } from "../../src/core/operations";
import { withPresentBounds } from "../../src/core/present-bounds";
import type { Objective, Problem, Row } from "../../src/core/problem";
import { runSync } from "../../src/core/steps";
import { checkProblem } from "../../src/diagnose/check";
import { printable } from "../../src/errors";
import { type ModelJson, problemToJson } from "../../src/io/json";
import { writeNl } from "../../src/io/nl";
import { formatProblem, latexProblem } from "../../src/print/problem";
import { guardMethods } from "../arity";
import { DESCRIBE, expected } from "../checks";
import type { Operand, Relation } from "../expressions/expr";
import type { Result } from "../results/result";
import type { Collection, Nested, Shaped } from "../shapes";
import { Constraint, Pair } from "./constraint";
import { gradient, hessianVector } from "./derivatives";
import { problemOfJson, problemOfMps, problemOfNl } from "./files";
import { SOLVE_ALL_RULES, type SolveAllOptions, type SolveOptions } from "./options";
import { addPairs } from "./pairs";
import {
  addPlayer,
  addSharedConstraints,
  addVariationalInequality,
  Player,
  PlayerConstraint,
  type SharedConstraintOptions,
} from "./player";
import { SolveRun } from "./run";
import { Scope } from "./scope";
import { addSet } from "./sets";
import { Snapshot } from "./snapshot";
import { Store } from "./store";
import { Parameter, setParameters, Variable } from "./variable";

/**
 * Variables, constraints, pairs, players and at most one objective. Without one, a solve finds an equilibrium.
 * @example
 * const model = new Model();
 * const [x, y] = model.vars("x", 2);
 * model.complementarity(x, y);
 * model.minimize(expr`(${x} - 1)^2 + (${y} - 2)^2`);
 * (await model.solveGlobal()).value([x, y]); // => [0, 2]
 */
export class Model extends Scope {
  #store = new Store();
  #compiled: Snapshot | undefined;

  constructor();
  constructor(...args: unknown[]) {
    super();
    const unwanted = args.find((argument) => argument !== undefined);
    if (unwanted !== undefined)
      throw expected(
        "The argument of new Model()",
        "left out",
        unwanted,
        "To load one, use Model.fromJSON().",
      );
  }

  /**
   * Reads what `JSON.stringify(model)` wrote, parsed, as text or as a file's bytes.
   * @example
   * model.var("x", { upper: 3 });
   * Model.fromJSON(JSON.stringify(model)).getVariable("x").upper; // => 3
   */
  static fromJSON(json: unknown): Model {
    return Model.of(problemOfJson(json));
  }

  /**
   * Reads the contents of an AMPL .nl file, text or binary, with the text of its .col and .row files if given.
   * @example
   * model.maximize(model.var("x", { upper: 3 }));
   * Model.fromNl(model.toNl()).solve().objective; // => 3
   */
  static fromNl(
    contents: string | Uint8Array,
    names?: { readonly columns?: string; readonly rows?: string },
  ): Model {
    return Model.of(problemOfNl(contents, names));
  }

  /**
   * Reads the contents of an MPS file. With those of an AUX file the model is bilevel, with the player "follower".
   * @example
   * const mps = ["ROWS", " N cost", " G need", "COLUMNS", " x cost 2 need 1", "RHS", " b need 3", "ENDATA"];
   * Model.fromMps(mps.join("\n")).solve().objective; // => 6
   */
  static fromMps(mps: string | Uint8Array, aux?: string | Uint8Array): Model {
    return Model.of(problemOfMps(mps, aux));
  }

  /** @internal */
  static of(problem: Problem): Model {
    const model = new Model();
    model.#store = new Store(problem);
    return model;
  }

  /**
   * 0 ≤ a ⊥ b ≥ 0: neither is negative, and at least one is zero. Collections are paired element by element.
   * @example
   * const price = model.var("price");
   * model.complementarity("market", expr`2 * ${price} - (9 - ${price})`, price); // excess supply ⊥ price
   * model.solve().value(price); // => 3
   */
  complementarity<T extends Nested<Operand>>(a: T, b: Nested<Operand>): Shaped<T, Operand, Pair>;
  complementarity<T extends Nested<Operand>>(
    name: string,
    a: T,
    b: Nested<Operand>,
  ): Shaped<T, Operand, Pair>;
  complementarity(...args: unknown[]): unknown {
    return addPairs(this.store, args, false);
  }

  /**
   * f ⊥ x within the bounds of x: f ≥ 0 where x is at its lower bound, f ≤ 0 at its upper, and f = 0 between.
   * A relation stands for its left side minus its right.
   * @example
   * const output = model.var("output", { lower: 0, upper: 4 });
   * model.mixedComplementarity(output.sub(10), output); // marginal cost less price ⊥ output
   * model.solve().value(output); // => 4
   */
  mixedComplementarity<T extends Nested<Variable>>(
    f: Nested<Operand | Relation>,
    x: T,
  ): Shaped<T, Variable, Pair>;
  mixedComplementarity<T extends Nested<Variable>>(
    name: string,
    f: Nested<Operand | Relation>,
    x: T,
  ): Shaped<T, Variable, Pair>;
  mixedComplementarity(...args: unknown[]): unknown {
    return addPairs(this.store, args, true);
  }

  /**
   * A special ordered set of type 1: at most one of the variables is not zero.
   * @example
   * const x = model.vars("x", 3, { lower: 0, upper: [1, 4, 2] });
   * model.sos1(x);
   * model.maximize(sum(x));
   * (await model.solveGlobal()).value(x); // => [0, 4, 0]
   */
  sos1(variables: Collection<Variable>): Constraint;
  sos1(name: string, variables: Collection<Variable>): Constraint;
  sos1(...args: unknown[]): Constraint {
    return addSet(this, Op.Sos1, args);
  }

  /** A special ordered set of type 2: at most two of the variables are not zero, and they are neighbours. */
  sos2(variables: Collection<Variable>): Constraint;
  sos2(name: string, variables: Collection<Variable>): Constraint;
  sos2(...args: unknown[]): Constraint {
    return addSet(this, Op.Sos2, args);
  }

  /**
   * A new player. Players alone are a Nash game; with an objective on the model they are its followers.
   * @example
   * const toll = model.var("toll");
   * const driver = model.player("driver");
   * const trips = driver.var("trips", { lower: 0 });
   * driver.maximize(expr`(8 - ${toll}) * ${trips} - ${trips}^2`);
   * model.maximize(toll.mul(trips));
   * model.solve().value(toll); // => 4
   */
  player(name?: string): Player {
    return addPlayer(this.store, name, false);
  }

  /**
   * A new player that anticipates the plain players' equilibrium, and takes the other leaders' choices as given.
   * @example
   * const firms = [model.leader("first"), model.player("second")];
   * const q = firms.map((firm) => firm.var("q", { lower: 0 }));
   * firms.forEach((firm, i) => firm.maximize(expr`(12 - ${sum(q)}) * ${q[i]}`));
   * model.solve().value(q); // => [6, 3]
   */
  leader(name?: string): Player {
    return addPlayer(this.store, name, true);
  }

  /**
   * A constraint that is part of several players' problems.
   * @example
   * const farms = [model.player(), model.player()];
   * const water = farms.map((farm) => farm.var("water"));
   * farms.forEach((farm, i) => farm.minimize(water[i].sub(5).pow(2)));
   * model.sharedConstraint("river", sum(water).le(6));
   * model.solve().value(water); // => [3, 3]
   */
  sharedConstraint<T extends Nested<Relation>>(
    relation: T,
    options?: SharedConstraintOptions,
  ): Shaped<T, Relation, PlayerConstraint>;
  sharedConstraint<T extends Nested<Relation>>(
    name: string,
    relation: T,
    options?: SharedConstraintOptions,
  ): Shaped<T, Relation, PlayerConstraint>;
  sharedConstraint(...args: unknown[]): unknown {
    return addSharedConstraints(this.store, args);
  }

  /**
   * f(x)·(z − x) ≥ 0 for every z of a set: the bounds of x, and the constraints given to the returned player.
   * @example
   * const flow = model.vars("flow", 2, { lower: 0 });
   * model.variationalInequality([flow[0], flow[1].add(2)], flow).constraint(sum(flow).eq(6));
   * model.solve().value(flow); // => [4, 2]
   */
  variationalInequality(f: Nested<Operand>, x: Nested<Variable>): Player;
  variationalInequality(name: string, f: Nested<Operand>, x: Nested<Variable>): Player;
  variationalInequality(...args: unknown[]): Player {
    return addVariationalInequality(this.store, args);
  }

  /**
   * Sets many parameters, to `values` of the same shape. If one value is refused, none is set.
   * @example
   * const cost = model.params("cost", { coal: 30, gas: 45 });
   * model.set(cost, { coal: 35, gas: 40 });
   * cost.gas.value; // => 40
   */
  set(parameters: Nested<Parameter>, values: Nested<number>): this {
    setParameters(this.store, parameters, values);
    return this;
  }

  /** What looks wrong with the model, one sentence for each finding, without solving it. */
  check(): string[] {
    return checkProblem(this.store.problem()).map(printable);
  }

  /**
   * Finds a local solution. What goes wrong in the search is the result's status, never an exception.
   * @example
   * const x = model.var("x");
   * model.minimize(x.sub(2).pow(2));
   * const result = model.solve({ timeLimit: 10 });
   * [result.status, result.value(x)]; // => ["solved", 2]
   */
  solve(options?: SolveOptions): Result {
    const run = new SolveRun(this.compiled, options, "solve()");
    return run.finish(runSync(run.session.solve(run.settings)));
  }

  /**
   * As `solve`, for the model as it is at the call, while timers and I/O go on running.
   * @example
   * model.maximize(model.var("x", { upper: 3 }));
   * (await model.solveAsync({ signal: AbortSignal.timeout(10_000) })).objective; // => 3
   */
  async solveAsync(options?: SolveOptions): Promise<Result> {
    const run = new SolveRun(this.compiled, options, "solveAsync()");
    return run.finish(await run.session.solveAsync(run.settings));
  }

  /**
   * Searches over the branches of the pairs and integers. The result's `proven` says whether it is the global optimum.
   * @example
   * const n = model.var("n", { integer: true, lower: 0 });
   * model.constraint(n.mul(2).le(7));
   * model.maximize(n);
   * const { objective, proven } = await model.solveGlobal();
   * [objective, proven]; // => [3, true]
   */
  async solveGlobal(options?: SolveOptions): Promise<Result> {
    const run = new SolveRun(this.compiled, options, "solveGlobal()");
    return run.finish(await run.session.solveGlobal(run.settings));
  }

  /**
   * Lists the equilibria in the result's `solutions`. Its `proven` says whether none is missing.
   * @example
   * const x = model.var("x");
   * model.complementarity(expr`1 - ${x}`, x);
   * (await model.solveAll()).solutions?.length; // => 2
   */
  async solveAll(options?: SolveAllOptions): Promise<Result> {
    const run = new SolveRun(this.compiled, options, "solveAll()", SOLVE_ALL_RULES);
    return run.finish(await run.session.solveAll(run.settings));
  }

  /**
   * The gradient with respect to `variables` at `point`. All other variables are held at their starts.
   * @example
   * const [x, y] = model.vars(2);
   * model.gradient(x.mul(y), [x, y], [2, 5]); // => [5, 2]
   */
  gradient(expression: Operand, variables: readonly Variable[], point: ArrayLike<number>): number[] {
    return gradient(this.store, expression, variables, point);
  }

  /** The Hessian, taken as in `gradient`, times `vector`. */
  hessianVector(
    expression: Operand,
    variables: readonly Variable[],
    point: ArrayLike<number>,
    vector: ArrayLike<number>,
  ): number[] {
    return hessianVector(this.store, expression, variables, point, vector);
  }

  /** The smoothed problem that the paper's method works on, to read and to print. `solve` does not need it. */
  compile(): CompiledProblem {
    return paperForm(withPresentBounds(this.store.problem()));
  }

  /** In the order in which they were made, with those of the players and their multipliers. */
  get variables(): readonly Variable[] {
    return this.store.lookup.list(this.store.variables, (index) => this.store.handle(Variable, index));
  }

  get parameters(): readonly Parameter[] {
    return this.store.lookup.list(this.store.parameters, (index) => this.store.handle(Parameter, index));
  }

  /** The model's own, without those of its players. */
  get constraints(): readonly Constraint[] {
    return this.store.lookup.list(this.store.rows, (index) => this.store.handle(Constraint, index));
  }

  get pairs(): readonly Pair[] {
    return this.store.lookup.list(this.store.pairs, (index) => this.store.handle(Pair, index));
  }

  get players(): readonly Player[] {
    return this.store.lookup.list(this.store.players, (index) => this.store.handle(Player, index));
  }

  getPlayer(name: string): Player {
    return this.store.handle(Player, this.store.lookup.get(this.store.players, name, "player"));
  }

  /** The variable with this full name, such as "q[2]" or "firm.output". */
  getVariable(name: string): Variable {
    return this.store.handle(Variable, this.store.lookup.get(this.store.variables, name, "variable"));
  }

  getParameter(name: string): Parameter {
    return this.store.handle(Parameter, this.store.lookup.get(this.store.parameters, name, "parameter"));
  }

  /** The model's own, or a player's such as "firm.limit". */
  getConstraint(name: string): Constraint {
    const { store } = this;
    const ofPlayer = this.store.lookup.find(store.playerRows, name);
    if (ofPlayer !== undefined) return store.handle(PlayerConstraint, ofPlayer);
    return store.handle(Constraint, this.store.lookup.get(store.rows, name, "constraint", store.playerRows));
  }

  getPair(name: string): Pair {
    return this.store.handle(Pair, this.store.lookup.get(this.store.pairs, name, "pair"));
  }

  override toJSON(): ModelJson {
    return problemToJson(this.store.problem());
  }

  /** The text of an AMPL .nl file. Parameters become numbers, and players their optimality conditions. */
  toNl(): string {
    return writeNl(
      playerConditions(withDifferentiablePlayers(withPresentBounds(this.store.problem()))).problem,
    );
  }

  /** The formulation, abridged if it is large. */
  toString(): string {
    return formatProblem(this.store.problem());
  }

  toLatex(): string {
    return latexProblem(this.store.problem());
  }

  /** @internal */
  get store(): Store {
    return this.#store;
  }

  /** @internal The same object for as long as nothing but the values of parameters changes. */
  get compiled(): Snapshot {
    if (this.#compiled?.revision !== this.store.revision) this.#compiled = new Snapshot(this.store);
    return this.#compiled;
  }

  /** @internal */
  [DESCRIBE](): string {
    return "the model";
  }

  /** @internal */
  qualify(name: string): string {
    return name;
  }

  /** @internal The model can choose any kind of variable. */
  admit(): void {}

  /** @internal The model owns whatever no player does. */
  own(): void {}

  /** @internal */
  protected addRow(row: Row): Constraint {
    return this.store.handle(Constraint, this.store.rows.push(row) - 1);
  }

  /** @internal */
  protected getObjective(): Objective | undefined {
    return this.store.objective;
  }

  /** @internal */
  protected setObjective(objective: Objective): void {
    this.store.objective = objective;
  }
}

guardMethods(Model, ["fromJSON", "fromNl", "fromMps"]);
guardMethods(Model.prototype, [
  "solve",
  "solveAsync",
  "solveGlobal",
  "solveAll",
  "gradient",
  "hessianVector",
  "compile",
]);
guardMethods(Model.prototype, ["getPlayer", "getVariable", "getParameter", "getConstraint", "getPair"]);
guardMethods(Model.prototype, ["set", "player", "leader", "check", "toNl", "toString", "toLatex"]);
