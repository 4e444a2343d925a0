import { RELATIVE_GAP } from "../core/gap";
import { BILEVEL } from "./settings";

/**
 * The error that counts as none in a quantity whose terms have this size. As in the verifier there are two tests:
 * one that no change of units alters, and one in the model's own units, with room for what a solve cannot resolve.
 */
export function allowance(share: number, size: number): number {
  return Math.min(share * size, share + BILEVEL.unresolved * size);
}

/** What must be gained on an objective with this value, and terms of this size, for the gain to count. */
export function leastGain(value: number, size: number): number {
  return Math.max(RELATIVE_GAP * Math.abs(value), allowance(RELATIVE_GAP, size));
}
