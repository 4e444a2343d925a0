import { BILEVEL } from "./settings";

/**
 * The error that counts as none in a quantity whose terms have this size. As in the verifier there are two tests:
 * one that no change of units alters, and one in the model's own units, with room for what a solve cannot resolve.
 */
export function allowance(share: number, size: number): number {
  return Math.min(share * size, share + BILEVEL.unresolved * size);
}

/** The size of a variable, for a tolerance. Its unit is a guess and counts up to 1, so that it can only tighten. */
export function leastSize(unit: number, value: number): number {
  return Math.min(1, unit) + Math.abs(value);
}
