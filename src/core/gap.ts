/**
 * The relative difference below which two objectives count as equal: in a proof, for a player and between two starts.
 * A leader can exploit its square root where two optima of a follower meet, so it is tighter than the verifier's 1e-6.
 */
export const RELATIVE_GAP = 1e-7;

/**
 * The largest gap that counts as closed beside `objective`. Near zero it is measured against `size`, the size of the
 * objective's terms. That may be a guess, so it counts up to 1 only: a wrong guess cannot widen the gap.
 */
export function allowedGap(objective: number, size: number): number {
  return RELATIVE_GAP * Math.max(Math.abs(objective), Math.min(1, size));
}
