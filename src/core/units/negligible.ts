// Data often holds numbers that stand for zero, such as cos(π/2) or the tail of a bell curve. They say nothing about
// units, and so many of them may be there that least squares takes the other terms for the outliers.
import { type Equations, missOf } from "../../linalg/least-squares";
import { NormalEquations } from "../../linalg/normal-equations";
import { bytes, floats, ints } from "../../linalg/storage";
import { NONE } from "../graph";

/** The weight of a bound or a start: it may be a stand-in, and decides only what the functions leave open. */
export const HINT = 0.1;
/** These are logarithms. A term is suspect if, as written, it is 10⁶ times smaller than the largest of its sum. */
const SUSPICIOUS = 13.8;
/** A penalty may dwarf a cost, so for a variable's only term in an objective it takes 10¹³, which is rounding. */
const SUSPICIOUS_COST = 30;
/** A suspect is negligible if it stays 10⁴ times smaller in the units that the other terms give. */
const NEGLIGIBLE = 9.2;
/** A bound may be a stand-in, so it is believed only against a constant that is 10⁹·⁵ times smaller, also as written. */
const NEGLIGIBLE_BY_BOUNDS = 21.9;
/** A term that is 100 times the size of its sum has been outvoted by smaller ones. */
const OUTVOTED = 4.6;
/** The weight of an equation that is to count only where no other does. */
const SLIGHT = 1e-6;
/** The signs of a sum's terms, as bits. */
export const [PLUS, MINUS] = [1, 2];

/** The equations that compare a term with a size that it cannot far exceed. Each misses by log(size / term). */
export interface Comparisons {
  readonly equation: Int32Array;
  /** The unknown of that size, or NONE if it is 1. The terms of an inner sum come after the term that holds it. */
  readonly sum: Int32Array;
  readonly sign: Int32Array;
}

/**
 * The equations of the terms that are negligible both as the model is written and in the units that its other terms
 * give. The second test clears a term that only looks small. Hints have no say in it,
 * except that `bounds` may show that the constants of a network's balances are noise.
 */
export function negligibleTerms(
  equations: Equations,
  terms: Comparisons,
  bounds: Int32Array,
  unknowns: number,
): number[] {
  const logs = sizesAsWritten(equations, terms, unknowns);
  const below = (factor: number, among: number[]): number[] =>
    among.filter((i) => missOf(equations, i, logs) > factor);
  if (!terms.equation.some((i) => missOf(equations, i, logs) > SUSPICIOUS)) return [];
  const { suspects, cancellable } = suspectTerms(equations, terms, logs);
  if (suspects.length === 0) return [];
  const tiny = below(NEGLIGIBLE_BY_BOUNDS, cancellable);

  const weight = equations.weight.map((given) => (given > HINT ? given : 0));
  const normal = new NormalEquations({ ...equations, weight }, unknowns);
  for (const i of suspects) weight[i] *= SLIGHT;
  normal.solve(logs);
  const negligible = below(NEGLIGIBLE, suspects);
  if (bounds.length === 0 || below(NEGLIGIBLE, tiny).length === tiny.length) return negligible;

  for (const i of suspects) weight[i] /= SLIGHT;
  for (const i of negligible.concat(tiny)) weight[i] = 0;
  for (const i of bounds) weight[i] = SLIGHT;
  normal.solve(logs);
  return negligible.concat(below(NEGLIGIBLE_BY_BOUNDS, tiny));
}

/** The equations of the suspects, and among them the constants of sums whose other terms have both signs. */
function suspectTerms(
  equations: Equations,
  { equation, sum, sign }: Comparisons,
  logs: Float64Array,
): { suspects: number[]; cancellable: number[] } {
  const { start, column, weight } = equations;
  const misses = Float64Array.from(equation, (i) => missOf(equations, i, logs));
  const unknownsOf = (i: number): Int32Array => column.subarray(start[i], start[i + 1]);
  const [count, signs, hasLargeCost] = [ints(logs.length), bytes(logs.length), bytes(logs.length)];
  equation.forEach((i, k) => {
    if (sum[k] === NONE) return;
    count[sum[k]]++;
    if (misses[k] > SUSPICIOUS) return;
    signs[sum[k]] |= sign[k];
    if (weight[i] < 1) for (const j of unknownsOf(i)) hasLargeCost[j] = 1;
  });
  const found = { suspects: [] as number[], cancellable: [] as number[] };
  equation.forEach((i, k) => {
    if (misses[k] <= SUSPICIOUS) return;
    if (weight[i] < 1 && misses[k] <= SUSPICIOUS_COST && !unknownsOf(i).every((j) => hasLargeCost[j])) return;
    const isConstant = sum[k] !== NONE && start[i + 1] - start[i] === 1;
    // In xy = 10⁻¹⁴ the constant is all that gives the other term its size.
    if (isConstant && count[sum[k]] === 2) return;
    found.suspects.push(i);
    if (isConstant && signs[sum[k]] === (PLUS | MINUS)) found.cancellable.push(i);
  });
  return found;
}

/** With every variable at 1, and every sum as large as its largest term. */
function sizesAsWritten(
  equations: Equations,
  { equation, sum }: Comparisons,
  unknowns: number,
): Float64Array {
  const logs = floats(unknowns);
  const isSet = bytes(unknowns);
  for (let k = equation.length - 1; k >= 0; k--) {
    if (sum[k] === NONE) continue;
    const miss = missOf(equations, equation[k], logs);
    if (miss < 0 || !isSet[sum[k]]) logs[sum[k]] -= miss;
    isSet[sum[k]] = 1;
  }
  return logs;
}

/** Gives each sum that is far below one of its terms the size of the largest. False if there is none. */
export function raiseSums(equations: Equations, { equation, sum }: Comparisons, logs: Float64Array): boolean {
  const excess = (k: number): number =>
    sum[k] !== NONE && equations.weight[equation[k]] === 1 ? -missOf(equations, equation[k], logs) : 0;
  const raised = new Set<number>();
  for (let k = 0; k < sum.length; k++) if (excess(k) > OUTVOTED) raised.add(sum[k]);
  if (raised.size === 0) return false;
  for (let k = sum.length - 1; k >= 0; k--) if (raised.has(sum[k])) logs[sum[k]] += Math.max(0, excess(k));
  return true;
}
