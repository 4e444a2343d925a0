/** Where a sparse matrix has entries, by row: those of row i are start[i] ≤ k < start[i + 1]. */
export interface RowPattern {
  readonly start: Int32Array;
  readonly column: Int32Array;
}

/** The entries of a symmetric matrix, each off-diagonal one in either triangle but not both. Repeats add up. */
export interface SymmetricPattern {
  readonly row: Int32Array;
  readonly column: Int32Array;
}

export function diagonalPattern(size: number): SymmetricPattern {
  const index = Int32Array.from({ length: size }, (_, j) => j);
  return { row: index, column: index };
}
