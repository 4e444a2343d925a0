import type { Steps } from "../../core/steps";
import { type Bounds, valueOf, violationOf } from "../choices";
import { GLOBAL } from "../settings";
import type { LiftedProgram } from "./formulation";
import type { Relaxation } from "./relaxation";

/** A feasibility pump: Frank-Wolfe steps on the sum of the pairs' products, which bring a point nearer to satisfying them. */
export function* pump(
  formulation: LiftedProgram,
  relaxation: Relaxation,
  bounds: Bounds,
  from: Float64Array,
): Steps<Float64Array> {
  const { pairs } = formulation;
  const sides = pairs.flatMap((split) => split.sides);
  const gapAt = (values: Float64Array): number =>
    pairs.reduce((sum, split) => sum + violationOf(split, values), 0);
  let values = from;
  for (let k = 0; k < GLOBAL.pumpSteps && gapAt(values) > GLOBAL.highsTolerance; k++) {
    // The slope of a product in one side is the other side.
    const slopes = formulation.costOf(sides, (s) => Math.max(0, valueOf(sides[s ^ 1], values)));
    const next = (yield* relaxation.minimise(slopes, bounds)).values;
    if (!next || (k > 0 && gapAt(next) >= gapAt(values))) break;
    values = next;
  }
  return values;
}
