// Data often holds numbers that stand for zero, such as cos(π/2) or the tail of a bell curve. They say nothing about
// units, and so many of them may be there that least squares takes the other terms for the outliers.
import { type Equations, missOf } from "../../linalg/portable/least-squares";
import { IntList } from "../../wasm/lists";
import { bytes, floats, type Floats, ints, type Ints } from "../../wasm/machine";
import type { Comparisons } from "./balance";
import { HINT, SLIGHT } from "./evidence";
import { Fit } from "./fit";
import { NONE } from "./nodes";

/** These are logarithms. A term is suspect if, as written, it is 10⁶ times smaller than the largest of its sum. */
const SUSPICIOUS = 13.8;
/** A penalty may dwarf a cost, so for a variable's only term in an objective it takes 10¹³, which is rounding. */
const SUSPICIOUS_COST: number = 30;
/** A suspect is negligible if it stays 10⁴ times smaller in the units that the other terms give. */
const NEGLIGIBLE = 9.2;

/**
 * Takes the weight from the terms that are negligible both as the model is written and in the units that its other
 * terms give. The second test clears a term that only looks small. Bounds and starts have no say in it.
 */
export function dropNegligible(stated: Comparisons): void {
  const { equations } = stated;
  const logs = sizesAsWritten(stated);
  if (below(equations, logs, SUSPICIOUS, stated.equation).length === 0) return;
  const suspects = suspectTerms(stated, logs);
  if (suspects.length === 0) return;
  const weight = floats(stated.weight.length);
  for (let i = 0; i < weight.length; i++) if (stated.weight[i] > HINT) weight[i] = stated.weight[i];
  for (let k = 0; k < suspects.length; k++) weight[suspects[k]] *= 1e3 * SLIGHT;
  new Fit(equations, weight, logs).improve(weight);
  const negligible = below(equations, logs, NEGLIGIBLE, suspects);
  for (let k = 0; k < negligible.length; k++) stated.weight[negligible[k]] = 0;
}

/** Those of some equations whose terms are further below their sums than this logarithm. */
function below(equations: Equations, logs: Floats, factor: number, among: Ints): Ints {
  const found = new IntList();
  for (let k = 0; k < among.length; k++) if (missOf(equations, among[k], logs) > factor) found.push(among[k]);
  return found.view();
}

/** The equations of the terms that are tiny beside the largest of their sums, as the model is written. */
function suspectTerms(stated: Comparisons, logs: Floats): Ints {
  const { equations, equation, sum, weight } = stated;
  const { start, column } = equations;
  const count = ints(logs.length);
  const hasLargeCost = bytes(logs.length);
  for (let k = 0; k < equation.length; k++) {
    const i = equation[k];
    if (sum[k] === NONE) continue;
    count[sum[k]]++;
    if (missOf(equations, i, logs) > SUSPICIOUS) continue;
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
