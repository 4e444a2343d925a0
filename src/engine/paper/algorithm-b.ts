import type { PaperOptions } from "../../core/paper-options";
import { ActiveSetProjection } from "./active-set";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import { bfgs } from "./bfgs";
import { ExactHessian } from "./exact";
import type { Hessian } from "./metric";
import type { Projected, Projection } from "./projection";
import { search, type PaperStep } from "./search";
import { WeightedProjection } from "./weighted";

/** The state of iteration k at the stop test of Step 2. */
export interface PaperState extends Projected {
  /** How this point was reached; absent at the start. */
  readonly arrival?: PaperStep & { readonly by: "step 3" | "step 4" };
}

const HESSIANS: Record<
  Required<PaperOptions>["hessian"],
  (problem: AuxiliaryProblem, b1: number) => Hessian
> = {
  bfgs,
  exact: (problem) => new ExactHessian(problem, false),
  products: (problem) => new ExactHessian(problem, true),
};

const PROJECTIONS: Record<
  Required<PaperOptions>["projection"],
  new (problem: AuxiliaryProblem, B: Hessian, options: PaperOptions) => Projection
> = { "active-set": ActiveSetProjection, weighted: WeightedProjection };

/**
 * Algorithm B from a point of X₁. It yields each iterate, and the caller applies the stop test d₀ = 0.
 * It ends by itself only where no step can be found.
 */
export function* algorithmB(
  problem: AuxiliaryProblem,
  start: Iterate,
  options: Required<PaperOptions>,
): Generator<PaperState, void> {
  // Step 0.
  const B = HESSIANS[options.hessian](problem, options.b1);
  const projection = new PROJECTIONS[options.projection](problem, B, options);
  let at = start;
  let arrival: PaperState["arrival"];

  for (;;) {
    // Steps 1 and 2, after the updates of c and B that end Step 5.
    const projected = projection.project(at, arrival);
    if (!projected) return;
    yield { ...projected, arrival };
    const { c, merit } = projected;

    // Step 3.
    const fast = search(problem, at, c, merit, projected.corrected());

    // Step 4.
    const step = fast ?? search(problem, at, c, merit, projected.feasible());
    if (!step) return;

    // Step 5.
    at = step.next;
    arrival = { ...step, by: fast ? "step 3" : "step 4" };
  }
}
