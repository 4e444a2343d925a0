import type { FollowerRows } from "../../compile/players/high-point";
import type { Steps } from "../../core/steps";
import { addTerm } from "../../core/sums";
import { CANCELLATION, ROUNDING } from "../../core/tolerances";
import { ABSENT, CONSTANT, factorsOf, monomial, type Polynomial, scaled } from "../proof/polynomial";
import { normaliser, type PolynomialProgram, type ProgramRow } from "../proof/program";
import { bestReply, type Reply, type Solvers } from "./reply";
import { FOLLOWERS } from "./settings";

/** coefficient · the follower's column `own`, counted among its own, · the leader's column `by` if there is one. */
export interface OwnTerm {
  readonly own: number;
  readonly by: number;
  readonly coefficient: number;
}

/** A function that is linear in the follower's columns: its terms with one of them, and the rest. */
export interface Bilinear {
  readonly terms: readonly OwnTerm[];
  readonly rest: Polynomial;
}

export interface FollowerRow extends Bilinear, ProgramRow {}

/** A follower's problem as a function of the leader's columns. */
export class Follower {
  readonly columns: readonly number[];
  /** Those that its own columns enter. */
  readonly rows: readonly FollowerRow[];
  /** To minimise. */
  readonly cost: readonly OwnTerm[];
  /** The leader's columns in its rows or its cost. */
  readonly linking: readonly number[];
  /** Whether the leader multiplies one of its columns in a row. */
  readonly hasMovingMatrix: boolean;
  /** The linear programs that its replies have taken. */
  effort = 0;
  private readonly isWhole: boolean;
  private readonly replies = new Map<string, Reply>();

  constructor(
    readonly program: PolynomialProgram,
    readonly source: FollowerRows,
  ) {
    this.columns = source.variables;
    const places = new Map(this.columns.map((j, own) => [j, own]));
    const rows = source.rows.map((i) => ({ ...program.rows[i], ...separated(program.rows[i].body, places) }));
    this.rows = rows.filter(({ terms }) => terms.length > 0);
    this.cost = separated(program.rows[source.costRow].body, places).terms;
    this.hasMovingMatrix = this.rows.some(({ terms }) => terms.some(({ by }) => by !== ABSENT));
    const linking = new Set(this.cost.map(({ by }) => by));
    for (const { terms, rest } of this.rows)
      for (const j of [...terms.map(({ by }) => by), ...[...rest.keys()].flatMap(factorsOf)]) linking.add(j);
    linking.delete(ABSENT);
    this.linking = [...linking];
    this.isWhole = [...this.columns, ...this.cost.map(({ by }) => by)].every(
      (j) => j === ABSENT || program.columns[j].integer,
    );
  }

  /** Its own columns of a point. */
  choiceAt(point: Float64Array): Float64Array {
    return Float64Array.from(this.columns, (j) => point[j]);
  }

  /** Its reply to the leader's columns of `point`. */
  *reply(point: Float64Array, solvers: Solvers): Steps<Reply> {
    const key = this.linking.map((j) => point[j]).join();
    const known = this.replies.get(key);
    if (known) return known;
    const reply = yield* bestReply(this.programAt(point), this.choiceAt(point), solvers);
    this.effort += reply.effort;
    if (this.replies.size >= FOLLOWERS.rememberedReplies) this.replies.clear();
    this.replies.set(key, reply);
    return reply;
  }

  /** Whether `choice` is better than its own columns of `point` by more than their error. */
  prefers(choice: Float64Array, point: Float64Array): boolean {
    let [gain, size, least] = [0, 0, Infinity];
    for (const { own, by, coefficient } of this.cost) {
      const [now, then] = [point[this.columns[own]], choice[own]];
      const rate = coefficient * (by === ABSENT ? 1 : point[by]);
      least = Math.min(least, Math.abs(coefficient));
      if (now === then) continue;
      gain += rate * (now - then);
      size += Math.abs(rate) * Math.max(Math.abs(now), Math.abs(then));
    }
    return gain > (this.isWhole ? CANCELLATION * size : 2 * FOLLOWERS.replyGap * (size + least));
  }

  /** `terms` as a polynomial in all columns. */
  polynomialOf(terms: readonly OwnTerm[]): Polynomial {
    const p: Polynomial = new Map();
    for (const { own, by, coefficient } of terms) addTerm(p, monomial(this.columns[own], by), coefficient);
    return p;
  }

  private programAt(point: Float64Array): PolynomialProgram {
    const linear = (terms: readonly OwnTerm[]): Polynomial => {
      const [p, sizes] = [new Map<number, number>(), new Map<number, number>()];
      for (const { own, by, coefficient } of terms) {
        const term = coefficient * (by === ABSENT ? 1 : point[by]);
        addTerm(p, monomial(own), term);
        if (by !== ABSENT) sizes.set(monomial(own), Math.abs(term) + (sizes.get(monomial(own)) ?? 0));
      }
      // A price that cancels a worth leaves rounding error, which would set the scale of the costs.
      for (const [key, size] of sizes) if (Math.abs(p.get(key) ?? 0) <= CANCELLATION * size) p.delete(key);
      return p;
    };
    const rows = this.rows.map(({ name, terms, rest, lower, upper, rounding = 0 }): ProgramRow => {
      let [given, size] = [0, 0];
      for (const [key, coefficient] of rest) {
        const [i, j] = factorsOf(key);
        const term = coefficient * (i === ABSENT ? 1 : point[i]) * (j === ABSENT ? 1 : point[j]);
        given += term;
        size += Math.abs(term);
      }
      const body = linear(terms);
      const factor = normaliser(body);
      const left = (side: number): number =>
        Math.abs(side - given) <= ROUNDING * size ? 0 : factor * (side - given);
      return {
        name,
        body: scaled(body, factor),
        lower: left(lower),
        upper: left(upper),
        rounding: factor * rounding,
      };
    });
    return {
      columns: this.columns.map((j) => this.program.columns[j]),
      cost: linear(this.cost),
      rows,
      pairs: [],
    };
  }
}

/** `terms` at the follower's `choice`, as a polynomial in the leader's columns, and the size of its constant's parts. */
export function atChoice(terms: readonly OwnTerm[], choice: Float64Array): { p: Polynomial; size: number } {
  const p: Polynomial = new Map();
  let size = 0;
  for (const { own, by, coefficient } of terms) {
    if (choice[own] === 0) continue;
    addTerm(p, by === ABSENT ? CONSTANT : monomial(by), coefficient * choice[own]);
    if (by === ABSENT) size += Math.abs(coefficient * choice[own]);
  }
  return { p, size };
}

function separated(p: Polynomial, places: ReadonlyMap<number, number>): Bilinear {
  const terms: OwnTerm[] = [];
  const rest: Polynomial = new Map();
  for (const [key, coefficient] of p) {
    const [i, j] = factorsOf(key);
    const own = places.get(i) ?? places.get(j);
    if (own === undefined) rest.set(key, coefficient);
    else terms.push({ own, by: places.has(i) ? j : i, coefficient });
  }
  return { terms, rest };
}
