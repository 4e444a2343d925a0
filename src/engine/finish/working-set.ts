import { bytes } from "../../wasm/storage";
import type { ProgramSlopes, Sample } from "../iterate";
import { rowChange } from "../portable/slopes";
import type { Program, Side } from "../program";
import { type Box, distance, signOf } from "../sides";
import { type ActiveSides, branchBox, isHeld } from "./identify";
import { FINISH } from "../settings";

/**
 * "guessed" comes from a path that could go on instead. "inherited" is that of a solution for other parameters, and
 * "tracked" that of the last one, in the same scales.
 */
type Origin = "guessed" | "inherited" | "tracked";

/** The branch and the active set of the finishing steps, with the rules that change them. */
export class WorkingSet {
  /** Counts the changes made so far. */
  changes = 0;
  private readonly swaps: Uint8Array;

  /** `maySwap` says that `box` is a branch of the Program's pairs, and may be left for another. */
  constructor(
    private readonly program: Program,
    public box: Box,
    readonly active: ActiveSides,
    maySwap: boolean,
    readonly origin: Origin = "guessed",
  ) {
    const { ySide, wSide, isFlat } = program;
    this.swaps = bytes(maySwap ? ySide.length : 0);
    // An equilibrium has as many equations as unknowns. Holding both sides of a pair would be one too many.
    if (isFlat)
      for (let p = 0; p < this.swaps.length; p++) {
        if (this.isActive(ySide[p])) active[ySide[p] >> 1] = 0;
        if (this.isActive(wSide[p])) active[wSide[p] >> 1] = 0;
      }
  }

  get isInherited(): boolean {
    return this.origin !== "guessed";
  }

  /** Puts each held variable on its bound, and holds each one that has crossed a bound. */
  clamp(x: Float64Array): void {
    if (this.program.isFlat) this.swapCrossed(x);
    const { lower, upper } = this.box;
    for (let j = 0; j < x.length; j++) {
      if (x[j] < lower[j] || lower[j] === upper[j]) this.set(j, -1);
      else if (x[j] > upper[j]) this.set(j, 1);
      if (this.active[j] !== 0) x[j] = this.active[j] < 0 ? lower[j] : upper[j];
    }
  }

  /** The ratio test for the step −d. It holds the first bound or row in the way, and gives the share of the step up to it. */
  holdFirstInWay({ x, rows }: Sample, slopes: ProgramSlopes, d: Float64Array): number {
    const { active, box } = this;
    const { rowLower, rowUpper } = this.program;
    const n = x.length;
    let first = { share: 1, k: -1, side: 0 };
    for (let k = 0; k < active.length; k++) {
      if (active[k] !== 0) continue;
      const rise = -(k < n ? d[k] : rowChange(slopes, k - n, d));
      const bound = k < n ? (rise > 0 ? box.upper : box.lower)[k] : (rise > 0 ? rowUpper : rowLower)[k - n];
      const share = (bound - (k < n ? x[k] : rows[k - n])) / rise;
      if (rise !== 0 && share < first.share) first = { share, k, side: Math.sign(rise) };
    }
    if (first.k >= 0) this.set(first.k, first.side);
    return Math.max(0, first.share);
  }

  /** Takes in the rows that are violated, and lets go of those whose multiplier has the wrong sign. */
  reviseRows(rows: Float64Array, multipliers: Float64Array, slack: number, mayRelease: boolean): void {
    const { rowLower, rowUpper, lower } = this.program;
    for (let i = 0; i < rows.length; i++) {
      const k = lower.length + i;
      const isWrong = this.active[k] * multipliers[i] < 0;
      if (rowLower[i] === rowUpper[i]) this.active[k] = 1;
      else if (this.active[k] === 0 || isWrong) {
        multipliers[i] = 0;
        if (this.active[k] === 0 || mayRelease)
          this.set(k, rows[i] > rowUpper[i] + slack ? 1 : rows[i] < rowLower[i] - slack ? -1 : 0);
      }
    }
  }

  /** Lets go of each variable that `gradient`, the Lagrangian's, pulls away from its bound. */
  releaseBounds(gradient: Float64Array, slack: number): void {
    const { lower, upper } = this.box;
    for (let j = 0; j < lower.length; j++)
      if (lower[j] < upper[j] && this.active[j] * gradient[j] > slack) this.set(j, 0);
  }

  /** Lets go of each inequality that `should` names, by its place in `active`; false if there is none. */
  releaseWhere(should: (k: number) => boolean): boolean {
    const { lower, upper } = this.box;
    const { rowLower, rowUpper } = this.program;
    const before = this.changes;
    for (let k = 0, n = lower.length; k < this.active.length; k++)
      if ((k < n ? lower[k] < upper[k] : rowLower[k - n] < rowUpper[k - n]) && should(k)) this.set(k, 0);
    return this.changes > before;
  }

  /** Changes the branch of each biactive pair whose held side has a multiplier of the wrong sign; false if there is none. */
  swapBiactive(gradient: Float64Array, slack: number): boolean {
    const { program, box, swaps } = this;
    const { ySide, wSide } = program;
    const swapped: number[] = [];
    for (let p = 0; p < swaps.length; p++) {
      const held = isHeld(program, box, ySide[p]) ? ySide[p] : wSide[p];
      const isWrong =
        this.isActive(ySide[p] + wSide[p] - held) && signOf(held) * gradient[held >> 1] < -slack;
      if (isWrong && swaps[p] < FINISH.mostSwaps) swapped.push(p);
    }
    if (swapped.length > 0) this.swap(swapped);
    return swapped.length > 0;
  }

  private swapCrossed(x: Float64Array): void {
    const { program, swaps } = this;
    const { ySide, wSide } = program;
    let swapped: number[] | undefined;
    for (let p = 0; p < swaps.length; p++) {
      if (Math.min(distance(program, x, ySide[p]), distance(program, x, wSide[p])) >= 0) continue;
      const free = isHeld(program, this.box, ySide[p]) ? wSide[p] : ySide[p];
      if (swaps[p] < FINISH.mostFlatSwaps && distance(program, x, free) < -FINISH.acrossBound)
        (swapped ??= []).push(p);
    }
    if (swapped) this.swap(swapped);
  }

  private swap(pairs: readonly number[]): void {
    const { program, box, swaps } = this;
    const isSwapped = bytes(swaps.length);
    for (const p of pairs) isSwapped[p] = ++swaps[p];
    const next = branchBox(program, (p) => isHeld(program, box, program.ySide[p]) === !isSwapped[p]);
    for (let j = 0; j < next.lower.length; j++)
      if (box.lower[j] === box.upper[j] && next.lower[j] < next.upper[j]) this.active[j] = 0;
    this.box = next;
    this.changes += pairs.length;
  }

  private isActive(side: Side): boolean {
    const { program, box } = this;
    // A variable that the branch fixes is marked as at its lower bound, also where it is held at its upper one.
    if (box.lower[side >> 1] === box.upper[side >> 1]) return isHeld(program, box, side);
    return this.active[side >> 1] === -signOf(side);
  }

  private set(k: number, state: number): void {
    if (this.active[k] !== state) this.changes++;
    this.active[k] = state;
  }
}
