// Data often holds numbers that stand for zero, such as cos(π/2) or the tail of a bell curve. They say nothing about
// units, and so many of them may be there that least squares takes the other terms for the outliers.
import { type Equations, missOf } from "../../linalg/least-squares";
import { NormalEquations } from "../../linalg/normal-equations";
import { bytes, floats, ints } from "../../linalg/storage";
import { NONE } from "../graph";

/** These are logarithms. A term is suspect if, as written, it is 10⁶ times smaller than the largest of its sum. */
const SUSPICIOUS = 13.8;
/** An objective's terms need not balance, and a penalty may dwarf a cost. There it takes 10¹³, which is rounding. */
const SUSPICIOUS_COST = 30;
/** A suspect is negligible if it stays 10⁴ times smaller in the units that the other terms give. */
const NEGLIGIBLE = 9.2;
/** A term that is 100 times the size of its sum has been outvoted by smaller ones. */
const OUTVOTED = 4.6;
/** The weight of a term under suspicion, which then counts only where no other does. */
const SUSPECT = 1e-6;

/** The equations that compare a term with a size that it cannot far exceed. Each misses by log(size / term). */
export interface Comparisons {
  readonly equation: Int32Array;
  /** The unknown of that size, or NONE if it is 1. The terms of an inner sum come after the term that holds it. */
  readonly sum: Int32Array;
}

/**
 * The equations of the terms that are negligible both as the model is written and in the units that its other terms
 * give. The second test clears a term that only looks small. Equations up to the weight `hint` have no say in it.
 */
export function negligibleTerms(
  equations: Equations,
  terms: Comparisons,
  unknowns: number,
  hint: number,
): Int32Array {
  const logs = sizesAsWritten(equations, terms, unknowns);
  const suspects = suspectTerms(equations, terms, logs);
  if (suspects.length === 0) return suspects;
  const weight = equations.weight.map((given) => (given > hint ? given : 0));
  for (const i of suspects) weight[i] *= SUSPECT;
  new NormalEquations({ ...equations, weight }, unknowns).solve(logs);
  return suspects.filter((i) => missOf(equations, i, logs) > NEGLIGIBLE);
}

/** A constant is spared if only one term would be left: in xy = 10⁻¹⁴ it is what gives that term its size. */
function suspectTerms(equations: Equations, { equation, sum }: Comparisons, logs: Float64Array): Int32Array {
  const { start, weight } = equations;
  const isSuspect = (i: number): boolean =>
    missOf(equations, i, logs) > (weight[i] < 1 ? SUSPICIOUS_COST : SUSPICIOUS);
  if (!equation.some(isSuspect)) return ints(0);
  const others = ints(logs.length);
  for (let k = 0; k < sum.length; k++) if (sum[k] !== NONE && !isSuspect(equation[k])) others[sum[k]]++;
  return equation.filter((i, k) => isSuspect(i) && !(others[sum[k]] === 1 && start[i + 1] - start[i] === 1));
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
