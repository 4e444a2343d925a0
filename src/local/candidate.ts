import { TOLERANCE } from "../core/tolerances";
import type { Ending } from "../diagnose/explain";

/** Where an attempt ended, and what the verifier made of it. Its point is over the expanded problem. */
export interface Candidate extends Ending {
  /** True at a stationary point that is known not to be a minimum. */
  readonly saddle?: boolean;
  /** True if the pairs are known not to hold the objective back. */
  readonly isSlack?: boolean;
}

export function isSolved({ judged }: Candidate): boolean {
  return judged.stationarity !== "none";
}

/** By the test without units alone, so that the search takes the same course in any units. */
export function isFeasible(candidate: Candidate): boolean {
  return violationOf(candidate) <= TOLERANCE;
}

/** The worst violation, as a share of the terms of its own function. */
export function violationOf({ judged }: Candidate): number {
  return judged.breach?.share ?? 0;
}
