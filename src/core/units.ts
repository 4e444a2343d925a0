import { bytes, floats, ints } from "../wasm/storage";
import { Library } from "../wasm/library";
import * as portable from "./portable";
import { operate } from "./portable/host";
import { largestBound, type Variables } from "./portable/sizes";
import type { Roots } from "./portable/terms";
import type { Objective, Problem, VariableData } from "./problem";
import { beginPhase, endPhase } from "./profile";
import compiled from "./wasm/module.json";

const SIZES = new Library(portable, compiled, { operate });

/** What finding the units usually takes. */
const BYTES = { model: 16384, node: 300, root: 300 };
/** Units that were found for parameters within this factor serve as well as new ones. */
const DRIFT = 2;
/** A variable whose bounds keep it this far from zero is counted from the nearer one, as dates and map coordinates are. */
export const FAR_ORIGIN = 1e3;

/**
 * A typical size, above zero, for each variable and for the terms of each function. Writing a variable or a function
 * in another unit changes its size in step and no other, so whatever is measured against these is a pure number.
 */
export interface Units {
  /** Counted from the variable's `originOf`, unless there are other `origins`. */
  readonly variables: Float64Array;
  readonly origins?: Float64Array;
  readonly rows: Float64Array;
  readonly bodies: Float64Array;
  readonly partners: Float64Array;
  readonly objective: number;
  /** Of each player's objective. */
  readonly players: Float64Array;
  readonly playerRows: Float64Array;
}

/** Dimensional analysis by least squares, from the model's numbers alone: no function is evaluated at any point. */
export function findUnits(problem: Problem, parameters: Float64Array): Units {
  const { graph, variables, rows, pairs, players, playerRows } = problem;
  const costs = [problem.objective, ...players.map((player) => player.objective)];
  const roots = rootsFor(problem, costs);
  const room = BYTES.model + BYTES.node * graph.size + BYTES.root * (variables.length + roots.nodes.length);
  const sizes = SIZES.run(room, "findSizes", graph, columnsOf(variables), roots, parameters);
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

/** The value that a variable's size is counted from: zero, or a bound that keeps it far from zero. */
export function originOf({ lower, upper }: Pick<VariableData, "lower" | "upper">): number {
  return lower === upper ? 0 : lower >= FAR_ORIGIN ? lower : upper <= -FAR_ORIGIN ? upper : 0;
}

function columnsOf(variables: readonly VariableData[]): Variables {
  const n = variables.length;
  const columns = {
    lower: floats(n),
    upper: floats(n),
    start: floats(n),
    nominal: floats(n),
    origin: floats(n),
    isInteger: bytes(n),
  };
  for (let j = 0; j < n; j++) {
    const { lower, upper, start = 0, nominal = 0, integer } = variables[j];
    columns.lower[j] = lower;
    columns.upper[j] = upper;
    columns.start[j] = start;
    columns.nominal[j] = nominal;
    columns.origin[j] = originOf(variables[j]);
    if (integer) columns.isInteger[j] = 1;
  }
  return columns;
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
    nodes: ints(count),
    levels: floats(count),
    isEquality: bytes(count),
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

/** The units that a model is written in, or the nominal sizes that its variables were given. */
export function ownUnits({ variables, rows, pairs, players, playerRows }: Problem): Units {
  const ones = ({ length }: readonly unknown[]): Float64Array => new Float64Array(length).fill(1);
  return {
    variables: Float64Array.from(variables, ({ nominal = 1 }) => nominal),
    rows: ones(rows),
    bodies: ones(pairs),
    partners: ones(pairs),
    objective: 1,
    players: ones(players),
    playerRows: ones(playerRows),
  };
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
    if (this.last && areWithin(factor, this.last.parameters, parameters)) return this.last;
    const began = beginPhase();
    const found = this.find(this.problem, parameters);
    endPhase("units", began);
    return (this.last = { parameters: parameters.slice(), found, widened: found });
  }
}

function areWithin(factor: number, before: Float64Array, now: Float64Array): boolean {
  for (let k = 0; k < before.length; k++) {
    if (before[k] === now[k]) continue;
    const ratio = now[k] / before[k];
    if (!(ratio <= factor && ratio >= 1 / factor)) return false;
  }
  return true;
}
