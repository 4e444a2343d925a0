import type { Objective, PlayerData, PlayerRow, Row, VariableData } from "../../src/core/problem";
import { ModelError } from "../../src/errors";
import { formatProblem, latexProblem } from "../../src/print/problem";
import { guardMethods } from "../arity";
import { checkOptions, DESCRIBE, expected } from "../checks";
import { type Expr, nodeIn, termOf } from "../expressions/expr";
import { mapLeaves, type Nested, subscript, zipLeaves } from "../shapes";
import { Constraint } from "./constraint";
import { nodeInModel } from "./duals";
import { splitName } from "./names";
import { addConstraints, Scope } from "./scope";
import type { Store } from "./store";
import { checkChoice, Variable } from "./variable";

export interface SharedConstraintOptions {
  /** Whose problems the constraint is part of. By default, all the players that the model has so far. */
  readonly players?: readonly Player[];
  /**
   * "common", the default, makes the constraint cost every player the same, which picks the variational
   * equilibrium. "separate" gives each player its own multiplier, and a solve returns one of many equilibria.
   */
  readonly multipliers?: "common" | "separate";
}

/**
 * Chooses its own variables to optimise its own objective, with all other variables taken as given.
 * @example
 * const firms = [model.player("a"), model.player("b")];
 * const q = firms.map((firm) => firm.var("q", { lower: 0 }));
 * firms.forEach((firm, i) => firm.maximize(expr`(12 - ${sum(q)}) * ${q[i]}`));
 * model.solve().value(q); // => [4, 4]
 */
export class Player extends Scope<PlayerConstraint> {
  /** @internal */
  readonly store: Store;
  /** @internal */
  readonly index: number;

  /** @internal Use `Store.handle`. */
  constructor(store: Store, index: number) {
    super();
    this.store = store;
    this.index = index;
  }

  get name(): string {
    return this.data.name;
  }

  /** Whether it was made by `leader()`. */
  get leader(): boolean {
    return this.data.leader === true;
  }

  get variables(): Variable[] {
    return this.data.variables.map((j) => this.store.handle(Variable, j));
  }

  /** Its own and those that it shares. */
  get constraints(): PlayerConstraint[] {
    const { store } = this;
    return store.lookup
      .listed(store.playerRows)
      .filter((i) => store.playerRows[i].players.includes(this.index))
      .map((i) => store.handle(PlayerConstraint, i));
  }

  /** Takes over variables that were made on the model. */
  controls(variables: Nested<Variable>): this {
    const chosen: unknown[] = [];
    mapLeaves(variables, (variable) => chosen.push(variable));
    for (const j of unowned(this.store, chosen, "controls()", this.data)) this.own(j);
    this.store.changed();
    return this;
  }

  toString(): string {
    return formatProblem(this.store.problem(), this.index);
  }

  toLatex(): string {
    return latexProblem(this.store.problem(), this.index);
  }

  /** @internal */
  [DESCRIBE](): string {
    return `the ${this.leader ? "leader" : "player"} ${this.name}`;
  }

  /** @internal */
  qualify(name: string): string {
    return `${this.name}.${name}`;
  }

  /** @internal */
  admit(data: VariableData): void {
    checkChoice(this.data, data);
  }

  /** @internal A variable added to a variational inequality helps to describe its feasible set, and its map is 0. */
  own(variable: number): void {
    const { data, store } = this;
    (data.variables as number[]).push(variable);
    takenIn(store).set(variable, this.name);
    if (data.field) store.players[this.index] = { ...data, field: [...data.field, store.graph.constant(0)] };
  }

  /** @internal */
  protected addRow(row: Row): PlayerConstraint {
    return addPlayerRow(this.store, row, [this.index], [`${row.name}.dual`]);
  }

  /** @internal */
  protected getObjective(): Objective | undefined {
    return this.data.objective;
  }

  /** @internal */
  protected setObjective(objective: Objective): void {
    if (this.data.field)
      throw new ModelError(`"${this.name}" is a variational inequality, which has no objective.`);
    this.store.players[this.index] = { ...this.data, objective };
  }

