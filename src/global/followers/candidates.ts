import { type Bounds, cut, isViolated, valueOf } from "../choices";
import type { BranchCandidate } from "../proof/branching";
import type { Envelopes } from "../proof/envelopes";
import type { LiftedProgram } from "../proof/formulation";
import { GLOBAL } from "../settings";
import type { NonlinearTerms } from "./nonlinear-terms";

/** The splits that a relaxation's point violates: of pairs and integers, or else of nonlinear terms, or else of products. */
export function candidatesAt(
  formulation: LiftedProgram,
  envelopes: Envelopes,
  terms: NonlinearTerms | undefined,
  values: Float64Array,
  bounds: Bounds,
  best: Float64Array | undefined,
): BranchCandidate[] {
  const splits = formulation.pairs.filter((split) => isViolated(split, values, GLOBAL.highsTolerance));
  for (const j of formulation.integers) {
    const below = Math.floor(values[j]);
    if (Math.min(values[j] - below, below + 1 - values[j]) > GLOBAL.solverError)
      splits.push(cut(formulation, j, below, below + 1));
  }
  const candidates = splits.map((split): BranchCandidate => ({
    split,
    distances: [valueOf(split.sides[0], values), valueOf(split.sides[1], values)],
  }));
  if (candidates.length > 0) return candidates;
  const ofTerms = terms?.cutsAt(formulation, values, bounds) ?? [];
  if (ofTerms.length > 0) return ofTerms;
  const cuts = envelopes.cutsAt(values, bounds);
  // Where a factor has its value at the best point, a cut there makes the planes exact on a whole ridge of optima.
  for (const { split, distances } of cuts) {
    const j = split.sides[0].quantity;
    const at = formulation.program.columns[j].integer ? NaN : (best?.[j] ?? NaN);
    const isInside = Math.min(at - bounds.lower[j], bounds.upper[j] - at) > GLOBAL.solverError;
    if (isInside && Math.abs(at - values[j]) <= GLOBAL.solverError)
      return [{ split: cut(formulation, j, at, at), distances }];
  }
  return cuts;
}
