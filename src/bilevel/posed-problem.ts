import type { PlayerConditions } from "../compile/players/conditions";
import { Expander } from "../compile/players/expansion";
import type { IntervalBox } from "../convexity/ranges";
import { evaluateNodes, reachable } from "../core/evaluate";
import { allowedGap } from "../core/gap";
import type { Node } from "../core/graph";
import type { VariableData } from "../core/problem";
import { ROUNDING, TOLERANCE } from "../core/tolerances";
import { allowance, leastSize } from "./allowance";
import { BILEVEL } from "./settings";

/** Another choice for a player. */
export interface Move {
  readonly y: Float64Array;
  /** For each of the player's rows, d(least core)/d(right-hand side). */
  readonly multipliers: Float64Array;
  /** True if the cost went on falling as far as the search looked. */
  readonly unbounded?: boolean;
}

export interface BestResponse extends Move {
  /** The core of the player's cost there, plus its violations of the rows at their multipliers. */
  readonly value: number;
}

/**
 * A player's own problem with the others' variables fixed at one point of the model. The core of its cost is the cost
 * without constants and without increasing functions around it, so both have the same minimisers.
 */
export class PosedProblem implements IntervalBox {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly order: Int32Array;
  readonly givens: Float64Array;
  readonly y: Float64Array;
  /** The values of the player's nodes at the point last evaluated. */
  readonly values: Float64Array;
  readonly units: Float64Array;
  /** The size of each row's terms, and of the core's, as of the last `measure`. */
  readonly rowSizes: Float64Array;
  coreSize = 0;
  /** The same for the derivative in each variable. */
  readonly slopeSizes: Float64Array;

  constructor(
    readonly player: PlayerConditions,
    variables: readonly VariableData[],
  ) {
    this.lower = Float64Array.from(player.variables, (j) => variables[j].lower);
    this.upper = Float64Array.from(player.variables, (j) => variables[j].upper);
    const { graph, cost, core, slope = core, rows } = player;
    this.order = reachable(graph, [cost, core, slope, ...rows.map((row) => row.node)]);
    this.givens = new Float64Array(player.givens.length);
    this.y = new Float64Array(player.variables.length);
    this.units = new Float64Array(player.variables.length);
    this.slopeSizes = new Float64Array(player.variables.length);
    this.rowSizes = new Float64Array(rows.length);
    this.values = new Float64Array(player.graph.size);
  }

  /** Moves to the model's point `x`, at which the model's nodes have `nodeValues`. */
  moveTo(x: Float64Array, nodeValues: Float64Array): void {
    const { givens, variables } = this.player;
    for (let k = 0; k < givens.length; k++) this.givens[k] = nodeValues[givens[k]];
    for (let k = 0; k < variables.length; k++) this.y[k] = x[variables[k]];
  }

  /**
   * Takes the model's units, and the sizes of the terms of its nodes. Those include the others' terms, so a cost whose
   * slope they have cancelled still has a size.
   */
  measure(units: Float64Array, nodeSizes: Float64Array): void {
    const { variables, gradient, rows, origin } = this.player;
    this.coreSize = 0;
    variables.forEach((j, k) => {
      this.units[k] = units[j];
      this.slopeSizes[k] = nodeSizes[gradient[k]];
      this.coreSize +=
        this.slopeSizes[k] * Math.min(leastSize(units[j], this.y[k]), this.upper[k] - this.lower[k]);
    });
    rows.forEach(({ node }, i) => (this.rowSizes[i] = nodeSizes[origin[node] as Node]));
  }

  /** The size of variable k where it has the value `at`. */
  sizeOf(k: number, at: number = this.y[k]): number {
    return this.units[k] + Math.abs(at);
  }

  /** The scale of the search along variable k: as `sizeOf`, but at least 1, in case the guessed unit is too small. */
  reachOf(k: number, at: number = this.y[k]): number {
    return Math.max(1, this.units[k]) + Math.abs(at);
  }

  /**
   * What a move to `other` must gain on a core of this value, for the gain to count: the relative gap, or what an error
   * in the others' choices that no solve can resolve would explain.
   */
  leastGain(core: number, other: Float64Array = this.y): number {
    const terms = this.y.reduce(
      (sum, y, k) => sum + this.slopeSizes[k] * (Math.abs(y) + Math.abs(other[k] - y)),
      0,
    );
    return Math.max(allowedGap(core, this.coreSize), BILEVEL.unresolved * terms);
  }

  /** Whether variable k is at the bound that lies `room` away. */
  isAtBound(k: number, room: number): boolean {
    return room <= allowance(TOLERANCE, leastSize(this.units[k], this.y[k]));
  }

  /** The bounds, with those that an affine row implies, as a total of flows has from the row that defines it. */
  hull(): IntervalBox {
    const { graph, rows } = this.player;
    if (rows.length === 0) return this;
    const [lower, upper] = [this.lower.slice(), this.upper.slice()];
    const nodes = rows.map(({ node }) => node);
    const expander = new Expander(
      graph,
      nodes,
      this.y.map(() => NaN),
      this.givens,
    );
    for (const row of rows) {
      const line = expander.expand(row.node);
      if (!line || line.nonlinear.size > 0) continue;
      // Each side of the row, as Σ sign · slope · y ≤ room. It bounds a term if all the others have a least value.
      for (const [sign, level] of [
        [1, row.upper],
        [-1, row.lower],
      ]) {
        const terms = Array.from(line.variables, ([k, slope]) => {
          const a = sign * slope;
          return { k, a, least: a * (a > 0 ? lower[k] : upper[k]) };
        });
        const open = terms.filter(({ least }) => least === -Infinity);
        const room = terms.reduce(
          (left, { least }) => left - (least > -Infinity ? least : 0),
          sign * (level - line.constant),
        );
        for (const { k, a, least } of open.length === 0 ? terms : open.length === 1 ? open : []) {
          // A loose bound of 1e30 must not round the others away.
          const own = least > -Infinity ? least : 0;
          const end = (room + own + ROUNDING * Math.abs(own)) / a;
          if (end >= lower[k] && end <= upper[k]) (a > 0 ? upper : lower)[k] = end;
        }
      }
    }
    return { lower, upper };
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

  /** The largest violation there, as a multiple of what the tolerance `share` allows. */
  excess(share: number): number {
    return this.rowSizes.reduce(
      (most, size, i) => Math.max(most, this.violation(i) / allowance(share, size) || 0),
      0,
    );
  }

  /** The largest difference of `other` from the player's choice, relative to each variable's size. */
  distanceTo(other: Float64Array, from: Float64Array = this.y): number {
    return from.reduce((most, y, k) => Math.max(most, Math.abs(other[k] - y) / this.sizeOf(k, y)), 0);
  }

  isAt(other: Float64Array): boolean {
    return this.y.every(
      (y, k) => Math.abs(other[k] - y) <= allowance(TOLERANCE, leastSize(this.units[k], this.y[k])),
    );
  }
}
