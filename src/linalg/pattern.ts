import { ints } from "../wasm/storage";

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

/** The pattern of [B A; Aᵀ −D] for n variables: the whole diagonal, then each part of B, then the rows of Aᵀ. */
export function kktPattern(
  n: number,
  parts: readonly SymmetricPattern[],
  rows: RowPattern,
): SymmetricPattern {
  const order = n + rows.start.length - 1;
  const count = parts.reduce((total, part) => total + part.row.length, order + rows.column.length);
  const [row, column] = [ints(count), ints(count)];
  let next = 0;
  for (; next < order; next++) row[next] = column[next] = next;
  for (const part of parts) {
    row.set(part.row, next);
    column.set(part.column, next);
    next += part.row.length;
  }
  for (let i = 0; n + i < order; i++)
    for (let e = rows.start[i]; e < rows.start[i + 1]; e++) row[next + e] = n + i;
  column.set(rows.column, next);
  return { row, column };
}
