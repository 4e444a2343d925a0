import { floats } from "../../linalg/storage";
import type { Interior } from "../interior/interior";
import type { Point, Program, Side } from "../program";
import { boundOf, type Box, distance, signOf } from "../sides";

/** The finishing steps leave active constraints exact, so this need only cover rounding. */
const AT_BOUND = 1e-9;
/** A trend is carried on for this many stages, and for more once ν is so small that the path has settled. */
const EARLY_TREND = 2;
const LATE_TREND = 4;
const SETTLED_NU = 1e-8;

/** For each variable and then each row: -1 held at its lower bound, 1 at its upper bound, 0 free. */
export type ActiveSet = Int8Array;

/** The Program's bounds with one side of each pair held at zero: y where `holdsY` says so, otherwise w. */
export function branchBox(program: Program, holdsY: (pair: number) => boolean): Box {
  const { ySide, wSide } = program;
  const box = { lower: program.lower.slice(), upper: program.upper.slice() };
  for (let p = 0; p < ySide.length; p++) {
    let side = holdsY(p) ? ySide[p] : wSide[p];
    // The two halves of a box pair cannot both hold their shared variable.
    if (isHeld(program, box, side ^ 1)) side = ySide[p] + wSide[p] - side;
    box.lower[side >> 1] = box.upper[side >> 1] = boundOf(program, side);
  }
  return box;
}

/** Whether a branch holds a side at zero. */
export function isHeld(program: Program, box: Box, side: Side): boolean {
  return box.lower[side >> 1] === box.upper[side >> 1] && box.lower[side >> 1] === boundOf(program, side);
}

/** The branch that holds the smaller side of each pair. */
export function nearestBranch(program: Program, x: Float64Array): Box {
  return branchBox(
    program,
    (p) => distance(program, x, program.ySide[p]) < distance(program, x, program.wSide[p]),
  );
}

/** The bounds that a solution sits at, and the rows that are at a bound or have a multiplier. */
export function activeSetAt(program: Program, { x, multipliers }: Point): ActiveSet {
  const { functions, lower, upper, rowLower, rowUpper } = program;
  const rows = new Float64Array(functions.m);
  const active = new Int8Array(x.length + rows.length);
  functions.values(x, rows);
  for (let j = 0; j < x.length; j++) active[j] = sideOf(x[j], lower[j], upper[j]);
  for (let i = 0; i < rows.length; i++) {
    const pressed = multipliers[i] > 0 ? rowUpper[i] : rowLower[i];
    const hasMultiplier = Math.abs(multipliers[i]) > AT_BOUND && Number.isFinite(pressed);
    active[x.length + i] = sideOf(hasMultiplier ? pressed : rows[i], rowLower[i], rowUpper[i]);
  }
  return active;
}

function sideOf(value: number, lower: number, upper: number): number {
  return value - lower <= AT_BOUND ? -1 : upper - value <= AT_BOUND ? 1 : 0;
}

/**
 * Tells from the path which constraints and which sides of the pairs go to zero. It compares a gap with
 * its multiplier, or one side with the other, and carries on the trend since the last centred point.
 * The trend does not depend on units, so it is right where a small value is not a zero.
 */
export class Identifier {
  /** The ratios of the bounds, then the terms, at the last centred point and at the one before. */
  private ratios: Float64Array | undefined;
  private earlier: Float64Array | undefined;

  constructor(private readonly interior: Interior) {}

  /** Takes note of a new centred point. */
  observe(): void {
    const { sideCount, count } = this.interior.merit;
    const ratios = this.earlier ?? floats(sideCount + count);
    for (let k = 0; k < ratios.length; k++) ratios[k] = this.ratio(k);
    [this.earlier, this.ratios] = [this.ratios, ratios];
  }

  branch(): Box {
    const { program, sideCount, rowTerms } = this.interior.merit;
    return branchBox(program, (p) => this.vanishes(sideCount + rowTerms + p));
  }

  activeSet(): ActiveSet {
    const { merit, pi, newton, at } = this.interior;
    const n = at.x.length;
    const active = new Int8Array(n + at.rows.length);
    for (let k = 0; k < merit.sideCount; k++) {
      const side = merit.sides[k];
      if (this.vanishes(k) && pi.bound[side] > pi.bound[side ^ 1]) active[side >> 1] = -signOf(side);
    }
    for (let t = 0; t < merit.rowTerms; t++) {
      const row = merit.row[t];
      if (this.vanishes(merit.sideCount + t) && merit.sign[t] * newton.rowMultipliers[row] > 0)
        active[n + row] = merit.sign[t];
    }
    return active;
  }

  private vanishes(k: number): boolean {
    const ratio = this.ratios?.[k] ?? 1;
    const before = this.earlier?.[k] ?? 0;
    const trend = before > 0 ? ratio / before : 1;
    return ratio * trend ** (this.interior.merit.nu > SETTLED_NU ? EARLY_TREND : LATE_TREND) < 1;
  }

  /** Gap over multiplier for a bound or a row, and y over w for a pair. */
  private ratio(k: number): number {
    const { merit, pi, at } = this.interior;
    if (k < merit.sideCount) return distance(merit.box, at.x, merit.sides[k]) / pi.bound[merit.sides[k]];
    const t = k - merit.sideCount;
    if (t < merit.rowTerms) return at.slack[t] / pi.term[t];
    const { ySide, wSide } = merit.program;
    return distance(merit.box, at.x, ySide[merit.row[t]]) / distance(merit.box, at.x, wSide[merit.row[t]]);
  }
}
