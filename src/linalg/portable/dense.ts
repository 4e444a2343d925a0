/** The loops over dense columns. Blocks are column-major, are given by offsets, and share a `stride`. */
import { type Floats, type int, larger } from "../../wasm/machine";

/** In WebAssembly these loops go four rows and columns at a time, so they may write this far past the end. */
export const PADDING: int = 3;

export function clear(a: Floats, at: int, length: int): void {
  for (let i = 0; i < length; i++) a[at + i] = 0;
}

export function copy(target: Floats, at: int, source: Floats, from: int, length: int): void {
  for (let i = 0; i < length; i++) target[at + i] = source[from + i];
}

/** Unlike `copy`, it writes nothing past the end. */
export function addTo(target: Floats, at: int, source: Floats, from: int, length: int): void {
  for (let i = 0; i < length; i++) target[at + i] += source[from + i];
}

/**
 * Takes four packed columns of L, each times its own entry of x, from the `length` entries of x after those four.
 * The first column reaches them at `at`.
 */
export function subtractColumns(x: Floats, first: int, lower: Floats, at: int, length: int): void {
  const at1 = at + length + 2;
  const at2 = at1 + length + 1;
  const at3 = at2 + length;
  for (let i = 0; i < length; i++) {
    x[first + 4 + i] -=
      lower[at + i] * x[first] +
      lower[at1 + i] * x[first + 1] +
      (lower[at2 + i] * x[first + 2] + lower[at3 + i] * x[first + 3]);
  }
}

/** to[i] = factor·w[i], and sizes[i] grows by |to[i]·w[i]|. */
export function scaleColumn(a: Floats, to: int, w: int, sizes: int, factor: number, length: int): void {
  for (let i = 0; i < length; i++) {
    a[to + i] = a[w + i] * factor;
    a[sizes + i] += Math.abs(a[to + i] * a[w + i]);
  }
}

/** The largest absolute value, NaN apart. */
export function largestIn(a: Floats, at: int, length: int): number {
  let largest = 0;
  for (let i = 0; i < length; i++) largest = larger(largest, Math.abs(a[at + i]));
  return largest;
}

/** to[i] = c[i] − Σₚ l[i, p] · w[0, p], for i < rows and p < depth. */
export function updateColumn(
  a: Floats,
  to: int,
  c: int,
  l: int,
  w: int,
  stride: int,
  rows: int,
  depth: int,
): void {
  for (let i = 0; i < rows; i += 2) {
    let sum0 = 0;
    let sum1 = 0;
    for (let p = 0, atL = l + i, atW = w; p < depth; p++, atL += stride, atW += stride) {
      sum0 += a[atL] * a[atW];
      sum1 += a[atL + 1] * a[atW];
    }
    a[to + i] = a[c + i] - sum0;
    a[to + i + 1] = a[c + i + 1] - sum1;
  }
}

/** c[i, j] −= Σₚ l[i, p] · w[j, p], for j ≤ i < rows and p < depth, which is at least 1. The upper triangle is spoilt. */
export function updateTriangle(a: Floats, c: int, l: int, w: int, stride: int, rows: int, depth: int): void {
  for (let j = 0, top = c; j < rows; j++, top += stride + 1) {
    updateColumn(a, top, top, l + j, w + j, stride, rows - j, depth);
  }
}
