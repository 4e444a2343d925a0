import type { Floats, Ints } from "../../wasm/machine";
import type { Board } from "./sweeps";

/** Passes the roots' adjoints along the `descent` of a SparseHessian, and sets `out` to its fixed parts. */
export function fixedCurvature(
  board: Board,
  adjoint: Floats,
  descent: Ints,
  fixed: Ints,
  coefficients: Floats,
  out: Floats,
): void {
  const { weight } = board;
  for (let k = 0, count = descent.length; k < count; k += 3) {
    const above = adjoint[descent[k]];
    if (above !== 0) adjoint[descent[k + 2]] += above * weight[descent[k + 1]];
  }
  out.fill(0);
  for (let k = 0, count = coefficients.length; k < count; k++) {
    out[fixed[2 * k]] += coefficients[k] * adjoint[fixed[2 * k + 1]];
  }
}

/** Adds the stripes of a SparseHessian to `out`. `column` and `value` are the gradients', and `work` holds zeros. */
export function addStripes(
  board: Board,
  adjoint: Floats,
  rows: Ints,
  stripes: Ints,
  entries: Ints,
  column: Ints,
  value: Floats,
  work: Floats,
  out: Floats,
): void {
  const { registers } = board;
  for (let r = 0, s = 0, count = rows.length; r < count; r += 3) {
    for (const end = rows[r + 2]; s < end; s += 5) {
      const above = adjoint[stripes[s]];
      if (above === 0) continue;
      const h = above * registers[stripes[s + 1]] * value[stripes[s + 2]];
      for (let k = stripes[s + 3], last = stripes[s + 4]; k < last; k++) work[column[k]] += h * value[k];
    }
    for (let k = rows[r], last = rows[r + 1]; k < last; k++) {
      out[k] += work[entries[k]];
      work[entries[k]] = 0;
    }
  }
}

/**
 * One sweep up the circuit and one down, with the arrays of its Blocks. The vector is in the variables' tangents, and
 * the product comes out in their `change`, which is the derivative of the adjoint along the vector.
 */
export function multiplyHessian(
  board: Board,
  slot: Ints,
  register: Ints,
  first: Ints,
  second: Ints,
  tangent: Floats,
  adjoint: Floats,
  change: Floats,
): void {
  const { kind, start, source, weight, registers } = board;
  const n = tangent.length - kind.length;
  for (let g = 0, count = kind.length; g < count; g++) {
    let total: number = 0;
    for (let e = start[g], end = start[g + 1]; e < end; e++) total += times(tangent[source[e]], weight[e]);
    tangent[n + g] = total;
  }
  change.fill(0);
  for (let g = kind.length - 1, k = slot.length - 1; g >= 0; g--) {
    for (let e = start[g], end = start[g + 1]; e < end; e++) {
      adjoint[source[e]] += times(adjoint[n + g], weight[e]);
      change[source[e]] += times(change[n + g], weight[e]);
    }
    for (; k >= 0 && slot[k] === n + g; k--) {
      const h = times(adjoint[n + g], registers[register[k]]);
      const a = first[k];
      const b = second[k];
      change[a] += times(tangent[b < 0 ? a : b], h);
      if (b >= 0) change[b] += times(tangent[a], h);
    }
  }
}

/** A product in which a zero silences an undefined factor. */
function times(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : a * b;
}
