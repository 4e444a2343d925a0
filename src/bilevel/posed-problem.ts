import type { Player } from "../compile/players/conditions";
import type { Box } from "../convexity/ranges";
import { evaluateNodes, reachable } from "../core/evaluate";
import type { VariableData } from "../core/problem";
import { SAME_POINT } from "./tuning";

/** Another choice for a player. */
export interface Move {
  readonly y: Float64Array;
  /** For each of the player's rows, d(least core)/d(right-hand side). */
  readonly multipliers: Float64Array;
  /** True if the cost went on falling as far as the search looked. */
  readonly endless?: boolean;
}

export interface Response extends Move {
  /** The core of the player's cost there, plus what its violations of the rows are worth. */
  readonly value: number;
}

/** A player's problem at one point of the model: what it is given, what it chose, and what else would cost. */
export class PosedProblem implements Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly order: Int32Array;
  readonly givens: Float64Array;
  readonly y: Float64Array;
  /** The values of the player's nodes at the point last evaluated. */
  readonly values: Float64Array;

  constructor(
    readonly player: Player,
    variables: readonly VariableData[],
  ) {
    this.lower = Float64Array.from(player.variables, (j) => variables[j].lower);
    this.upper = Float64Array.from(player.variables, (j) => variables[j].upper);
    const { graph, cost, core, slope = core, rows } = player;
    this.order = reachable(graph, [cost, core, slope, ...rows.map((row) => row.node)]);
    this.givens = new Float64Array(player.givens.length);
    this.y = new Float64Array(player.variables.length);
    this.values = new Float64Array(player.graph.size);
  }

  /** Moves to the model's point `x`, at which the model's nodes have `nodeValues`. */
  moveTo(x: Float64Array, nodeValues: Float64Array): void {
    const { givens, variables } = this.player;
    for (let k = 0; k < givens.length; k++) this.givens[k] = nodeValues[givens[k]];
    for (let k = 0; k < variables.length; k++) this.y[k] = x[variables[k]];
  }

  /** Fills `values` and returns the core of the cost, or Infinity where the cost is undefined. */
  evaluate(y: ArrayLike<number>): number {
    const { graph, core, cost } = this.player;
    const values = evaluateNodes(graph, this.order, y, this.givens, this.values);
    return Number.isNaN(values[core]) || Number.isNaN(values[cost]) ? Infinity : values[core];
  }

  /** The violation of row `i` at the point last evaluated. */
  violation(i: number): number {
    const { node, lower, upper } = this.player.rows[i];
    const value = this.values[node];
    return Number.isNaN(value) ? Infinity : Math.max(lower - value, value - upper, 0);
  }

  largestViolation(): number {
    return this.player.rows.reduce((largest, _, i) => Math.max(largest, this.violation(i)), 0);
  }

  /** The largest difference of `other` from the player's choice, relative to each variable's size. */
  distanceTo(other: Float64Array): number {
    return this.y.reduce((most, y, k) => Math.max(most, Math.abs(other[k] - y) / (1 + Math.abs(y))), 0);
  }

  isAt(other: Float64Array): boolean {
    return this.distanceTo(other) <= SAME_POINT;
  }
}