  private get data(): PlayerData {
    return this.store.players[this.index];
  }
}

/**
 * A constraint in the problem of one player, or of several.
 * @example
 * const market = model.player("market");
 * const supply = market.var("supply");
 * market.minimize(supply.pow(2));
 * const price = market.constraint("demand", supply.ge(3)).dual;
 * model.solve().value(price); // => 6
 */
export class PlayerConstraint extends Constraint {
  /** @internal */
  override get list(): readonly PlayerRow[] {
    return this.store.playerRows;
  }

  get players(): Player[] {
    return this.row.players.map((p) => this.store.handle(Player, p));
  }

  /** Whether its players have one multiplier between them, or one each. */
  get multipliers(): "common" | "separate" {
    return this.row.duals.length === 1 ? "common" : "separate";
  }

  /**
   * d(the player's optimal objective)/d(right-hand side), for use in any expression. A common multiplier
   * has the sign that it has for the first of the players.
   */
  override get dual(): Expr {
    if (this.multipliers === "separate") {
      throw new ModelError(`${this.name} has one multiplier for each player: ask for its dualOf(player).`);
    }
    return this.#multiplier(0);
  }

  /** d(this player's optimal objective)/d(right-hand side). */
  dualOf(player: Player): Expr {
    const { store, row } = this;
    const place = row.players.indexOf(playerIndex(store, player, "The argument of dualOf()"));
    if (place < 0) throw new ModelError(`${this.name} is not a constraint of the player ${player.name}.`);
    if (this.multipliers === "separate") return this.#multiplier(place);
    const maximizes = (p: number): boolean => store.players[p].objective?.sense === "maximize";
    if (
      place > 0 &&
      [row.players[0], player.index].some((p) => !store.players[p].objective && !store.players[p].field)
    ) {
      throw new ModelError(
        `The sign of ${this.name}.dualOf() depends on the players' objectives: set them first.`,
      );
    }
    return maximizes(player.index) === maximizes(row.players[0]) ? this.dual : this.dual.neg();
  }

  /** Its multipliers stay among the model's variables, fixed at 0, since expressions may hold them. */
  override remove(): void {
    super.remove();
    for (const j of this.rows.flatMap(({ duals }) => duals))
      this.store.handle(Variable, j).set({ lower: 0, upper: 0 });
  }

  /** Moving both ends of a range at once costs the sum of their multipliers. */
  #multiplier(place: number): Expr {
    return this.rows
      .map(({ duals }): Expr => this.store.handle(Variable, duals[place]))
      .reduce((a, b) => a.add(b));
  }

  /** @internal */
  override dualExpression(): Expr {
    return this.dual;
  }
}

guardMethods(Player.prototype, ["controls"], { hint: "Give it one array." });
guardMethods(Player.prototype, ["toString", "toLatex"]);
guardMethods(PlayerConstraint.prototype, ["dualOf", "remove"]);

/** The work of `player` and `leader`. */
export function addPlayer(store: Store, given: unknown, leader: boolean): Player {
  const kind = leader ? "leader" : "player";
  const [name = `${kind}${store.players.length + 1}`, other] = splitName([given], `${kind}()`);
  if (other !== undefined) throw expected(`The name in ${kind}()`, "a string", other);
  return pushPlayer(store, { name, variables: [], ...(leader && { leader }) });
}

/** The work of `variationalInequality`. */
export function addVariationalInequality(store: Store, args: readonly unknown[]): Player {
  const call = "variationalInequality()";
  const [given, ...sides] = splitName(args, call);
  if (sides.length !== 2)
    throw new ModelError(`${call} takes a name, if any, and then the map and its variables.`);
  const name = given ?? `vi${store.players.length + 1}`;
  const field: number[] = [];
  const chosen: unknown[] = [];
  zipLeaves(call, [sides[0], sides[1]], (entry, variable, path) => {
    field.push(
      nodeInModel(
        store,
        termOf(entry, () => `The map of ${name}${subscript(path)}`),
      ),
    );
    chosen.push(variable);
  });
  const variables = unowned(store, chosen, call, { name, field });
  const player = pushPlayer(store, { name, variables, field });
  for (const j of variables) takenIn(store).set(j, player.name);
  return player;
}

