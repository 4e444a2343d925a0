import { GAP_TOLERANCE, UNRESOLVED } from "./tuning";

/**
 * The error that counts as none in a quantity whose terms have this size. As in the verifier there are two tests:
 * one that no change of units alters, and one in the model's own units, with room for what a solve cannot resolve.
 */
export function allowance(share: number, size: number): number {
  return Math.min(share * size, share + UNRESOLVED * size);
}

/** What must be gained on an objective with this value, and terms of this size, for the gain to count. */
export function leastGain(value: number, size: number): number {
  return Math.max(GAP_TOLERANCE * Math.abs(value), allowance(GAP_TOLERANCE, size));
}
