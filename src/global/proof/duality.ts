import type { Steps } from "../../core/steps";
import { addTerm } from "../../core/sums";
import { CANCELLATION } from "../../core/tolerances";
import { reachOf } from "../choices";
import { GLOBAL } from "../settings";
import { Combination, denoise, type SparseVector } from "./combination";
import { isConvex, LiftedProgram } from "./formulation";
import { Intervals } from "./intervals";
import {
  columnsOf,
  CONSTANT,
  factorsOf,
  isAffine,
  isProduct,
  monomial,
  type Polynomial,
  product,
  scaled,
} from "./polynomial";
import { normaliser, type PolynomialProgram, type ProgramPair } from "./program";
import type { Simplex } from "./simplex";

/**
 * Reformulation-linearisation (Sherali and Adams). It removes products with identities that hold at every feasible point:
 * the sides of a pair multiply to zero,
 * and so do an equality and any column. A linear follower's strong duality is one sum of these. They are read
 * from the rows and pairs alone, so conditions that were written by hand, or came in a file, serve as well.
 */
export class Identities {
  /** The affine equalities, each as a polynomial that is zero, and for each column those that hold it. */
  private readonly equalities: Polynomial[];
  private readonly holders: number[][];
  readonly ofPairs: Polynomial[];

  constructor(
    private readonly program: PolynomialProgram,
    private readonly simplex: Simplex,
  ) {
    this.equalities = program.rows
      .filter(({ body, lower, upper }) => lower === upper && isAffine(body))
      .map(({ body, lower }) => scaled(body, 1, -lower));
    program.columns.forEach(({ lower, upper }, j) => {
      if (lower === upper) this.equalities.push(addTerm(new Map([[monomial(j), 1]]), CONSTANT, -lower));
    });
    this.holders = program.columns.map(() => []);
    this.equalities.forEach((p, r) => columnsOf(p).forEach((j) => this.holders[j].push(r)));
    this.ofPairs = program.pairs.flatMap(({ sides }) => product(...sides) ?? []);
  }

  /**
   * A polynomial that equals `target` at every feasible point, with as few of its products as can be found.
   * With `mayCurve` it may gain squares that are convex. It uses `seeds`, and the equalities.
   */
  *simplified(
    target: Polynomial,
    mayCurve: boolean,
    seeds: readonly Polynomial[] = this.ofPairs,
  ): Steps<Polynomial> {
    const isDone = (p: Polynomial): boolean =>
      mayCurve ? isConvex(p, this.program.columns.length) : isAffine(p);
    const identities = [...seeds];
    const [met, taken] = [new Set<number>(), new Set<number>()];
    let [best, fresh, terms] = [target, [target, ...seeds], 0];
    // Each round adds the products of an equality and a column that could cancel a monomial of the last.
    while (!isDone(best) && fresh.length > 0) {
      const keys = fresh
        .flatMap((p) => [...p.keys()])
        .filter((key) => isProduct(key) && !met.has(key) && met.add(key));
      const isFirst = fresh[0] === target;
      fresh = [];
      for (const [i, j] of keys.map(factorsOf).flatMap((pair) => [pair, pair.toReversed()])) {
        for (const r of this.holders[i]) {
          if (taken.has(r * this.holders.length + j)) continue;
          taken.add(r * this.holders.length + j);
          terms += this.equalities[r].size;
          if (terms > GLOBAL.maxMonomials / 2) return best;
          fresh.push(product(this.equalities[r], new Map([[monomial(j), 1]])) as Polynomial);
        }
      }
      for (const p of fresh) identities.push(p);
      if (identities.length === 0 || (fresh.length === 0 && !isFirst)) break;
      const found = yield* this.cancel(target, usable(identities, target, mayCurve), mayCurve);
      if (found && (isDone(found) || countProducts(found) < countProducts(best))) best = found;
    }
    return best;
  }