/** The work of `sharedConstraint`. */
export function addSharedConstraints(store: Store, args: readonly unknown[]): unknown {
  const call = "sharedConstraint()";
  const [name, relations, options] = splitName(args, call, 2);
  const everyone = (): Player[] => store.players.map((_, p) => store.handle(Player, p));
  const { players = everyone(), multipliers = "common" } = checkOptions(
    options,
    ["players", "multipliers"],
    call,
  );
  if (multipliers !== "common" && multipliers !== "separate") {
    throw expected('The option "multipliers"', '"common" or "separate"', multipliers);
  }
  if (!Array.isArray(players)) throw expected('The option "players"', "an array of players", players);
  if (players.length === 0) throw new ModelError(`${call} needs a player: make the players first.`);
  const indices = [
    ...new Set(Array.from(players, (player) => playerIndex(store, player, 'Each of "players"'))),
  ];
  const dualNames = ({ name }: Row): string[] =>
    multipliers === "common"
      ? [`${name}.dual`]
      : indices.map((p) => `${name}.dual[${store.players[p].name}]`);
  return addConstraints(store, name === undefined ? [relations] : [name, relations], call, {
    name: (given: string | undefined): string =>
      given ?? `_c${store.rows.length + store.playerRows.length + 1}`,
    add: (row: Row): PlayerConstraint => addPlayerRow(store, row, indices, dualNames(row)),
  });
}

function pushPlayer(store: Store, data: PlayerData): Player {
  store.changed();
  return store.handle(Player, store.players.push({ ...data, name: store.playerNames.claim(data.name) }) - 1);
}

function addPlayerRow(
  store: Store,
  row: Row,
  players: readonly number[],
  dualNames: string[],
): PlayerConstraint {
  const duals = dualNames.map((name) => store.addVariable({ name, lower: -Infinity, upper: Infinity }));
  for (const j of duals) takenIn(store).set(j, undefined);
  return store.handle(PlayerConstraint, store.playerRows.push({ ...row, players, duals }) - 1);
}

function playerIndex(store: Store, player: unknown, what: string): number {
  if (!(player instanceof Player)) throw expected(what, "a player", player);
  if (player.store !== store) throw new ModelError(`The player ${player.name} belongs to another model.`);
  return player.index;
}

/** The variables that no further player may choose, each with its owner's name, or none for a multiplier. */
function takenIn(store: Store): Map<number, string | undefined> {
  return (store.taken ??= new Map<number, string | undefined>([
    ...store.players.flatMap(({ name, variables }) => variables.map((j) => [j, name] as const)),
    ...store.playerRows.flatMap(({ duals }) => duals.map((j) => [j, undefined] as const)),
  ]));
}

/** The indices of variables that `player` may take. */
function unowned(
  store: Store,
  variables: readonly unknown[],
  call: string,
  player: Pick<PlayerData, "name" | "field">,
): number[] {
  const claimant = player.name;
  const taken = takenIn(store);
  const indices = new Set<number>();
  for (const variable of variables) {
    if (!(variable instanceof Variable)) throw expected(`Each variable in ${call}`, "a variable", variable);
    nodeIn(store, termOf(variable, call));
    const { index, name } = variable;
    const owner = indices.has(index) ? claimant : taken.get(index);
    if (owner !== undefined) {
      throw new ModelError(`Variable "${name}" would be owned twice, by "${owner}" and by "${claimant}".`);
    }
    if (taken.has(index)) throw new ModelError(`"${name}" is a multiplier, which no player can choose.`);
    checkChoice(player, store.variables[index]);
    indices.add(index);
  }
  return [...indices];
}
