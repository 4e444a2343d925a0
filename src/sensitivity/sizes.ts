import { SIZING, SLACK } from "./settings";
import type { KktPoint, Structure } from "./structure";

/**
 * The size of each variable at a solution: how far it must move to change an equation that holds there by as much as
 * that equation's terms. A share of 1e-13 under a logarithm thus has a size of its own, while 1e-13 in a sum of ones is a
 * rounding error. Guessed units only limit these sizes from above, since a slope may be a rounding error too.
 */
export function sizesAt(
  structure: Structure,
  at: KktPoint,
  hessian: Float64Array,
  parameters: Float64Array,
): Float64Array {
  const { start, column } = structure.pattern;
  const { x, jacobian, slacks } = at;
  const units = structure.units.near(parameters).variables;
  // Constants and slopes are checked with the tiny variables at zero, or a product with a rounding error would pass for one.
  const isTiny = (value: number, j: number): boolean =>
    value !== 0 && Math.abs(value) < SLACK.most * units[j];
  const cleared = x.some(isTiny) && x.map((value, j) => (isTiny(value, j) ? 0 : value));
  const bare = cleared ? structure.firstOrder({ ...at.solution, x: cleared }, parameters) : at;
  const slopeAt = (k: number): number => (bare.jacobian[k] === 0 ? 0 : magnitude(jacobian[k]));
  const sizes = sizesByCurvature(structure, at, bare, hessian);
  /** Returns whether a variable has got its first size. */
  const limit = (i: number, terms: number): boolean => {
    let isNew = false;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const size = terms / slopeAt(k);
      if (!(size < sizes[column[k]])) continue;
      isNew ||= sizes[column[k]] === Infinity;
      sizes[column[k]] = size;
    }
    return isNew;
  };
  const homogeneous: number[] = [];
  const terms = new Float64Array(structure.count);
  for (let i = 0; i < terms.length; i++) {
    let constant = bare.slacks[i];
    for (let k = start[i]; k < start[i + 1]; k++) {
      constant -= product(bare.jacobian[k], bare.x[column[k]]);
      terms[i] += magnitude(jacobian[k] * x[column[k]]);
    }
    if (!(Math.abs(slacks[i]) <= SIZING.holds * terms[i])) continue;
    if (terms[i] > 0 && !(Math.abs(constant) <= SIZING.holds * terms[i])) limit(i, terms[i]);
    else if (start[i + 1] - start[i] > 1) homogeneous.push(i);
  }
  // All terms of an equation without a constant may be rounding errors, so it only passes on sizes found elsewhere.
  for (let pass = 0, isNew = true; pass < SIZING.passes && isNew; pass++, homogeneous.reverse()) {
    isNew = false;
    for (const i of homogeneous) {
      let least = Infinity;
      for (let k = start[i]; k < start[i + 1]; k++)
        least = Math.min(least, slopeAt(k) * sizes[column[k]] || Infinity);
      isNew = limit(i, Math.max(terms[i], least)) || isNew;
    }
  }
  for (let j = 0; j < x.length; j++) sizes[j] = Math.max(Math.abs(x[j]), Math.min(sizes[j], units[j]));
  return sizes;
}

/** From the stationarity equations that hold and have a constant. Infinity for the other variables. */
function sizesByCurvature(
  structure: Structure,
  at: KktPoint,
  bare: KktPoint,
  hessian: Float64Array,
): Float64Array {
  const { row, column } = structure.hessianPattern;
  const { x, slopes, residuals } = at;
  const [terms, constants, diagonal] = [slopes.slice(), bare.gradient.slice(), new Float64Array(x.length)];
  const add = (j: number, entry: number, other: number): void => {
    terms[j] += magnitude(entry * x[other]);
    constants[j] -= product(entry, bare.x[other]);
  };
  for (let k = 0; k < row.length; k++) {
    add(row[k], hessian[k], column[k]);
    if (row[k] === column[k]) diagonal[row[k]] += hessian[k];
    else add(column[k], hessian[k], row[k]);
  }
  for (let j = 0; j < x.length; j++) {
    const least = SIZING.holds * terms[j];
    const isEvidence = Math.abs(residuals[j]) < least && !(Math.abs(constants[j]) <= least);
    terms[j] = isEvidence ? terms[j] / magnitude(diagonal[j]) : Infinity;
  }
  return terms;
}

/** The absolute value, and 0 for an infinite slope, which says nothing about a size. */
export function magnitude(slope: number): number {
  return Number.isFinite(slope) ? Math.abs(slope) : 0;
}

/** A zero silences a factor that is not finite. */
export function product(slope: number, rate: number): number {
  return slope === 0 || rate === 0 ? 0 : slope * rate;
}
