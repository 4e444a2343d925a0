// Data often holds numbers that stand for zero, such as cos(π/2) or the tail of a bell curve. They say nothing about
// units, and so many of them may be there that least squares takes the other terms for the outliers.
import { type Equations, missOf } from "../../linalg/portable/least-squares";
import { IntList } from "../../wasm/lists";
import { bytes, floats, type Floats, type int, ints, type Ints } from "../../wasm/machine";
import { normalEquations, solveNormal } from "../../linalg/portable/normal-equations";
import { NONE } from "./nodes";

/** The weight of a bound or a start: it may be a stand-in, and decides only what the functions leave open. */
export const HINT = 0.1;
/** These are logarithms. A term is suspect if, as written, it is 10⁶ times smaller than the largest of its sum. */
const SUSPICIOUS = 13.8;
/** A penalty may dwarf a cost, so for a variable's only term in an objective it takes 10¹³, which is rounding. */
const SUSPICIOUS_COST: number = 30;
/** A suspect is negligible if it stays 10⁴ times smaller in the units that the other terms give. */
const NEGLIGIBLE = 9.2;
/** A bound may be a stand-in, so it is believed only against a constant that is 10⁹·⁵ times smaller, also as written. */
const NEGLIGIBLE_BY_BOUNDS = 21.9;
/** A term that is 100 times the size of its sum has been outvoted by smaller ones. */
const OUTVOTED = 4.6;
/** The weight of an equation that is to count only where no other does. */
const SLIGHT = 1e-6;
/** The signs of a sum's terms, as bits. */
export const PLUS: int = 1;
export const MINUS: int = 2;

/** The equations of a Balance. */
export interface Comparisons {
  readonly unknowns: int;
  readonly equations: Equations;
  readonly weight: Floats;
  /** Those that come from the variables' bounds. */
  readonly bounds: Ints;
  /** Those that compare a term with a size that it cannot far exceed. Each misses by log(size / term). */
  readonly equation: Ints;
  /** The unknown of that size, or NONE if it is 1. The terms of an inner sum come after the term that holds it. */
  readonly sum: Ints;
  readonly sign: Ints;
}

/**
 * Takes the weight from the terms that are negligible both as the model is written and in the units that its other
 * terms give. The second test clears a term that only looks small. Hints have no say in it,
 * except that the bounds may show that the constants of a network's balances are noise.
 */
export function dropNegligible(stated: Comparisons): void {
  const { equations, bounds } = stated;
  const logs = sizesAsWritten(stated);
  if (below(equations, logs, SUSPICIOUS, stated.equation).length === 0) return;
  const cancellable = new IntList();
  const suspects = suspectTerms(stated, logs, cancellable);
  const normal = suspects.length > 0 ? normalEquations(equations, stated.unknowns) : null;
  if (!normal) return;
  const tiny = below(equations, logs, NEGLIGIBLE_BY_BOUNDS, cancellable.view());

  const weight = floats(stated.weight.length);
  for (let i = 0; i < weight.length; i++) if (stated.weight[i] > HINT) weight[i] = stated.weight[i];
  for (let k = 0; k < suspects.length; k++) weight[suspects[k]] *= SLIGHT;
  solveNormal(normal, equations, weight, logs);
  const negligible = below(equations, logs, NEGLIGIBLE, suspects);
  setWeights(stated.weight, negligible, 0);
  if (bounds.length === 0 || below(equations, logs, NEGLIGIBLE, tiny).length === tiny.length) return;

  for (let k = 0; k < suspects.length; k++) weight[suspects[k]] /= SLIGHT;
  setWeights(weight, negligible, 0);
  setWeights(weight, tiny, 0);
  setWeights(weight, bounds, SLIGHT);
  solveNormal(normal, equations, weight, logs);
  setWeights(stated.weight, below(equations, logs, NEGLIGIBLE_BY_BOUNDS, tiny), 0);
}

/** Those of some equations whose terms are further below their sums than this logarithm. */
function below(equations: Equations, logs: Floats, factor: number, among: Ints): Ints {
  const found = new IntList();
  for (let k = 0; k < among.length; k++) if (missOf(equations, among[k], logs) > factor) found.push(among[k]);
  return found.view();
}

function setWeights(weight: Floats, among: Ints, value: number): void {
  for (let k = 0; k < among.length; k++) weight[among[k]] = value;
}

/** The equations of the suspects. `cancellable` gets those that are constants of sums whose other terms have both signs. */
function suspectTerms(stated: Comparisons, logs: Floats, cancellable: IntList): Ints {
  const { equations, equation, sum, sign, weight } = stated;
  const { start, column } = equations;
  const count = ints(logs.length);
  const signs = bytes(logs.length);
  const hasLargeCost = bytes(logs.length);
  for (let k = 0; k < equation.length; k++) {
    const i = equation[k];
    if (sum[k] === NONE) continue;
    count[sum[k]]++;
    if (missOf(equations, i, logs) > SUSPICIOUS) continue;
    signs[sum[k]] |= sign[k];
    if (weight[i] < 1) for (let e = start[i]; e < start[i + 1]; e++) hasLargeCost[column[e]] = 1;
  }
  const suspects = new IntList();
  for (let k = 0; k < equation.length; k++) {
    const i = equation[k];
    const miss = missOf(equations, i, logs);
    if (miss <= SUSPICIOUS) continue;
    let isOnlyCost = false;
    for (let e = start[i]; e < start[i + 1]; e++) if (!hasLargeCost[column[e]]) isOnlyCost = true;
    if (weight[i] < 1 && miss <= SUSPICIOUS_COST && isOnlyCost) continue;
    const isConstant = sum[k] !== NONE && start[i + 1] - start[i] === 1;
    // In xy = 10⁻¹⁴ the constant is all that gives the other term its size.
    if (isConstant && count[sum[k]] === 2) continue;
    suspects.push(i);
    if (isConstant && signs[sum[k]] === (PLUS | MINUS)) cancellable.push(i);
  }
  return suspects.view();
}

/** With every variable at 1, and every sum as large as its largest term. */
function sizesAsWritten(stated: Comparisons): Floats {
  const { equations, equation, sum } = stated;
  const logs = floats(stated.unknowns);
  const isSet = bytes(stated.unknowns);
  for (let k = equation.length - 1; k >= 0; k--) {
    if (sum[k] === NONE) continue;
    const miss = missOf(equations, equation[k], logs);
    if (miss < 0 || !isSet[sum[k]]) logs[sum[k]] -= miss;
    isSet[sum[k]] = 1;
  }
  return logs;
}

/** Gives each sum that is far below one of its terms the size of the largest. False if there is none. */
export function raiseSums(stated: Comparisons, logs: Floats): boolean {
  const { sum } = stated;
  const isRaised = bytes(logs.length);
  let isAnyRaised = false;
  for (let k = 0; k < sum.length; k++) {
    if (!(excessOf(stated, k, logs) > OUTVOTED)) continue;
    isRaised[sum[k]] = 1;
    isAnyRaised = true;
  }
  if (!isAnyRaised) return false;
  for (let k = sum.length - 1; k >= 0; k--)
    if (sum[k] !== NONE && isRaised[sum[k]]) logs[sum[k]] += Math.max(0, excessOf(stated, k, logs));
  return true;
}

function excessOf(stated: Comparisons, k: int, logs: Floats): number {
  const i = stated.equation[k];
  return stated.sum[k] !== NONE && stated.weight[i] === 1 ? -missOf(stated.equations, i, logs) : 0;
}
