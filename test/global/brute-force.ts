/** a·x + b, with b last. */
export type Affine = number[];

/** Small enough to solve by trying every vertex of every branch. Each variable lies between 0 and `upper`. */
export interface Small {
  readonly n: number;
  readonly upper: number;
  /** The first so many variables are whole numbers. */
  readonly integers: number;
  /** Each is at least zero. */
  readonly rows: Affine[];
  readonly pairs: [Affine, Affine][];
}

export const at = (f: Affine, x: number[]) => x.reduce((sum, value, j) => sum + f[j] * value, f[x.length]);

/** The x at which n affine functions are zero, if there is just one. */
function root(system: Affine[]): number[] | undefined {
  const rows = system.map((row) => [...row]);
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows.findIndex((row, i) => i >= k && Math.abs(row[k]) > 1e-9);
    if (pivot < 0) return undefined;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    rows.forEach((row, i) => {
      if (i !== k) rows[i] = row.map((entry, j) => entry - (row[k] / rows[k][k]) * rows[k][j]);
    });
  }
  return rows.map((row, k) => -row[rows.length] / row[k]);
}

function subsets<T>(items: T[], size: number): T[][] {
  if (size === 0) return [[]];
  return items.flatMap((item, k) => subsets(items.slice(k + 1), size - 1).map((rest) => [item, ...rest]));
}

export function isFeasible({ upper, integers, rows, pairs }: Small, x: number[], tolerance = 1e-8) {
  return (
    x.every((value) => value >= -tolerance && value <= upper + tolerance) &&
    x.slice(0, integers).every((value) => Math.abs(value - Math.round(value)) <= tolerance) &&
    rows.every((row) => at(row, x) >= -tolerance) &&
    pairs.every(([a, b]) => Math.abs(Math.min(at(a, x), at(b, x))) <= tolerance)
  );
}

/** The distinct feasible points at which n independent constraints hold with equality. */
export function vertices(problem: Small): number[][] {
  const { n, upper, integers, rows, pairs } = problem;
  const levels = (j: number) => (j < integers ? Array.from({ length: upper + 1 }, (_, k) => k) : [0, upper]);
  const unit = (j: number) => Array.from({ length: n }, (_, k) => Number(k === j));
  const walls = Array.from({ length: n }, (_, j) => levels(j).map((level) => [...unit(j), -level])).flat();
  const found: number[][] = [];
  for (const system of subsets([...walls, ...rows, ...pairs.flat()], n)) {
    const x = root(system);
    if (x && isFeasible(problem, x) && !found.some((known) => isSame(known, x))) found.push(x);
  }
  return found;
}

export const isSame = (a: number[], b: number[]) => a.every((value, j) => Math.abs(value - b[j]) <= 1e-6);

/** Whether the segment between two of the vertices is feasible, with its integers fixed. */
export function hasContinuum(problem: Small, points: number[][]) {
  return subsets(points, 2).some(
    ([a, b]) =>
      isSame(a.slice(0, problem.integers), b) &&
      [0.37, 0.5].every((t) =>
        isFeasible(
          problem,
          a.map((value, j) => value + t * (b[j] - value)),
        ),
      ),
  );
}
