import { Elimination } from "../../linalg/elimination";
import type { NewtonVectors } from "../iterate";
import type { Program } from "../program";
import { FINISH } from "../settings";
import { distance } from "../sides";
import type { WorkingSet } from "./working-set";

/**
 * The finishing steps from an earlier solution of an equilibrium: Newton's method on min(y, G) = 0. There are as many
 * equations as free unknowns, so a step needs no multipliers and no second derivatives.
 */
export class SquareSteps {
  private readonly elimination: Elimination;
  private readonly rowResidual: Float64Array;
  private readonly held: Int8Array;
  private readonly isLeftOut: Uint8Array;
  /** By pair: the Jacobian's entries for its slack w and for its variable y, both in the row of w; −1 if there is none. */
  private readonly slackEntry: Int32Array;
  private readonly ownEntry: Int32Array;

  constructor(
    private readonly program: Program,
    private readonly room: NewtonVectors,
  ) {
    const { functions, ySide, wSide, slackRow } = program;
    const { start, column } = functions.jacobianPattern;
    const entryOf = (p: number, side: number): number => {
      const i = slackRow[wSide[p] >> 1];
      if (i >= 0) for (let e = start[i]; e < start[i + 1]; e++) if (column[e] === side >> 1) return e;
      return -1;
    };
    this.elimination = new Elimination(functions.jacobianPattern, functions.n);
    this.rowResidual = room.residual.subarray(functions.n);
    this.held = new Int8Array(functions.n + functions.m);
    this.isLeftOut = new Uint8Array(functions.m);
    this.slackEntry = wSide.map((side, p) => entryOf(p, side));
    this.ownEntry = ySide.map((side, p) => entryOf(p, side));
  }

  /**
   * Gives each free slack the true value of its G. True if one is then negative, so
   * that its pair must change its branch.
   */
  correctSlacks({ active }: WorkingSet): boolean {
    const { wSide, slackRow } = this.program;
    const { at, slopes } = this.room;
    const { slackEntry } = this;
    const { x, rows } = at;
    let isCrossed = false;
    for (let p = 0; p < wSide.length; p++) {
      const w = wSide[p] >> 1;
      if (slackEntry[p] < 0 || active[w] !== 0) continue;
      x[w] -= rows[slackRow[w]] / slopes.jacobian[slackEntry[p]];
      rows[slackRow[w]] = 0;
      if (x[w] < 0) isCrossed = true;
    }
    return isCrossed;
  }

  /** Writes the Newton step for the residual in `room`. False if the equations are not square and regular. */
  solve({ active }: WorkingSet): boolean {
    const { wSide, slackRow, functions } = this.program;
    const { held, isLeftOut, slackEntry } = this;
    const { slopes, step } = this.room;
    if (active.includes(0, functions.n)) return false;
    this.steepen(active);
    held.set(active);
    isLeftOut.fill(0);
    // A free slack meets its row by itself, in `correctSlacks`. So no branch changes on a mere prediction.
    for (let p = 0; p < wSide.length; p++) {
      const w = wSide[p] >> 1;
      if (slackEntry[p] >= 0 && active[w] === 0) held[w] = isLeftOut[slackRow[w]] = 1;
    }
    step.fill(0, functions.n);
    return this.elimination.solve(slopes.jacobian, held, isLeftOut, this.rowResidual, step);
  }

  /**
   * A cost such as y² is flat where y enters, so Newton's method would overshoot far and return slowly. This makes each
   * G steep enough in its own y that its error alone calls for no long step. The change vanishes with the error.
   */
  private steepen(active: Int8Array): void {
    const { program, ownEntry, rowResidual } = this;
    const { ySide, wSide, slackRow } = program;
    const { at, slopes } = this.room;
    for (let p = 0; p < ySide.length; p++) {
      const e = ownEntry[p];
      if (e < 0 || active[wSide[p] >> 1] === 0) continue;
      const reach = FINISH.entryStep + distance(program, at.x, ySide[p]);
      const least = Math.abs(rowResidual[slackRow[wSide[p] >> 1]]) / reach;
      if (Math.abs(slopes.jacobian[e]) < least) slopes.jacobian[e] = slopes.jacobian[e] < 0 ? -least : least;
    }
  }
}
