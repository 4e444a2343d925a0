import type { Problem } from "../core/problem";
import { bodyOf, type Presolve } from "./presolve";

/** A variable that the lowering adds: source = Σ sign·slack over the slacks of its row. */
export interface Slack {
  readonly row: number;
  readonly sign: 1 | -1;
  /** Before scaling. */
  readonly lower: number;
  readonly upper: number;
}

/** Where each part of a Problem stands in its Program. */
export interface Layout {
  /** The Problem's index of each free variable. The slacks follow these. */
  readonly variables: number[];
  /** The Program's index of each of the Problem's variables, or -1 for a fixed one. */
  readonly position: Int32Array;
  readonly slacks: Slack[];
  /** The source of each row. */
  readonly rows: number[];
  /** For each of the Program's pairs: its two Sides, and the Problem's pair that it is one half of. */
  readonly ySide: number[];
  readonly wSide: number[];
  readonly pairs: number[];
  /** Whether that half is the one at the upper bound. */
  readonly isAtUpper: boolean[];
}

/**
 * Makes every open pair a pair of bounds. A side that is not already a bound of one variable gets a
 * slack; a box pair becomes two pairs, with body = w⁺ − w⁻.
 */
export function layOut(problem: Problem, presolve: Presolve): Layout {
  const { lower, upper, sourceLower, sourceUpper, absorbed, open } = presolve;
  const position = new Int32Array(lower.length).fill(-1);
  const layout: Layout = {
    variables: [],
    position,
    slacks: [],
    rows: [],
    ySide: [],
    wSide: [],
    pairs: [],
    isAtUpper: [],
  };
  const { variables, slacks, rows } = layout;
  for (let j = 0; j < lower.length; j++) if (lower[j] < upper[j]) position[j] = variables.push(j) - 1;

  const keep = (source: number): void => {
    if (!absorbed[source] && (sourceLower[source] > -Infinity || sourceUpper[source] < Infinity))
      rows.push(source);
  };
  /** Adds a slack to the last row, and returns the Side of its lower bound. */
  const addSlack = (sign: 1 | -1, from: number, to: number): number =>
    2 * (variables.length + slacks.push({ row: rows.length - 1, sign, lower: from, upper: to }) - 1);
  const existingSide = (source: number, atUpper: boolean, value: number): number => {
    const side = presolve.sideAt(source, atUpper, value);
    return side < 0 ? -1 : 2 * position[side >> 1] + (side & 1);
  };

  for (let i = 0; i < problem.rows.length; i++) keep(i);
  problem.pairs.forEach((pair, p) => {
    const body = bodyOf(problem, p);
    const partner = body + 1;
    const atLower = open[2 * p] === 1;
    const atUpper = open[2 * p + 1] === 1;
    if (!atLower && !atUpper) {
      keep(body);
      keep(partner);
      return;
    }
    let yLower = atLower ? existingSide(partner, false, pair.lower) : 0;
    let yUpper = atUpper ? existingSide(partner, true, pair.upper) : 0;
    if (yLower < 0 || yUpper < 0) {
      rows.push(partner);
      yLower = addSlack(1, sourceLower[partner], sourceUpper[partner]);
      yUpper = yLower + 1;
    }
    const addPair = (y: number, w: number, isAtUpper: boolean): void => {
      layout.isAtUpper.push(isAtUpper);
      layout.ySide.push(y);
      layout.wSide.push(w);
      layout.pairs.push(p);
    };
    if (atLower !== atUpper) {
      const y = atLower ? yLower : yUpper;
      const w = existingSide(body, atUpper, 0);
      if (w >= 0 && w >> 1 !== y >> 1) return addPair(y, w, atUpper);
    }
    rows.push(body);
    if (atLower) addPair(yLower, addSlack(1, 0, Infinity), false);
    if (atUpper) addPair(yUpper, addSlack(-1, 0, Infinity), true);
  });
  return layout;
}
