// Judges a point of a BASBLib problem from the library's own strings. It shares no code with the solver.

export interface Level {
  readonly vars: readonly { readonly name: string; readonly lower: number; readonly upper: number }[];
  readonly objective: string;
  readonly constraints: readonly string[];
}

export interface BilevelProblem {
  readonly name: string;
  readonly class: string;
  readonly leader: Level;
  readonly follower: Level;
  readonly best: { readonly leader: number } | "infeasible";
  readonly followerConvex: boolean;
}

export interface Judgement {
  readonly objective: number;
  /** Of any bound or constraint of either level. */
  readonly violation: number;
  /** How much better a feasible choice of the follower was, relative above 1. -Infinity if none was found. */
  readonly gain: number;
}

type Formula = (point: readonly number[]) => number;

const SAMPLES = 20_000;
const DESCENTS = 12;
/** A rival point may violate a row by this much, and is charged a multiple of what the multipliers say that buys. */
const RIVAL_VIOLATION = 1e-6;
const VIOLATION_PRICE = 4;

export function judge(problem: BilevelProblem, point: readonly number[]): Judgement {
  const { leader, follower } = problem;
  const variables = [...leader.vars, ...follower.vars];
  const names = variables.map(({ name }) => name);
  const rowsOf = (level: Level): Formula[] =>
    level.constraints.flatMap((text) => {
      const [left, right] = text.split(/<=|==/).map((side) => parse(side, names));
      const excess: Formula = (p) => left(p) - right(p);
      return text.includes("==") ? [excess, (p): number => -excess(p)] : [excess];
    });
  const rows = rowsOf(follower);
  const violationAt = (p: readonly number[], list = rows): number =>
    Math.max(0, ...list.map((row) => row(p)));
  const outside = variables.map(({ lower, upper }, j) => Math.max(lower - point[j], point[j] - upper));
  const cost = parse(follower.objective, names);

  const box = variables.map(({ lower, upper }, j) =>
    j < leader.vars.length ? [point[j], point[j]] : [lower, upper],
  );
  let seed = 1;
  const random = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const samples = Array.from({ length: SAMPLES }, () =>
    box.map(([lower, upper]) => lower + (upper - lower) * Math.min(1, Math.max(0, 1.2 * random() - 0.1))),
  );
  const valueOf = (p: readonly number[]): number => (violationAt(p) === 0 ? cost(p) : Infinity);
  const bestSample = samples.reduce((best, p) => (valueOf(p) < valueOf(best) ? p : best));
  const starts = [[...point], bestSample, ...samples.slice(0, DESCENTS)];
  const least = Math.min(valueOf(bestSample), ...starts.map((start) => descend(cost, rows, box, start)));
  return {
    objective: parse(leader.objective, names)(point),
    violation: Math.max(violationAt(point), violationAt(point, rowsOf(leader)), ...outside),
    gain: (cost(point) - least) / Math.max(1, Math.abs(cost(point))),
  };
}

/** The cost that an augmented Lagrangian method over `rows` ≤ 0 reaches, or Infinity if it ends infeasible. */
function descend(cost: Formula, rows: readonly Formula[], box: number[][], start: number[]): number {
  let point = start;
  let duals = rows.map(() => 0);
  for (let round = 0; round < 24; round++) {
    const penalty = Math.min(4 * 2 ** round, 1e5);
    const shifted = (p: readonly number[]): number[] =>
      rows.map((row, i) => Math.max(0, duals[i] + penalty * row(p)));
    point = minimise(
      (p) => shifted(p).reduce((sum, d) => sum + (d * d) / (2 * penalty), cost(p)),
      box,
      point,
    );
    if (rows.length === 0) break;
    duals = shifted(point);
  }
  const violations = rows.map((row) => Math.max(0, row(point)));
  const value = violations.reduce(
    (sum, violation, i) => sum + VIOLATION_PRICE * duals[i] * violation,
    cost(point),
  );
  return Math.max(0, ...violations) <= RIVAL_VIOLATION && !Number.isNaN(value) ? value : Infinity;
}

/** Projected gradients by central differences, with Barzilai and Borwein's step and a loose line search. */
function minimise(f: Formula, box: number[][], start: number[]): number[] {
  const clip = (value: number, j: number): number => Math.min(Math.max(value, box[j][0]), box[j][1]);
  const gradient = (p: number[]): number[] =>
    p.map((value, j) => {
      const [a, b] = [clip(value - 1e-6, j), clip(value + 1e-6, j)];
      return a < b ? (f(p.with(j, b)) - f(p.with(j, a))) / (b - a) : 0;
    });
  let [point, slope, step] = [start, gradient(start), 1e-3];
  const recent = [f(start)];
  for (let iteration = 0; iteration < 150; iteration++) {
    const trial = (): number[] => point.map((value, j) => clip(value - step * slope[j], j));
    while (step > 1e-16 && !(f(trial()) <= Math.max(...recent.slice(-8)))) step /= 4;
    const next = trial();
    const moves = next.map((value, j) => value - point[j]);
    if (!(Math.hypot(...moves) > 1e-14)) break;
    const nextSlope = gradient(next);
    const curvature = moves.reduce((sum, move, j) => sum + move * (nextSlope[j] - slope[j]), 0);
    step = curvature > 0 ? Math.hypot(...moves) ** 2 / curvature : 4 * step;
    [point, slope] = [next, nextSlope];
    recent.push(f(point));
  }
  return point;
}

function parse(text: string, names: readonly string[]): Formula {
  const tokens = text.match(/[\d.]+(?:e[-+]?\d+)?|\w+|\S/g) ?? [];
  const take = (...wanted: string[]): string | undefined =>
    wanted.includes(tokens[0] ?? "") ? tokens.shift() : undefined;
  const sum = (): Formula => {
    let total = product();
    for (let sign = take("+", "-"); sign; sign = take("+", "-")) {
      const [a, b] = [total, product()];
      total = sign === "+" ? (p): number => a(p) + b(p) : (p): number => a(p) - b(p);
    }
    return total;
  };
  const product = (): Formula => {
    let total = factor();
    for (let sign = take("*", "/"); sign; sign = take("*", "/")) {
      const [a, b] = [total, factor()];
      total = sign === "*" ? (p): number => a(p) * b(p) : (p): number => a(p) / b(p);
    }
    return total;
  };
  const factor = (): Formula => {
    const negated = take("-");
    const a = negated ? factor() : atom();
    if (negated) return (p) => -a(p);
    const b = take("^") && factor();
    return b ? (p): number => a(p) ** b(p) : a;
  };
  const atom = (): Formula => {
    const token = tokens.shift() ?? "";
    if (token === "exp" || token === "log") {
      const argument = atom();
      return (p) => Math[token](argument(p));
    }
    if (token === "(") {
      const inner = sum();
      take(")");
      return inner;
    }
    const [j, value] = [names.indexOf(token), Number(token)];
    if (j < 0 && Number.isNaN(value)) throw new Error(`Cannot read "${token}" in ${text}`);
    return j < 0 ? (): number => value : (p): number => p[j];
  };
  return sum();
}
