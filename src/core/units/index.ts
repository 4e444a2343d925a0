import { reachable } from "../evaluate";
import type { Objective, Problem } from "../problem";
import { beginPhase, endPhase } from "../profile";
import { Balance } from "./balance";
import { Multiples } from "./multiples";
import { type Roots, Terms } from "./terms";

/** By the custom of .nl files and of other solvers, a bound this large stands for none. */
const NO_BOUND = 1e19;
/** Units stay within e to this power either way, so that their squares are numbers too. */
const LARGEST_LOG = 200;
/** Units that were found for parameters within this factor serve as well as new ones. */
const DRIFT = 2;

/**
 * A typical size, above zero, for each variable and for the terms of each function. Writing a variable or a function
 * in another unit changes its size in step and no other, so whatever is measured against these is a pure number.
 */
export interface Units {
  readonly variables: Float64Array;
  readonly rows: Float64Array;
  readonly bodies: Float64Array;
  readonly partners: Float64Array;
  readonly objective: number;
  /** Of each player's objective. */
  readonly players: Float64Array;
  readonly playerRows: Float64Array;
}

/** Dimensional analysis by least squares, from the model's numbers alone: no function is evaluated at any point. */
export function findUnits(problem: Problem, parameters: ArrayLike<number>): Units {
  const { graph, variables, rows, pairs, players, playerRows } = problem;
  const costs = [problem.objective, ...players.map((player) => player.objective)];
  const roots = rootsFor(problem, costs);
  const order = reachable(graph, roots.nodes);
  const balance = new Balance(variables.length, variables.length + (order.length >> 1));
  const fixed = new Float64Array(variables.length);
  variables.forEach(({ lower, upper, start = 0, integer }, j) => {
    fixed[j] = lower === upper ? lower : NaN;
    balance.hint(j, largestBound(lower, upper), true);
    if (start >= lower && start <= upper) balance.hint(j, start);
    if (integer) balance.hint(j, 1);
  });
  new Terms(graph, new Multiples(graph, order, fixed, parameters), balance).write(roots, order);

  const sizes = balance.solve().map((log) => Math.exp(Math.max(-LARGEST_LOG, Math.min(LARGEST_LOG, log))));
  variables.forEach(({ lower, upper }, j) => {
    sizes[j] = Math.min(sizes[j], Math.max(Math.abs(lower), Math.abs(upper)) || Infinity);
  });
  let taken = 0;
  const take = ({ length }: readonly unknown[]): Float64Array => sizes.subarray(taken, (taken += length));
  const found = {
    variables: take(variables),
    rows: take(rows),
    bodies: take(pairs),
    partners: take(pairs),
    playerRows: take(playerRows),
  };
  const ofCosts = Float64Array.from(costs, (cost: Objective | undefined) => (cost ? sizes[taken++] : 1));
  return { ...found, objective: ofCosts[0], players: ofCosts.subarray(1) };
}

/** In the order of the fields of Units, with the costs that there are after the players' rows, and then the fields. */
function rootsFor(
  { rows, pairs, players, playerRows }: Problem,
  costs: readonly (Objective | undefined)[],
): Roots {
  const goals = costs.filter((cost) => cost !== undefined);
  const fields = players.flatMap(({ field = [] }) => field);
  const count = rows.length + 2 * pairs.length + playerRows.length + goals.length + fields.length;
  const roots = {
    nodes: new Int32Array(count),
    levels: new Float64Array(count),
    isEquality: new Uint8Array(count),
  };
  let k = 0;
  const add = (node: number, level: number, isEquality: boolean): void => {
    roots.nodes[k] = node;
    roots.levels[k] = level;
    roots.isEquality[k++] = Number(isEquality);
  };
  for (const { node, lower, upper } of rows) add(node, largestBound(lower, upper), lower === upper);
  for (const { body } of pairs) add(body, 0, true);
  for (const { partner, lower, upper } of pairs) add(partner, largestBound(lower, upper), lower === upper);
  for (const { node, lower, upper } of playerRows) add(node, largestBound(lower, upper), lower === upper);
  for (const { node } of goals) add(node, NaN, false);
  for (const node of fields) add(node, 0, true);
  return roots;
}

/** The units that a model is written in. */
export function ownUnits({ variables, rows, pairs, players, playerRows }: Problem): Units {
  const ones = ({ length }: readonly unknown[]): Float64Array => new Float64Array(length).fill(1);
  return {
    variables: ones(variables),
    rows: ones(rows),
    bodies: ones(pairs),
    partners: ones(pairs),
    objective: 1,
    players: ones(players),
    playerRows: ones(playerRows),
  };
}

/** The bound that is furthest from zero, among those that mean something. */
function largestBound(lower: number, upper: number): number {
  const below = Math.abs(lower) < NO_BOUND ? lower : 0;
  const above = Math.abs(upper) < NO_BOUND ? upper : 0;
  return Math.abs(below) > Math.abs(above) ? below : above;
}

interface Found {
  readonly parameters: Float64Array;
  readonly found: Units;
  widened: Units;
}

/** The units of one Problem, found again only when its parameters call for it. */
export class UnitCache {
  private last: Found | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly find: typeof findUnits = findUnits,
  ) {}

  /** For a solve from the start, whose answer must not depend on earlier solves. */
  at(parameters: Float64Array): Units {
    const { found } = this.within(1, parameters);
    this.widen(found.variables);
    return found;
  }

  near(parameters: Float64Array): Units {
    return this.within(DRIFT, parameters).found;
  }

  /** The same, with the variables as large as they were last seen to be. */
  widened(parameters: Float64Array): Units {
    return this.within(DRIFT, parameters).widened;
  }

  widen(variables: Float64Array): void {
    if (this.last) this.last.widened = { ...this.last.found, variables };
  }

  private within(factor: number, parameters: Float64Array): Found {
    const isNear = (was: number, k: number): boolean =>
      was === parameters[k] || (parameters[k] / was <= factor && parameters[k] / was >= 1 / factor);
    if (this.last?.parameters.every(isNear)) return this.last;
    const began = beginPhase();
    const found = this.find(this.problem, parameters);
    endPhase("units", began);
    return (this.last = { parameters: parameters.slice(), found, widened: found });
  }
}
