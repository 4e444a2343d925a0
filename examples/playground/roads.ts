/** Crossings in each row and column. Roads run east and south. */
export const SIDE = 6;

export interface Road {
  readonly from: number;
  readonly to: number;
  readonly minutes: number;
  readonly isTolled: boolean;
}

const rowOf = (crossing: number): number => Math.floor(crossing / SIDE);
const columnOf = (crossing: number): number => crossing % SIDE;
export const CROSSINGS = Array.from({ length: SIDE * SIDE }, (_, crossing) => crossing);

/** The times are made up. Every third road is a quick one with a toll. */
export const ROADS: readonly Road[] = CROSSINGS.flatMap((from) => [
  ...(columnOf(from) < SIDE - 1 ? [{ from, to: from + 1 }] : []),
  ...(rowOf(from) < SIDE - 1 ? [{ from, to: from + SIDE }] : []),
]).map(({ from, to }, k) => {
  const isTolled = k % 3 === 1;
  return { from, to, isTolled, minutes: isTolled ? 1 + (k % 2) : 4 + ((k * k + 3 * k) % 7) };
});
