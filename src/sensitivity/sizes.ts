import { SIZING } from "./settings";
import type { FirstOrder, Structure } from "./structure";

/**
 * The size of each variable at a solution: how far it must move to change an equation that holds there by as much as
 * that equation's terms. A share of 1e-13 under a logarithm thus has a size of its own, while 1e-13 in a sum of ones is a
 * rounding error. Guessed `units` only limit these sizes from above, since a slope may be a rounding error too.
 */
export function sizesAt(
  structure: Structure,
  at: FirstOrder,
  hessian: Float64Array,
  units: Float64Array,
): Float64Array {
  const { start, column } = structure.pattern;
  const { x, jacobian, slacks } = at;
  const sizes = sizesByCurvature(structure, at, hessian);
  /** Returns whether a variable has got its first size. */
  const limit = (i: number, terms: number): boolean => {
    let isNew = false;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const size = terms / magnitude(jacobian[k]);
      if (!(size < sizes[column[k]])) continue;
      isNew ||= sizes[column[k]] === Infinity;
      sizes[column[k]] = size;
    }
    return isNew;
  };
  const homogeneous: number[] = [];
  const terms = new Float64Array(structure.count);
  for (let i = 0; i < terms.length; i++) {
    let constant = slacks[i];
    for (let k = start[i]; k < start[i + 1]; k++) {
      const term = x[column[k]] === 0 ? 0 : jacobian[k] * x[column[k]];
      constant -= term;
      terms[i] += Math.abs(term);
    }
    if (!(Math.abs(slacks[i]) <= SIZING.holds * terms[i])) continue;
    if (Math.abs(constant) > SIZING.holds * terms[i]) limit(i, terms[i] + Math.abs(constant));
    else if (start[i + 1] - start[i] > 1) homogeneous.push(i);
  }
  // All terms of an equation without a constant may be rounding errors, so it only passes on sizes found elsewhere.
  for (let pass = 0, isNew = true; pass < SIZING.passes && isNew; pass++, homogeneous.reverse()) {
    isNew = false;
    for (const i of homogeneous) {
      let least = Infinity;
      for (let k = start[i]; k < start[i + 1]; k++)
        least = Math.min(least, magnitude(jacobian[k]) * sizes[column[k]] || Infinity);
      isNew = limit(i, Math.max(terms[i], least)) || isNew;
    }
  }
  for (let j = 0; j < x.length; j++) sizes[j] = Math.max(Math.abs(x[j]), Math.min(sizes[j], units[j]));
  return sizes;
}

/** From the stationarity equations that hold and have a constant. Infinity for the other variables. */
function sizesByCurvature(structure: Structure, at: FirstOrder, hessian: Float64Array): Float64Array {
  const { row, column } = structure.hessianPattern;
  const { x, gradient, slopes, residuals } = at;
  const [terms, constants, diagonal] = [slopes.slice(), gradient.slice(), new Float64Array(x.length)];
  const add = (j: number, term: number): void => {
    terms[j] += Math.abs(term);
    constants[j] -= term;
  };
  for (let k = 0; k < row.length; k++) {
    add(row[k], hessian[k] * x[column[k]]);
    if (row[k] === column[k]) diagonal[row[k]] += hessian[k];
    else add(column[k], hessian[k] * x[row[k]]);
  }
  for (let j = 0; j < x.length; j++) {
    const least = SIZING.holds * terms[j];
    const isEvidence = Math.abs(residuals[j]) <= least && Math.abs(constants[j]) > least;
    terms[j] = isEvidence ? terms[j] / magnitude(diagonal[j]) : Infinity;
  }
  return terms;
}

/** The absolute value, and 0 for an infinite slope, which says nothing about a size. */
export function magnitude(slope: number): number {
  return Number.isFinite(slope) ? Math.abs(slope) : 0;
}
