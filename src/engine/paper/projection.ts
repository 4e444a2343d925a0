import type { Iterate } from "./auxiliary";
import type { Merit, SearchRay, PaperStep } from "./search";

/** What Steps 1 and 2 give at one point. Its functions hold until the next projection. */
export interface Projected {
  readonly at: Iterate;
  readonly c: number;
  /** π of (2.13), indexed by row. */
  readonly pi: Float64Array;
  /** d₀ of (2.14). */
  readonly d0: Float64Array;
  readonly merit: Merit;
  /** The search of Step 3, along d = d₀ + d₁ of (2.15); undefined if (2.17) fails. */
  corrected(): SearchRay | undefined;
  /** The search of Step 4, along a direction q that leads into X₁ and down. */
  feasible(): SearchRay | undefined;
}

/** How the rows enter the projection P of (2.12): by an active set, or each by its weight. */
export interface Projection {
  /**
   * Steps 1 and 2 at the start, or at the end of the last step; undefined if the matrix cannot be factored.
   * The penalty of Step 5 is raised here, so that d₀ = 0 cannot occur with c too small.
   */
  project(at: Iterate, arrival?: PaperStep): Projected | undefined;
}
