import { ROUNDING } from "../../core/tolerances";
import {
  ABSENT,
  CONSTANT,
  factorsOf,
  isAffine,
  monomial,
  type Polynomial,
  scaled,
} from "../proof/polynomial";
import { normaliser, type PolynomialProgram, powerOfTwo, type ProgramRow } from "../proof/program";
import { FOLLOWERS } from "./settings";

/** The program over these of its columns, in this order. No other may occur in it. */
export function overColumns(program: PolynomialProgram, columns: readonly number[]): PolynomialProgram {
  const places = new Map([[ABSENT, ABSENT], ...columns.map((j, place) => [j, place] as const)]);
  const moved = (p: Polynomial): Polynomial =>
    new Map(Array.from(p, ([key, value]) => [monomial(...factorsOf(key).map((j) => places.get(j))), value]));
  return {
    columns: columns.map((j) => ({ ...program.columns[j], negativePartOf: undefined })),
    cost: moved(program.cost),
    rows: program.rows.map((row) => ({ ...row, body: moved(row.body) })),
    pairs: program.pairs.map((pair) => ({ ...pair, sides: [moved(pair.sides[0]), moved(pair.sides[1])] })),
  };
}

/**
 * The program with each big M of a binary as small as the bounds of the other columns allow (Savelsbergh, 1994). The
 * whole points stay the same, and the relaxation is tighter and better scaled.
 */
export function withSmallBigMs(program: PolynomialProgram): PolynomialProgram {
  const tightened = (row: ProgramRow): ProgramRow => {
    if (Number.isFinite(row.lower) === Number.isFinite(row.upper) || row.rounding || !isAffine(row.body))
      return row;
    const sign = Number.isFinite(row.upper) ? 1 : -1;
    const body = scaled(row.body, sign);
    let limit = sign * (sign > 0 ? row.upper : row.lower) - (body.get(CONSTANT) ?? 0);
    body.delete(CONSTANT);
    const mostOf = (key: number, a: number): number =>
      a * program.columns[factorsOf(key)[0]][a > 0 ? "upper" : "lower"];
    // How far the row can exceed its limit. No binary needs a larger coefficient to switch it off.
    const terms = Array.from(body, ([key, a]) => mostOf(key, a));
    const excess = terms.reduce((sum, term) => sum + term, -limit);
    const size = terms.reduce((sum, term) => sum + Math.abs(term), Math.abs(limit));
    // Where large terms cancel, only a sum without rounding will do.
    const isSure =
      excess > FOLLOWERS.cancellation * size || [...terms, limit].every((term) => isShort(term, size));
    if (!(excess > 0 && isSure)) return row;
    let isChanged = false;
    for (const [key, a] of body) {
      const { integer, lower, upper } = program.columns[factorsOf(key)[0]];
      if (!integer || lower !== 0 || upper !== 1 || Math.abs(a) <= excess) continue;
      if (a > 0) limit -= a - excess;
      body.set(key, Math.sign(a) * excess);
      isChanged = true;
    }
    const factor = normaliser(body);
    return isChanged
      ? { name: row.name, body: scaled(body, factor), lower: -Infinity, upper: factor * limit }
      : row;
  };
  return { ...program, rows: program.rows.map(tightened) };
}

/** Whether `term` has no digit below the last place of a sum of this size. */
function isShort(term: number, size: number): boolean {
  return Number.isInteger(term / (ROUNDING * powerOfTwo(size)));
}
