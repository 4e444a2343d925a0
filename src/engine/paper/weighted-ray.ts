import { largest } from "../../linalg/largest";
import type { AuxiliaryProblem, Iterate, AuxiliaryPoint } from "./auxiliary";
import type { AuxiliaryKkt } from "./kkt";
import type { SearchRay } from "./search";
import { add, dot } from "../vectors";
import { WEIGHTED } from "./settings";

/**
 * The points along a direction of the weighted projection. They follow the arc on which √μ is linear: φ is
 * concave in y, w and √μ, so a step that its linear model allows stays in X₁. A point that fails is corrected
 * towards the linear model of the rows by corrections d₁, as in (2.15).
 */
export class WeightedRay implements SearchRay {
  readonly longest: number = 1;
  /** The first-order change of each row but the last. */
  private readonly change: Float64Array;

  /** The longest step leaves a share `margin` of the way to each row. */
  constructor(
    private readonly problem: AuxiliaryProblem,
    private readonly kkt: AuxiliaryKkt,
    private readonly at: Iterate,
    private readonly direction: Float64Array,
    margin: number,
    readonly descent: number,
    readonly shortest: number,
  ) {
    const mu = problem.size - 1;
    this.change = at.r.slice(0, -1).map((_, i) => problem.slope(at, i, direction));
    const fastest = this.change.reduce((most, change, i) => Math.max(most, change / -at.r[i]), 0);
    this.longest = (1 - margin) / Math.max(1 - margin, fastest, -direction[mu] / (2 * at.z[mu]));
  }

  *trials(length: number): Generator<AuxiliaryPoint, void> {
    const { problem, at, change } = this;
    const plain: Float64Array = this.direction.map((value) => length * value);
    let allowed: Float64Array = new Float64Array(change.length);
    let last: { error: Float64Array; left: Float64Array } | undefined;
    for (let k = 0, step = plain, before = Infinity; ; k++) {
      const trial = this.reach(step);
      yield trial;
      // The error of each linearised row, and the part of it that the step did not allow for, over the row's room.
      const [error, left] = [new Float64Array(change.length), new Float64Array(change.length)];
      for (let i = 0; i < change.length; i++) {
        error[i] = trial.r[i] - at.r[i] - problem.slope(at, i, step);
        left[i] = (error[i] - allowed[i]) / (at.r[i] + length * change[i]);
      }
      const size = largest(left);
      const isConverging = size < WEIGHTED.correctionGain * before && size > WEIGHTED.leastCorrection;
      if (k === WEIGHTED.mostCorrections || !isConverging) return;
      allowed = error;
      if (last) {
        // The corrections are a fixed-point iteration that converges only linearly. Anderson's secant step speeds it up.
        const gain = add(left, last.left, -1);
        allowed = add(error, add(error, last.error, -1), -dot(left, gain) / dot(gain, gain));
      }
      [before, last] = [size, { error, left }];
      step = add(
        plain,
        this.kkt.correction((i) => (i < allowed.length ? -allowed[i] : 0)),
      );
    }
  }

  private reach(step: Float64Array): AuxiliaryPoint {
    const z = add(this.at.z, step);
    const mu = z.length - 1;
    z[mu] = this.at.z[mu] * (1 + step[mu] / (2 * this.at.z[mu])) ** 2;
    return this.problem.evaluate(z);
  }
}
