import type { ActiveSet } from "./finish";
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
export function nearestBranch(program: Program, x: Float64Array): Box {
  return branchBox(
    program,
    (p) => distance(program, x, program.ySide[p]) < distance(program, x, program.wSide[p]),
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

/** The bounds and rows that are nearer to being active than their multipliers are to zero. */
export function activeSetOf({ merit, newton, at }: Interior): ActiveSet {
  const n = at.x.length;
  const active = new Int8Array(n + at.rows.length);
  for (let k = 0; k < merit.sideCount; k++) {
    const side = merit.sides[k];
    const pull = newton.boundPi[side];
    if (distance(merit.box, at.x, side) < pull && pull > newton.boundPi[side ^ 1])
      active[side >> 1] = -signOf(side);
  }
  for (let t = 0; t < merit.rowTerms; t++) {
    const row = merit.row[t];
    if (merit.twoSided[t] || (-at.terms[t] < newton.pi[t] && merit.sign[t] * newton.multipliers[row] > 0))
      active[n + row] = merit.sign[t];
  }
  return active;
}
