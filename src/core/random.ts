/** A repeatable stream of numbers in [0, 1): a Weyl sequence through a 32-bit mixing function. */
export function randomStream(seed: number, stream: number): () => number {
  const mix = (value: number): number => {
    let z = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
    return (z ^ (z >>> 16)) >>> 0;
  };
  let state = mix(mix(seed + 1) + stream);
  return (): number => mix((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
}

/** x with each entry moved at random by up to `share` of its size or its unit. Each stream moves it another way. */
export function nudged(x: Float64Array, units: Float64Array, share: number, stream: number): Float64Array {
  const random = randomStream(0, stream);
  return x.map((value, j) => value + share * Math.max(units[j], Math.abs(value)) * (2 * random() - 1));
}
