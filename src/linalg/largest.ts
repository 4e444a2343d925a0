/** The largest absolute value among the entries from `from` up to `to`. */
export function largest(values: ArrayLike<number>, from: number = 0, to: number = values.length): number {
  let most = 0;
  for (let k = from; k < to; k++) most = Math.max(most, Math.abs(values[k]));
  return most;
}
