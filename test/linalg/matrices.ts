/** Test matrices, and exact arithmetic to judge them by. */
export type Entry = [row: number, column: number, value: number];

export function random(seed: number) {
  let state = seed | 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), state | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function pack(entries: Entry[]) {
  return {
    pattern: { row: Int32Array.from(entries, (e) => e[0]), column: Int32Array.from(entries, (e) => e[1]) },
    values: Float64Array.from(entries, (e) => e[2]),
  };
}

export function multiply(entries: Entry[], x: Float64Array) {
  const product = new Float64Array(x.length);
  for (const [i, j, value] of entries) {
    product[i] += value * x[j];
    if (i !== j) product[j] += value * x[i];
  }
  return product;
}

/** The largest |b − Ax|ᵢ / (|b| + |A||x|)ᵢ. */
export function backwardError(entries: Entry[], x: Float64Array, b: Float64Array) {
  const product = multiply(entries, x);
  const terms = multiply(
    entries.map(([i, j, value]) => [i, j, Math.abs(value)]),
    x.map(Math.abs),
  );
  return b.reduce(
    (worst, bi, i) => Math.max(worst, Math.abs(bi - product[i]) / (Math.abs(bi) + terms[i])),
    0,
  );
}

/** The five-point Laplacian, less `shift` on the diagonal. */
export function grid(side: number, shift = 0) {
  const entries: Entry[] = [];
  for (let k = 0; k < side * side; k++) {
    entries.push([k, k, 4 - shift]);
    if (k % side > 0) entries.push([k, k - 1, -1]);
    if (k >= side) entries.push([k - side, k, -1]);
  }
  return entries;
}

/** An interior-point matrix: indefinite H, wild diagonals, and rows that repeat or are switched off. */
export function kkt(seed: number, n: number, m: number) {
  const next = random(seed);
  const pick = (count: number) => Math.floor(next() * count);
  const wild = () => 10 ** (24 * next() - 12);
  const entries: Entry[] = [];
  for (let j = 0; j < n; j++) entries.push([j, j, wild()]);
  for (let k = pick(2 * n); k > 0; k--) entries.push([pick(n), pick(n), 2 * next() - 1]);
  let row: number[][] = [];
  for (let i = n; i < n + m; i++) {
    if (next() > 0.15) row = Array.from({ length: pick(5) }, () => [pick(n), 4 * next() - 2]);
    for (const [j, value] of row) entries.push([i, j, value]);
    entries.push([i, i, next() < 0.5 ? -1e-10 : -wild()]);
  }
  return entries;
}

/** Sign changes among the leading minors, found in integers by Bareiss's method. Undefined if one is zero. */
export function exactNegatives(size: number, entries: Entry[]) {
  const a = Array.from({ length: size }, () => new Array<bigint>(size).fill(0n));
  for (const [i, j, value] of entries)
    a[Math.max(i, j)][Math.min(i, j)] += BigInt(Math.round(value * 2 ** 100));
  let previous = 1n;
  let negatives = 0;
  for (let k = 0; k < size; k++) {
    const minor = a[k][k];
    if (minor === 0n) return undefined;
    if (minor < 0n !== previous < 0n) negatives++;
    for (let i = k + 1; i < size; i++) {
      for (let j = k + 1; j <= i; j++) a[i][j] = (a[i][j] * minor - a[i][k] * a[j][k]) / previous;
    }
    previous = minor;
  }
  return negatives;
}
