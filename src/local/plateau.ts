import type { Steps } from "../core/steps";
import { originOf } from "../core/units";
import type { Verdict } from "../verify/verifier";
import type { Candidate } from "./candidate";
import type { Instance } from "./instance";
import { PLATEAU } from "./settings";
import { solveFromSolution } from "./warm-start";

/** A barrier pushes a variable outwards for ever once its terms have died away. This brings such variables back. */
export function* leavePlateau(instance: Instance, end: Candidate): Steps<Candidate> {
  const { parameters, tolerance, monitor } = instance;
  let best = end;
  for (let round = 0; round < PLATEAU.rounds && !monitor.halt(); round++) {
    const { judged } = best;
    if (judged.imbalance?.kind !== "plateau") break;
    const x = turningPoint(instance, judged, judged.imbalance.variables);
    const found = yield* solveFromSolution(instance, { ...judged, x }, parameters, tolerance, true);
    if (instance.better(best, found) !== found) break;
    best = found;
  }
  return best;
}

/**
 * The point with each of the `variables` moved towards its origin, to where its slope in the Lagrangian changes sign.
 * They march in short steps, since each changes the others' slopes, and bisect once they have passed the place.
 */
function turningPoint(
  { forms, parameters }: Instance,
  judged: Verdict,
  variables: readonly number[],
): Float64Array {
  const { verifier, expanded } = forms;
  const x = judged.x.slice();
  const slopes = (): Float64Array => {
    verifier.measure(x, parameters);
    return verifier.gradient(-1, judged).total;
  };
  const before = slopes();
  let marchers = variables.map((j) => {
    const { lower, upper } = expanded.variables[j];
    const home = Math.min(upper, Math.max(lower, originOf(expanded.variables[j])));
    return { j, home, halvings: 0, stride: PLATEAU.stride as number, hasPassed: false };
  });
  while (marchers.length > 0) {
    for (const { j, home, halvings, stride } of marchers)
      x[j] = home + (judged.x[j] - home) / 2 ** (halvings + stride);
    const now = slopes();
    for (const marcher of marchers) {
      if (now[marcher.j] / before[marcher.j] < 0) marcher.hasPassed = true;
      else marcher.halvings += marcher.stride;
      if (marcher.hasPassed) marcher.stride /= 2;
    }
    marchers = marchers.filter(
      ({ halvings, stride }) => halvings < PLATEAU.halvings && stride > PLATEAU.accuracy,
    );
  }
  return x;
}
