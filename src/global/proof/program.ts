import type { Node } from "../../core/graph";
import { type Problem, rootsOf, senseOf } from "../../core/problem";
import { addTerm } from "../../core/sums";
import { CANCELLATION, ROUNDING } from "../../core/tolerances";
import { boundsOf } from "../integers";

import { CONSTANT, isAffine, monomial, type Polynomial, PolynomialReader, scaled } from "./polynomial";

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
  /** How far the rounding of the data may have moved the body against its bounds. */
  readonly rounding?: number;
}

/** Neither side is negative, and one is zero. */
export interface ProgramPair {
  readonly name: string;
  readonly sides: readonly [Polynomial, Polynomial];
  /** What the product of the sides is to be multiplied by, to be in the problem's units. */
  readonly unit: number;
  /** That of each side, as for a row. */
  readonly rounding?: readonly [number, number];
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
  /** How far rounding may have moved the cost's constant. */
  readonly costRounding?: number;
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

/** A polynomial, and the sum of the sizes of what was added up to its constant. */
interface Expanded {
  readonly terms: Polynomial;
  readonly size: number;
}

/** The side of a pair, which was multiplied by `factor`. */
interface ScaledSide {
  readonly terms: Polynomial;
  readonly factor: number;
  readonly rounding: number;
}

/**
 * How far rounding may have moved the difference between a polynomial's constant and `level`. It is zero unless large terms
 * have cancelled: smaller errors lie within the margins of the certificates. A difference within the rounding of 1, as
 * 0.3 − 0.1 − 0.2 is, may have been meant for zero.
 */
function roundingOf({ terms, size }: Expanded, level: number): number {
  const difference = Math.abs((terms.get(CONSTANT) ?? 0) - level);
  if (difference === Infinity) return 0;
  const error = Number.EPSILON * (size + Math.abs(level) - difference);
  const isCovered = error <= CANCELLATION * Math.min(1, 1 / normaliser(terms));
  return (isCovered ? 0 : error) + (difference < ROUNDING ? difference : 0);
}

/** Variable j becomes `origins[j]` plus `sizes[j]` times column j. Undefined if `problem`, which has no kinks, is of a higher degree. */
export function programOf(
  problem: Problem,
  parameters: Float64Array,
  sizes: Float64Array,
  origins: Float64Array = new Float64Array(sizes.length),
): PolynomialProgram | undefined {
  const bounds = boundsOf(problem);
  const columns = problem.variables.map(({ integer }, j): Column => ({
    lower: times(bounds.lower[j] - origins[j], 1 / sizes[j]),
    upper: times(bounds.upper[j] - origins[j], 1 / sizes[j]),
    integer,
  }));
  const fixed = (j: number): number | undefined =>
    columns[j].lower === columns[j].upper ? columns[j].lower : undefined;
  const reader = new PolynomialReader(problem.graph, rootsOf(problem), parameters, { origins, sizes }, fixed);
  const read = (node: Node): Expanded | undefined => {
    const terms = reader.expand(node);
    return terms && { terms, size: reader.constantSize };
  };
  const objective = problem.objective ? read(problem.objective.node) : { terms: new Map(), size: 0 };
  if (!objective || columns.length === 0) return undefined;

  const rows: ProgramRow[] = [];
  const pairs: ProgramPair[] = [];
  const addRow = (name: string, body: Expanded, lower: number, upper: number): void => {
    const factor = normaliser(body.terms);
    const rounding = factor * Math.max(roundingOf(body, lower), roundingOf(body, upper));
    rows.push({
      name,
      body: scaled(body.terms, factor),
      lower: times(lower, factor),
      upper: times(upper, factor),
      rounding,
    });
  };
  /** sign · (p − level), normalised. */
  const sideOf = (p: Expanded, sign: number, level: number): ScaledSide => {
    const factor = normaliser(p.terms);
    const terms = scaled(p.terms, sign * factor, times(-sign * level, factor));
    return { terms, factor, rounding: factor * roundingOf(p, level) };
  };
  const addPair = (name: string, a: ScaledSide, b: ScaledSide): void => {
    pairs.push({
      name,
      sides: [a.terms, b.terms],
      unit: 1 / (a.factor * b.factor),
      rounding: [a.rounding, b.rounding],
    });
  };
  for (const { name, node, lower, upper } of problem.rows) {
    const body = read(node);
    if (!body) return undefined;
    addRow(name, body, lower, upper);
  }
  for (const { name, lower, upper, ...nodes } of problem.pairs) {
    const [body, partner] = [read(nodes.body), read(nodes.partner)];
    if (!body || !partner) return undefined;
    if (lower === upper) addRow(name, partner, lower, upper);
    else if (lower === -Infinity && upper === Infinity) addRow(name, body, 0, 0);
    else if (upper === Infinity) addPair(name, sideOf(body, 1, 0), sideOf(partner, 1, lower));
    else if (lower === -Infinity) addPair(name, sideOf(body, -1, 0), sideOf(partner, -1, upper));
    else {
      // The body's negative part gets a column, so that each bound has a pair of its own.
      const side = sideOf(body, 1, 0);
      const negative = monomial(columns.push({ lower: 0, upper: Infinity, negativePartOf: side.terms }) - 1);
      addPair(name, { ...side, terms: addTerm(new Map(side.terms), negative, 1) }, sideOf(partner, 1, lower));
      addPair(name, { ...side, terms: new Map([[negative, 1]]), rounding: 0 }, sideOf(partner, -1, upper));
    }
  }
  const costRounding = ROUNDING * objective.size;
  return { columns, cost: scaled(objective.terms, senseOf(problem)), costRounding, rows, pairs };
}

/** A bound that is scaled. It stays finite if it was, so that Number.MAX_VALUE is still a bound. */
function times(bound: number, factor: number): number {
  return Number.isFinite(bound)
    ? Math.min(Math.max(bound * factor, -Number.MAX_VALUE), Number.MAX_VALUE)
    : bound;
}

export function constraintsOf({ rows, pairs }: PolynomialProgram): Polynomial[] {
  return [...rows.map(({ body }) => body), ...pairs.flatMap(({ sides }) => sides)];
}

export function hasAffineConstraints(program: PolynomialProgram): boolean {
  return constraintsOf(program).every(isAffine);
}