  /** Adds to `target` the sum of `identities` that leaves the least of its products and brings in no others. */
  private *cancel(
    target: Polynomial,
    identities: readonly Polynomial[],
    mayCurve: boolean,
  ): Steps<Polynomial | undefined> {
    const factor = normaliser(new Map([...target].filter(([key]) => isProduct(key))));
    const keys = [...new Set([target, ...identities].flatMap((p) => [...p.keys()]))];
    const places = new Map(keys.map((key, k) => [key, k]));
    const base = keys.map((key) => factor * (target.get(key) ?? 0));
    const vectors = identities.map((p): SparseVector => ({
      indices: Array.from(p.keys(), (key) => places.get(key) as number),
      values: [...p.values()],
    }));

    // A column for each identity's weight, and for what is left of a monomial; a row for each product.
    const rows = keys.map(() => ({ indices: [] as number[], values: [] as number[] }));
    const cost: number[] = [];
    const addColumn = ({ indices, values }: SparseVector, price: number): void => {
      indices.forEach((k, e) => (rows[k].indices.push(cost.length), rows[k].values.push(values[e])));
      cost.push(price);
    };
    for (const vector of vectors) addColumn(vector, 0);
    const products = [...keys.keys()].filter((k) => isProduct(keys[k]));
    for (const k of products) {
      const [i, j] = factorsOf(keys[k]);
      const isFree = mayCurve && i === j;
      if (isFree || base[k] !== 0) addColumn({ indices: [k], values: [-1] }, isFree ? 0 : 1);
      if (base[k] !== 0) addColumn({ indices: [k], values: [1] }, 1);
    }
    const sides = products.map((k) => -base[k]);
    const claim = yield* this.simplex.solveOnce(
      { rows: products.map((k) => rows[k]), cost: Float64Array.from(cost), curvature: [] },
      {
        lower: [...cost.map((_, k) => (k < vectors.length ? -Infinity : 0)), ...sides],
        upper: [...cost.map(() => Infinity), ...sides],
      },
    );
    if (claim.kind !== "optimal") return undefined;

    let combination = new Combination(base, vectors, denoise(claim.x.slice(0, vectors.length)));
    for (let round = 0; round < GLOBAL.corrections; round++) {
      const { sums, weights } = combination;
      const targets = [...keys.keys()].filter(
        (k) => Math.abs(sums[k]) <= (isProduct(keys[k]) ? GLOBAL.solverError : CANCELLATION),
      );
      if (targets.every((k) => sums[k] === 0)) break;
      combination = new Combination(
        base,
        vectors,
        denoise(combination.corrected(targets, (k) => weights[k] !== 0)),
      );
    }
    return scaled(new Map(keys.map((key, k) => [key, combination.sums[k]])), 1 / factor);
  }
}

/** Without each identity that has a product which nothing else could cancel. */
function usable(identities: readonly Polynomial[], target: Polynomial, mayCurve: boolean): Polynomial[] {
  const holders = new Map<number, Set<Polynomial>>();
  for (const p of identities) {
    for (const key of p.keys()) {
      const [i, j] = factorsOf(key);
      if (!isProduct(key) || target.has(key) || (mayCurve && i === j)) continue;
      holders.set(key, (holders.get(key) ?? new Set<Polynomial>()).add(p));
    }
  }
  const kept = new Set(identities);
  const lone = [...holders.values()].filter(({ size }) => size === 1);
  for (const [p] of lone) {
    if (!p || !kept.delete(p)) continue;
    for (const others of Array.from(p.keys(), (key) => holders.get(key))) {
      if (others?.delete(p) && others.size === 1) lone.push(others);
    }
  }
  return [...kept];
}

function countProducts(p: Polynomial): number {
  return [...p.keys()].filter(isProduct).length;
}

/**
 * `program` with the pair of each far bound that cannot be reached as two rows. As a pair it would bring that bound,
 * which may be 1e30, into strong duality as a coefficient.
 */
function withoutDecidedPairs(program: PolynomialProgram): PolynomialProgram {
  const isFar = ({ sides }: ProgramPair): boolean =>
    sides.some((side) => Math.abs(side.get(CONSTANT) ?? 0) > GLOBAL.farBound);
  if (!program.pairs.some(isFar)) return program;
  const lifted = new LiftedProgram({ ...program, cost: new Map() });
  const box = new Intervals(lifted).implied(lifted.bounds);
  const rows = [...program.rows];
  const pairs = program.pairs.filter(({ name, sides, rounding }, p) => {
    const zero =
      box && isFar(program.pairs[p])
        ? lifted.pairs[p].sides.findIndex((side) => reachOf(side, box) <= 0)
        : -1;
    for (const [k, body] of zero < 0 ? [] : sides.entries())
      rows.push({ name, body, lower: 0, upper: k === zero ? 0 : Infinity, rounding: rounding?.[k] });
    return zero < 0;
  });
  return { ...program, rows, pairs };
}

/** `given` with the products taken out of its cost and its rows, as far as its identities allow. */
export function* linearised(given: PolynomialProgram, simplex: Simplex): Steps<PolynomialProgram> {
  if (given.pairs.length === 0 || [given.cost, ...given.rows.map(({ body }) => body)].every(isAffine))
    return given;
  const program = withoutDecidedPairs(given);
  const identities = new Identities(program, simplex);
  const rows = [];
  for (const row of program.rows) rows.push({ ...row, body: yield* identities.simplified(row.body, false) });
  return { ...program, rows, cost: yield* identities.simplified(program.cost, true) };
}

/**
 * Whether the pairs' products, in the problem's own units, add up to a convex function where the equalities hold.
 * Then Σ (a − a′)(b − b′) ≥ 0 at any two points, so at two solutions each a·b′ is zero.
 */
export function* isMonotone(program: PolynomialProgram, simplex: Simplex): Steps<boolean> {
  const total: Polynomial = new Map();
  for (const { sides, unit } of program.pairs) {
    const terms = product(...sides);
    if (!terms) return false;
    for (const [key, coefficient] of terms) addTerm(total, key, unit * coefficient);
  }
  return isConvex(
    yield* new Identities(program, simplex).simplified(total, true, []),
    program.columns.length,
  );
}
