import { assemblyTree } from "./assembly-tree";
import { type Equations, missOf } from "./least-squares";
import { type Floats, type int, ints, mark, toInt } from "../../wasm/machine";
import { Factorisation } from "./multifrontal";
import { chooseOrder, MAX_NONZEROS } from "./ordering";
import { ACCURATE, System } from "./system";

/** The pull of each unknown towards where it was, beside its equations'. It settles only what they leave open. */
const INERTIA = 1e-12;
/** A second solve takes out what that pull left of the error. */
const SOLVES = 2;
/** The matrix is positive definite, so no pivot need be refused for its multipliers. */
const ANY_GROWTH = 1e30;

/** The normal equations of short equations, ready to be factored for any weights. Null if they are too large. */
export function normalEquations(equations: Equations, unknowns: int): System | null {
  const { start, column } = equations;
  const rows = equations.target.length;
  let count: number = unknowns;
  for (let i = 0; i < rows; i++) count += 0.5 * (start[i + 1] - start[i]) * (start[i + 1] - start[i] - 1);
  if (count > MAX_NONZEROS) return null;
  const since = mark();
  const first = ints(toInt(count));
  const second = ints(toInt(count));
  for (let j = 0; j < unknowns; j++) first[j] = second[j] = j;
  for (let i = 0, k = unknowns; i < rows; i++) {
    for (let e = start[i]; e < start[i + 1]; e++) {
      for (let f = start[i]; f < e; f++, k++) {
        first[k] = column[e];
        second[k] = column[f];
      }
    }
  }
  const tree = chooseOrder(unknowns, { row: first, column: second });
  if (tree.nonzeros > MAX_NONZEROS) return null;
  return new System(assemblyTree({ row: first, column: second }, tree, since), unknowns);
}

/** Moves x to the least weighted sum of squares. It stays where it is if the matrix cannot be factored. */
export function solveNormal(system: System, equations: Equations, weight: Floats, x: Floats): void {
  const { start, column, value } = equations;
  const { matrix, method } = system;
  const values = method.factors.lower;
  const unknowns = x.length;
  for (let j = 0; j < unknowns; j++) values[j] = INERTIA;
  for (let i = 0, k = unknowns; i < weight.length; i++) {
    for (let e = start[i]; e < start[i + 1]; e++) {
      values[column[e]] += weight[i] * value[e] * value[e];
      // An unknown that an equation has twice meets itself on the diagonal, which has no mirror image.
      for (let f = start[i]; f < e; f++)
        values[k++] = (column[e] === column[f] ? 2 : 1) * weight[i] * value[e] * value[f];
    }
  }
  for (let j = 0; j < unknowns; j++) values[j] *= 1 + INERTIA;
  if (!matrix.load(values) || method.factor(matrix.entries, ANY_GROWTH) !== Factorisation.Factored) return;
  const step = system.vector;
  for (let pass = 0; pass < SOLVES; pass++) {
    step.fill(0);
    for (let i = 0; i < weight.length; i++) {
      const pull = weight[i] * missOf(equations, i, x);
      for (let e = start[i]; e < start[i + 1]; e++) step[column[e]] += pull * value[e];
    }
    if (system.solve(false, ACCURATE) === Infinity) return;
    for (let j = 0; j < unknowns; j++) x[j] += step[j];
  }
}
