import type { PaperOptions } from "../../core/paper-options";
import { AlgorithmA } from "./active-set";
import type { AuxiliaryProblem, Iterate } from "./auxiliary";
import { Bfgs } from "./bfgs";
import { Directions, type Projected } from "./directions";
import { search } from "./search";
import { add, dot, norm } from "./vectors";

/** The state of iteration k at the stop test of Step 2. */
export interface State extends Projected {
  /** L_k. */
  readonly rows: readonly number[];
  readonly c: number;
  /** The direction q of (2.16) at this point. Valid until the algorithm goes on. */
  readonly q: () => Float64Array;
  /** How this point was reached; absent at the start. */
  readonly arrival?: { readonly by: "step 3" | "step 4"; readonly length: number };
}

/** c_{k+1} of (2.22). */
function nextPenalty(c: number, estimates: Float64Array, { delta1, delta2 }: PaperOptions): number {
  const needed = estimates.reduce((most, value) => Math.max(most, -value), -Infinity) + delta1;
  return needed > c ? Math.max(needed, c + delta2) : c;
}

/**
 * Algorithm B from a point of X₁. It yields each iterate, and the caller applies the stop test d₀ = 0.
 * It ends by itself only where no step can be found.
 */
export function* algorithmB(
  problem: AuxiliaryProblem,
  start: Iterate,
  options: PaperOptions,
): Generator<State, void> {
  const { xi, sigma, upsilon, alpha, delta0, unit } = options;
  // Step 0.
  const B = new Bfgs(problem.size, options.b1);
  const algorithmA = new AlgorithmA(problem, options);
  const directions = new Directions(problem, B, options);
  let at = start;
  let c = options.c1;
  let arrival: State["arrival"];

  for (;;) {
    // Step 1. The penalty of Step 5 is raised here, so that d₀ = 0 cannot occur with c too small.
    const active = algorithmA.select(at);
    if (!active) return;
    const { rows, estimate } = active;
    c = nextPenalty(c, estimate.subarray(problem.p), options);

    // Step 2.
    const projected = directions.project(at, rows, c);
    if (!projected) return;
    const { pi, d0, rho } = projected;
    yield { ...projected, rows, c, arrival, q: (): Float64Array => directions.feasible(projected) };
    const d = directions.corrected(projected);
    const steep = rho >= xi * (Math.max(norm(d0), norm(d)) / unit) ** delta0; // (2.17)

    // Step 3.
    let step = steep ? search(problem, at, c, d, alpha * rho, sigma) : undefined;
    const by = step ? "step 3" : "step 4";

    // Step 4.
    if (!step && rho > 0) {
      const q = directions.feasible(projected);
      step = search(problem, at, c, q, -upsilon * dot(problem.gradient(at, c), q), Number.MIN_VALUE);
    }
    if (!step) return;

    // Step 5.
    const { next, length } = step;
    B.update(add(next.z, at.z, -1), add(problem.gradient(next, c, pi), problem.gradient(at, c, pi), -1));
    at = next;
    arrival = { by, length };
  }
}
