// dense.ts in SIMD. It adds in the same order, so the two agree to the last bit. A `usize` counts bytes.
import { Floats, larger } from "../../wasm/machine";

export const PADDING = 3;

@inline
function address(a: Floats, index: i32): usize {
  return changetype<usize>(a) + (<usize>index << 3);
}

@inline
function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Four rows. Merged fronts have blocks of zeros, which the updates skip. */
@inline
function areZero(at: usize): bool {
  return !v128.any_true(f64x2.ne(v128.or(v128.load(at), v128.load(at, 16)), f64x2.splat(0)));
}

/** Four rows. */
@inline
function subtract(to: usize, from: usize, upper: v128, lower: v128): void {
  v128.store(to, f64x2.sub(v128.load(from), upper));
  v128.store(to, f64x2.sub(v128.load(from, 16), lower), 16);
}

@inline
export function clear(a: Floats, at: i32, length: i32): void {
  for (let to = address(a, at), end = address(a, at + length); to < end; to += 32) {
    v128.store(to, f64x2.splat(0));
    v128.store(to, f64x2.splat(0), 16);
  }
}

@inline
export function copy(target: Floats, at: i32, source: Floats, from: i32, length: i32): void {
  let next = address(source, from);
  for (let to = address(target, at), end = address(target, at + length); to < end; to += 32, next += 32) {
    v128.store(to, v128.load(next));
    v128.store(to, v128.load(next, 16), 16);
  }
}

@inline
export function largestIn(a: Floats, at: i32, length: i32): f64 {
  if (length == 0) return 0;
  const last = address(a, at + length - 1);
  let largest = f64x2.pmax(f64x2.splat(0), f64x2.abs(v128.load64_splat(last)));
  for (let next = address(a, at); next < last; next += 16) largest = f64x2.pmax(largest, f64x2.abs(v128.load(next)));
  return larger(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

@inline
export function addTo(target: Floats, at: i32, source: Floats, from: i32, length: i32): void {
  let next = address(source, from);
  let to = address(target, at);
  for (const end = address(target, at + (length & ~1)); to < end; to += 16, next += 16)
    v128.store(to, f64x2.add(v128.load(to), v128.load(next)));
  if (length & 1) store<f64>(to, load<f64>(to) + load<f64>(next));
}

export function subtractColumns(x: Floats, first: i32, lower: Floats, at: i32, length: i32): void {
  const own = address(x, first);
  const x0 = v128.load64_splat(own), x1 = v128.load64_splat(own, 8);
  const x2 = v128.load64_splat(own, 16), x3 = v128.load64_splat(own, 24);
  const second = <usize>(length + 2) << 3, third = <usize>(2 * length + 3) << 3, fourth = <usize>(3 * length + 3) << 3;
  for (let i = 0, to = own + 32, next = address(lower, at); i < length; i += 2, to += 16, next += 16) {
    const near = addProduct(f64x2.mul(v128.load(next), x0), v128.load(next + second), x1);
    const far = addProduct(f64x2.mul(v128.load(next + third), x2), v128.load(next + fourth), x3);
    const left = f64x2.sub(v128.load(to), f64x2.add(near, far));
    if (i + 1 < length) v128.store(to, left);
    else store<f64>(to, f64x2.extract_lane(left, 0));
  }
}

@inline
export function scaleColumn(a: Floats, to: i32, w: i32, sizes: i32, factor: f64, length: i32): void {
  const both = f64x2.splat(factor);
  for (let i = 0; i < length; i += 2) {
    const given = v128.load(address(a, w + i));
    const scaled = f64x2.mul(given, both);
    v128.store(address(a, to + i), scaled);
    const size = address(a, sizes + i);
    v128.store(size, f64x2.add(v128.load(size), f64x2.abs(f64x2.mul(scaled, given))));
  }
}

@inline
export function updateColumn(a: Floats, to: i32, c: i32, l: i32, w: i32, stride: i32, rows: i32, depth: i32): void {
  const step = <usize>stride << 3;
  let firstW = address(a, w);
  let endW = address(a, w + depth * stride);
  while (firstW < endW && load<f64>(firstW) == 0) firstW += step;
  while (firstW < endW && load<f64>(endW - step) == 0) endW -= step;
  let i = 0;
  // Sums do not wait for each other, so eight rows take no longer than four.
  for (; i + 4 < rows; i += 8) {
    const zero = f64x2.splat(0);
    let sum0 = zero, sum1 = zero, sum2 = zero, sum3 = zero;
    for (let atL = firstW + (<usize>(l + i - w) << 3), atW = firstW; atW < endW; atL += step, atW += step) {
      const factor = v128.load64_splat(atW);
      sum0 = addProduct(sum0, v128.load(atL), factor);
      sum1 = addProduct(sum1, v128.load(atL, 16), factor);
      sum2 = addProduct(sum2, v128.load(atL, 32), factor);
      sum3 = addProduct(sum3, v128.load(atL, 48), factor);
    }
    subtract(address(a, to + i), address(a, c + i), sum0, sum1);
    subtract(address(a, to + i + 4), address(a, c + i + 4), sum2, sum3);
  }
  if (i < rows) {
    let upper = f64x2.splat(0);
    let lower = upper;
    for (let atL = firstW + (<usize>(l + i - w) << 3), atW = firstW; atW < endW; atL += step, atW += step) {
      const factor = v128.load64_splat(atW);
      upper = addProduct(upper, v128.load(atL), factor);
      lower = addProduct(lower, v128.load(atL, 16), factor);
    }
    subtract(address(a, to + i), address(a, c + i), upper, lower);
  }
}

/** By tiles of four rows and four columns, whose sums fit in the registers. */
export function updateTriangle(a: Floats, c: i32, l: i32, w: i32, stride: i32, rows: i32, depth: i32): void {
  const step = <usize>stride << 3;
  for (let j = 0; j < rows; j += 4) {
    let firstW = address(a, w + j);
    let endW = address(a, w + j + depth * stride);
    while (firstW < endW && areZero(firstW)) firstW += step;
    if (firstW == endW) continue;
    while (areZero(endW - step)) endW -= step;
    for (let i = j; i < rows; i += 4) {
      const zero = f64x2.splat(0);
      let upper0 = zero, upper1 = zero, upper2 = zero, upper3 = zero;
      let lower0 = zero, lower1 = zero, lower2 = zero, lower3 = zero;
      let atL = firstW + (<usize>(l + i - w - j) << 3);
      let atW = firstW;
      do {
        const upper = v128.load(atL);
        const lower = v128.load(atL, 16);
        let factor = v128.load64_splat(atW);
        upper0 = addProduct(upper0, upper, factor);
        lower0 = addProduct(lower0, lower, factor);
        factor = v128.load64_splat(atW, 8);
        upper1 = addProduct(upper1, upper, factor);
        lower1 = addProduct(lower1, lower, factor);
        factor = v128.load64_splat(atW, 16);
        upper2 = addProduct(upper2, upper, factor);
        lower2 = addProduct(lower2, lower, factor);
        factor = v128.load64_splat(atW, 24);
        upper3 = addProduct(upper3, upper, factor);
        lower3 = addProduct(lower3, lower, factor);
        atL += step;
        atW += step;
      } while (atW < endW);
      let atC = address(a, c + j * stride + i);
      subtract(atC, atC, upper0, lower0);
      atC += step;
      subtract(atC, atC, upper1, lower1);
      atC += step;
      subtract(atC, atC, upper2, lower2);
      atC += step;
      subtract(atC, atC, upper3, lower3);
    }
  }
}
