import { type Problem, rootsOf, senseOf } from "../../core/problem";
import { boundsOf } from "../integers";
import {
  addTerm,
  CONSTANT,
  PolynomialReader,
  isAffine,
  monomial,
  type Polynomial,
  scaled,
} from "./polynomial";

export interface Column {
  readonly lower: number;
  readonly upper: number;
  readonly integer?: boolean;
  /** For the column of a pair with two bounds, the body of that pair. */
  readonly negativePartOf?: Polynomial;
}

/** lower ≤ body ≤ upper. */
export interface ProgramRow {
  readonly name: string;
  readonly body: Polynomial;
  readonly lower: number;
  readonly upper: number;
}

/** Neither side is negative, and one is zero. */
export interface ProgramPair {
  readonly name: string;
  readonly sides: readonly [Polynomial, Polynomial];
  /** What the product of the sides is to be multiplied by, to be in the problem's units. */
  readonly unit: number;
}

/**
 * A problem of degree two at most, multiplied out. Its columns, rows and sides are of ordinary size. They are
 * scaled by powers of two, which is exact, so what is proven of the program holds of the problem as written.
 */
export interface PolynomialProgram {
  /** The problem's variables, and then one for each pair with two bounds. */
  readonly columns: readonly Column[];
  /** To minimise, in the objective's own unit. */
  readonly cost: Polynomial;
  readonly rows: readonly ProgramRow[];
  readonly pairs: readonly ProgramPair[];
}

export function powerOfTwo(size: number): number {
  return size > 0 && size < Infinity ? 2 ** Math.round(Math.log2(size)) : 1;
}

/** The power of two that brings the largest coefficient of a column to about 1. */
export function normaliser(p: Polynomial): number {
  let most = 0;
  for (const [key, coefficient] of p) if (key !== CONSTANT) most = Math.max(most, Math.abs(coefficient));
  return 1 / powerOfTwo(most);
}

/** Variable j becomes `sizes[j]` times column j. Undefined if `problem`, which has no kinks, is of a higher degree. */
export function programOf(
  problem: Problem,
  parameters: Float64Array,
  sizes: Float64Array,
): PolynomialProgram | undefined {
  const bounds = boundsOf(problem);
  const columns = problem.variables.map(({ integer }, j): Column => ({
    lower: bounds.lower[j] / sizes[j],
    upper: bounds.upper[j] / sizes[j],
    integer,
  }));
  const fixed = (j: number): number | undefined =>
    columns[j].lower === columns[j].upper ? columns[j].lower : undefined;
  const expander = new PolynomialReader(problem.graph, rootsOf(problem), parameters, sizes, fixed);
  const objective = problem.objective ? expander.expand(problem.objective.node) : new Map();
  if (!objective || columns.length === 0) return undefined;

  const rows: ProgramRow[] = [];
  const pairs: ProgramPair[] = [];
  const addRow = (name: string, body: Polynomial, lower: number, upper: number): void => {
    const factor = normaliser(body);
    rows.push({ name, body: scaled(body, factor), lower: factor * lower, upper: factor * upper });
  };
  const addPair = (name: string, a: Polynomial, b: Polynomial, unit: number = 1): void => {
    const [first, second] = [normaliser(a), normaliser(b)];
    pairs.push({ name, sides: [scaled(a, first), scaled(b, second)], unit: unit / (first * second) });
  };
  for (const { name, node, lower, upper } of problem.rows) {
    const body = expander.expand(node);
    if (!body) return undefined;
    addRow(name, body, lower, upper);
  }
  for (const { name, lower, upper, ...nodes } of problem.pairs) {
    const [body, partner] = [expander.expand(nodes.body), expander.expand(nodes.partner)];
    if (!body || !partner) return undefined;
    if (lower === upper) addRow(name, partner, lower, upper);
    else if (lower === -Infinity && upper === Infinity) addRow(name, body, 0, 0);
    else if (upper === Infinity) addPair(name, body, scaled(partner, 1, -lower));
    else if (lower === -Infinity) addPair(name, scaled(body, -1), scaled(partner, -1, upper));
    else {
      // The body's negative part gets a column, so that each bound has a pair of its own.
      const factor = normaliser(body);
      const negative = monomial(
        columns.push({ lower: 0, upper: Infinity, negativePartOf: scaled(body, factor) }) - 1,
      );
      addPair(name, addTerm(scaled(body, factor), negative, 1), scaled(partner, 1, -lower), 1 / factor);
      addPair(name, new Map([[negative, 1]]), scaled(partner, -1, upper), 1 / factor);
    }
  }
  return { columns, cost: scaled(objective, senseOf(problem)), rows, pairs };
}

export function constraintsOf({ rows, pairs }: PolynomialProgram): Polynomial[] {
  return [...rows.map(({ body }) => body), ...pairs.flatMap(({ sides }) => sides)];
}

export function hasAffineConstraints(program: PolynomialProgram): boolean {
  return constraintsOf(program).every(isAffine);
}
