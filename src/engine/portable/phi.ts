/** The smoothed Fischer-Burmeister function φ = a + b − √(a² + b² + 2μ), zero exactly when a, b ≥ 0 and ab = μ (1.3). */
export function phi(a: number, b: number, mu: number): number {
  const root = Math.sqrt(a * a + b * b + 2 * mu);
  // The plain form cancels when one side is much larger than the other.
  return a + b > 0 ? (2 * (a * b - mu)) / (a + b + root) : a + b - root;
}

/** ∂φ/∂a, and with the arguments swapped ∂φ/∂b. */
export function phiSlope(a: number, b: number, mu: number): number {
  const rest = b * b + 2 * mu;
  const root = Math.sqrt(a * a + rest);
  return a > 0 ? rest / (root * (root + a)) : 1 - a / root;
}
