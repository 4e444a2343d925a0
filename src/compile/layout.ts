import type { Problem } from "../core/problem";
import { FloatList, IntList } from "../wasm/lists";
import { ints } from "../wasm/storage";
import { bodyOf, type Presolve } from "./presolve";

/** The variables that the lowering adds, by column: a row's source = Σ sign·slack over the slacks of that row. */
export interface Slacks {
  readonly row: Int32Array;
  readonly sign: Int32Array;
  /** Before scaling. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Where each part of a Problem stands in its Program. */
export interface Layout {
  /** The Problem's index of each free variable. The slacks follow these. */
  readonly variables: Int32Array;
  /** The Program's index of each of the Problem's variables, or -1 for a fixed one. */
  readonly position: Int32Array;
  readonly slacks: Slacks;
  /** The source of each row. */
  readonly rows: Int32Array;
  /** For each of the Program's pairs: its two Sides, and the Problem's pair that it is one half of. */
  readonly ySide: Int32Array;
  readonly wSide: Int32Array;
  readonly pairs: Int32Array;
  /** 1 if that half is the one at the upper bound. */
  readonly isAtUpper: Int32Array;
}

/**
 * Makes every open pair a pair of bounds. A side that is not already a bound of one variable gets a
 * slack; a box pair becomes two pairs, with body = w⁺ − w⁻.
 */
export function layOut(problem: Problem, presolve: Presolve): Layout {
  const { lower, upper, sourceLower, sourceUpper, absorbed, open } = presolve;
  const position = ints(lower.length).fill(-1);
  const [variables, rows] = [new IntList(lower.length), new IntList(sourceLower.length)];
  const byPair = (): IntList => new IntList(problem.pairs.length);
  const [slackRow, slackSign, ySide, wSide, pairs, halves] = Array.from({ length: 6 }, byPair);
  const [slackLower, slackUpper] = [new FloatList(problem.pairs.length), new FloatList(problem.pairs.length)];
  for (let j = 0; j < lower.length; j++) {
    if (!(lower[j] < upper[j])) continue;
    position[j] = variables.length;
    variables.push(j);
  }

  const addRow = (source: number): void => {
    if (!absorbed[source] && (sourceLower[source] > -Infinity || sourceUpper[source] < Infinity))
      rows.push(source);
  };
  /** Adds a slack to the last row, and returns the Side of its lower bound. */
  const addSlack = (sign: 1 | -1, from: number, to: number): number => {
    slackRow.push(rows.length - 1);
    slackSign.push(sign);
    slackLower.push(from);
    slackUpper.push(to);
    return 2 * (variables.length + slackRow.length - 1);
  };
  const addPair = (p: number, y: number, w: number, isAtUpper: boolean): void => {
    halves.push(isAtUpper ? 1 : 0);
    ySide.push(y);
    wSide.push(w);
    pairs.push(p);
  };
  const existingSide = (source: number, atUpper: boolean, value: number): number => {
    const side = presolve.sideAt(source, atUpper, value);
    return side < 0 ? -1 : 2 * position[side >> 1] + (side & 1);
  };

  for (let i = 0; i < problem.rows.length; i++) addRow(i);
  problem.pairs.forEach((pair, p) => {
    const body = bodyOf(problem, p);
    const partner = body + 1;
    const atLower = open[2 * p] === 1;
    const atUpper = open[2 * p + 1] === 1;
    if (!atLower && !atUpper) {
      addRow(body);
      addRow(partner);
      return;
    }
    let yLower = atLower ? existingSide(partner, false, pair.lower) : 0;
    let yUpper = atUpper ? existingSide(partner, true, pair.upper) : 0;
    if (yLower < 0 || yUpper < 0) {
      rows.push(partner);
      yLower = addSlack(1, sourceLower[partner], sourceUpper[partner]);
      yUpper = yLower + 1;
    }
    if (atLower !== atUpper) {
      const y = atLower ? yLower : yUpper;
      const w = existingSide(body, atUpper, 0);
      if (w >= 0 && w >> 1 !== y >> 1) return addPair(p, y, w, atUpper);
    }
    rows.push(body);
    if (atLower) addPair(p, yLower, addSlack(1, 0, Infinity), false);
    if (atUpper) addPair(p, yUpper, addSlack(-1, 0, Infinity), true);
  });
  return {
    variables: variables.view(),
    position,
    slacks: {
      row: slackRow.view(),
      sign: slackSign.view(),
      lower: slackLower.view(),
      upper: slackUpper.view(),
    },
    rows: rows.view(),
    ySide: ySide.view(),
    wSide: wSide.view(),
    pairs: pairs.view(),
    isAtUpper: halves.view(),
  };
}
