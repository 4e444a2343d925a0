import type { ActiveSet } from "./finish";
import { T } from "./tuning";
import type { Interior } from "./interior";
import type { Point, Program, Side } from "./program";
import { boundOf, type Box, distance, signOf } from "./sides";

/** The finishing steps leave active constraints exact, so this need only cover rounding. */
const AT_BOUND = 1e-9;

/** The Program's bounds with one side of each pair held at zero: y where `holdsY` says so, otherwise w. */
export function branchBox(program: Program, holdsY: (pair: number) => boolean): Box {
  const box = { lower: program.lower.slice(), upper: program.upper.slice() };
  const isHeldAway = (side: Side): boolean =>
    box.lower[side >> 1] === box.upper[side >> 1] && box.lower[side >> 1] !== boundOf(program, side);
  for (let p = 0; p < program.ySide.length; p++) {
    let side = holdsY(p) ? program.ySide[p] : program.wSide[p];
    // The two halves of a box pair cannot both hold their shared variable.
    if (isHeldAway(side)) side = program.ySide[p] + program.wSide[p] - side;
    box.lower[side >> 1] = box.upper[side >> 1] = boundOf(program, side);
  }
  return box;
}

/** The branch that holds the smaller side of each pair. */
export function nearestBranch(program: Program, x: Float64Array, before?: Float64Array): Box {
  const ratio = (at: Float64Array, p: number): number =>
    distance(program, at, program.ySide[p]) / distance(program, at, program.wSide[p]);
  return branchBox(
    program,
    (p) => ratio(x, p) * (before ? (ratio(x, p) / ratio(before, p)) ** T.tapiaPair : 1) < 1,
  );
}

/** The bounds that a solution sits at, and the rows that have a multiplier there or are at a bound. */
export function activeSetAt(program: Program, { x, multipliers }: Point): ActiveSet {
  const { functions, lower, upper, rowLower, rowUpper } = program;
  const rows = new Float64Array(functions.m);
  const active = new Int8Array(x.length + rows.length);
  const sideOf = (value: number, from: number, to: number): number =>
    value - from <= AT_BOUND ? -1 : to - value <= AT_BOUND ? 1 : 0;
  functions.values(x, rows);
  for (let j = 0; j < x.length; j++) active[j] = sideOf(x[j], lower[j], upper[j]);
  for (let i = 0; i < rows.length; i++) {
    const pressed =
      multipliers[i] > AT_BOUND && rowUpper[i] < Infinity
        ? 1
        : multipliers[i] < -AT_BOUND && rowLower[i] > -Infinity
          ? -1
          : 0;
    active[x.length + i] = pressed || sideOf(rows[i], rowLower[i], rowUpper[i]);
  }
  return active;
}

export interface Snapshot {
  x: Float64Array;
  terms: Float64Array;
  pi: Float64Array;
  boundPi: Float64Array;
}
export function snapshot({ at, newton }: Interior): Snapshot {
  return { x: at.x.slice(), terms: at.terms.slice(), pi: newton.pi.slice(), boundPi: newton.boundPi.slice() };
}

/** The bounds and rows that are nearer to being active than their multipliers are to zero. */
export function activeSetOf({ merit, newton, at }: Interior, before?: Snapshot): ActiveSet {
  const n = at.x.length;
  const active = new Int8Array(n + at.rows.length);
  const isActive = (gap: number, pull: number, oldGap: number, oldPull: number): boolean =>
    gap <= 0 || (gap / pull) * (oldGap > 0 ? ((gap / pull) * (oldPull / oldGap)) ** T.tapia : 1) < T.actTol;
  for (let k = 0; k < merit.sideCount; k++) {
    const side = merit.sides[k];
    const pull = newton.boundPi[side];
    if (
      isActive(
        distance(merit.box, at.x, side),
        pull,
        before ? distance(merit.box, before.x, side) : 0,
        before?.boundPi[side] ?? 0,
      ) &&
      pull > newton.boundPi[side ^ 1]
    )
      active[side >> 1] = -signOf(side);
  }
  for (let t = 0; t < merit.rowTerms; t++) {
    const row = merit.row[t];
    if (
      merit.twoSided[t] ||
      (isActive(-at.terms[t], newton.pi[t], -(before?.terms[t] ?? 0), before?.pi[t] ?? 0) &&
        merit.sign[t] * newton.multipliers[row] > 0)
    )
      active[n + row] = merit.sign[t];
  }
  return active;
}
