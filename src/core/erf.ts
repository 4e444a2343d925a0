/** erf′(0). */
export const ERF_SLOPE = 2 / Math.sqrt(Math.PI);

/** Below this the series is the quicker to converge, and above it the continued fraction. */
const CROSSOVER = 2;
/** Enough for the last bit at the crossover, where the fraction converges most slowly. */
const FRACTION_DEPTH = 60;

/** The error function, to a few units in the last place. JavaScript's Math has none. */
export function erf(x: number): number {
  const size = Math.abs(x);
  const slope = ERF_SLOPE * Math.exp(-x * x);
  return size < CROSSOVER ? slope * series(x) : Math.sign(x) * (1 - slope / (2 * fraction(size)));
}

/** Σ 2ⁿx²ⁿ⁺¹/(2n + 1)!!, which is erf/erf′. Its terms have one sign, so nothing cancels. */
function series(x: number): number {
  let total = x;
  for (let term = x, odd = 3; Math.abs(term) > (Number.EPSILON / 4) * Math.abs(total); odd += 2) {
    term *= (2 * x * x) / odd;
    total += term;
  }
  return total;
}

/** Laplace's x + ½/(x + 1/(x + …)), which is erf′/(2(1 − erf)). */
function fraction(x: number): number {
  let tail = x;
  for (let k = FRACTION_DEPTH; k > 0; k--) tail = x + k / 2 / tail;
  return tail;
}
