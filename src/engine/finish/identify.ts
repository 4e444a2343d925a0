import { copyOf, floats } from "../../wasm/storage";
import type { InteriorPoint } from "../interior/interior";
import type { Point, Program, Side } from "../program";
import { boundOf, type Box, distance, signOf } from "../sides";
import { FINISH } from "../settings";

/** For each variable and then each row: -1 held at its lower bound, 1 at its upper bound, 0 free. */
export type ActiveSides = Int8Array;

/** The Program's bounds with one side of each pair held at zero: y where `holdsY` says so, otherwise w. */
export function branchBox(program: Program, holdsY: (pair: number) => boolean): Box {
  const { ySide, wSide } = program;
  const box = { lower: copyOf(program.lower), upper: copyOf(program.upper) };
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
export function activeSetAt(program: Program, { x, multipliers }: Point): ActiveSides {
  const { functions, lower, upper, rowLower, rowUpper } = program;
  const rows = floats(functions.m);
  const active = new Int8Array(x.length + rows.length);
  functions.values(x, rows);
  for (let j = 0; j < x.length; j++) active[j] = sideOf(x[j], lower[j], upper[j]);
  for (let i = 0; i < rows.length; i++) {
    const pressed = multipliers[i] > 0 ? rowUpper[i] : rowLower[i];
    const hasMultiplier = Math.abs(multipliers[i]) > FINISH.atBound && Number.isFinite(pressed);
    active[x.length + i] = sideOf(hasMultiplier ? pressed : rows[i], rowLower[i], rowUpper[i]);
  }
  return active;
}

function sideOf(value: number, lower: number, upper: number): number {
  return value - lower <= FINISH.atBound ? -1 : upper - value <= FINISH.atBound ? 1 : 0;
}

/**
 * Predicts the active set and the branch from the path, by indicators like Tapia's. It compares a distance with its
 * multiplier, or one side of a pair with the other, and extrapolates that ratio from the last two centred points. The
 * trend does not depend on units, so it is right where a small value is not a zero.
 */
export class Identifier {
  /** The ratios of the bounds, then the terms, at the last centred point and at the one before. */
  private ratios: Float64Array | undefined;
  private earlier: Float64Array | undefined;

  constructor(
    private readonly program: Program,
    readonly interior: InteriorPoint,
  ) {}

  /** Takes note of a new centred point: of gap over multiplier for a bound or a row, and of y over w for a pair. */
  observe(): void {
    const { stage, at, newton } = this.interior;
    const { sides, sideCount, rowTerms, count, row, ySide, wSide } = stage;
    const { bound, term } = newton.state.pi;
    const { x, slack } = at;
    const ratios = this.earlier ?? floats(sideCount + count);
    for (let k = 0; k < sideCount; k++) ratios[k] = distance(stage, x, sides[k]) / bound[k];
    for (let t = 0; t < rowTerms; t++) ratios[sideCount + t] = slack[t] / term[t];
    for (let t = rowTerms; t < count; t++)
      ratios[sideCount + t] = distance(stage, x, ySide[row[t]]) / distance(stage, x, wSide[row[t]]);
    [this.earlier, this.ratios] = [this.ratios, ratios];
  }

  branch(): Box {
    const { sideCount, rowTerms, nu } = this.interior.stage;
    return branchBox(this.program, (p) => this.vanishes(sideCount + rowTerms + p, nu));
  }

  activeSet(): ActiveSides {
    const { stage, newton, at } = this.interior;
    const { sides, sideCount, rowTerms, row, sign, nu } = stage;
    const { bound, rows } = newton.state.pi;
    const n = at.x.length;
    const active = new Int8Array(n + rows.length);
    for (let k = 0; k < sideCount; k++) {
      const other = k + signOf(sides[k]);
      const rival = other >= 0 && other < sideCount && sides[other] === (sides[k] ^ 1) ? bound[other] : 0;
      if (bound[k] > rival && this.vanishes(k, nu)) active[sides[k] >> 1] = -signOf(sides[k]);
    }
    for (let t = 0; t < rowTerms; t++)
      if (sign[t] * rows[row[t]] > 0 && this.vanishes(sideCount + t, nu)) active[n + row[t]] = sign[t];
    return active;
  }

  private vanishes(k: number, nu: number): boolean {
    const ratio = this.ratios?.[k] ?? 1;
    const before = this.earlier?.[k] ?? 0;
    const trend = before > 0 ? ratio / before : 1;
    return ratio * trend ** (nu > FINISH.settledNu ? FINISH.earlyTrend : FINISH.lateTrend) < 1;
  }
}
