import { addTerm } from "../../core/sums";
import { ROUNDING } from "../../core/tolerances";
import type { Bounds } from "../choices";
import { ABSENT, CONSTANT, type Polynomial, scaled } from "../proof/polynomial";
import { normaliser } from "../proof/program";
import type { Clause } from "./clauses";
import type { Cut } from "./cuts";
import { atChoice, type Follower, type FollowerRow } from "./follower";
import type { Affine, Literal, QuantityTable } from "./quantities";
import { FOLLOWERS } from "./settings";

/** A change of some of the follower's columns, counted among its own. */
type Step = readonly (readonly [own: number, change: number])[];

/** What holds wherever a follower is optimal, as clauses and cuts over the quantities of the leader's relaxation. */
export class OptimalityConditions {
  /** The follower's cost, unless that is constant. */
  readonly cost: Affine | undefined;
  /** For each of its rows: the whole, and the leader's part. */
  readonly bodies: readonly (Affine | undefined)[];
  readonly leaderParts: readonly (Affine | undefined)[];
  /** By own column: the rows that it enters, its cost, and whether the leader changes any of these numbers. */
  private readonly entries: [row: number, coefficient: number][][];
  private readonly rates: number[];
  private readonly isMoved: boolean[];

  constructor(
    readonly follower: Follower,
    private readonly quantities: QuantityTable,
  ) {
    const { rows, cost, columns } = follower;
    this.cost = quantities.affineOf(follower.polynomialOf(cost));
    this.bodies = rows.map(({ body }) => quantities.affineOf(body));
    this.leaderParts = rows.map(({ rest }) => quantities.affineOf(rest));
    [this.entries, this.rates, this.isMoved] = [
      columns.map(() => []),
      columns.map(() => 0),
      columns.map(() => false),
    ];
    for (const { own, coefficient } of cost) this.rates[own] += coefficient;
    rows.forEach(({ terms }, i) =>
      terms.forEach(({ own, coefficient }) => this.entries[own].push([i, coefficient])),
    );
    for (const { own, by } of [...cost, ...rows.flatMap(({ terms }) => terms)])
      this.isMoved[own] ||= by !== ABSENT;
  }

  /** A column that costs something, and that no row keeps from the cheap end of its range, lies there. */
  dominatedColumns(): Literal[] {
    const { columns, rows, program } = this.follower;
    return columns.flatMap((j, own) => {
      const sign = Math.sign(this.rates[own]);
      const end = sign > 0 ? program.columns[j].lower : program.columns[j].upper;
      const isFree = this.entries[own].every(
        ([i, a]) => !Number.isFinite(sign * a > 0 ? rows[i].lower : rows[i].upper),
      );
      const isDominated = sign !== 0 && !this.isMoved[own] && isFree && Number.isFinite(end);
      return isDominated ? [this.quantities.atMost(j, sign, sign * end, 0)] : [];
    });
  }

  /** The alternatives in which the leader's columns make some row forbid `choice` (Xu and Wang, 2014). */
  forbidding(choice: Float64Array): Literal[] {
    return this.follower.rows.flatMap((row, i) => {
      const { p, size } = atChoice(row.terms, choice);
      const isMoved = [...p.keys()].some((key) => key !== CONSTANT);
      if (isMoved) for (const [key, coefficient] of row.rest) addTerm(p, key, coefficient);
      const part = isMoved ? this.quantities.affineOf(p) : this.leaderParts[i];
      return part ? this.leaving(row, part, isMoved ? 0 : (p.get(CONSTANT) ?? 0), size, [1, -1]) : [];
    });
  }

  /** That the follower does at least as well as with `choice`. */
  matching(choice: Float64Array): Literal {
    const { excess, size } = this.excessOver(choice);
    const { quantity, slope, constant } = this.quantities.affineOf(excess) as Affine;
    const unit = Math.abs(slope);
    return this.quantities.atMost(quantity, Math.sign(slope), -constant / unit, this.roundingOf(size) / unit);
  }

  /** The same as a cut, for a choice that the leader cannot forbid. */
  matchingCut(choice: Float64Array): Cut {
    const { excess, size } = this.excessOver(choice);
    return this.cutOf(excess, size);
  }

  /** That the follower's cost does not fall along `ray`, which its rows allow whatever the leader does. */
  boundingCut(ray: Float64Array): Cut {
    const { p, size } = atChoice(this.follower.cost, ray);
    return this.cutOf(scaled(p, -1), size);
  }

  /** That the step from the choice at `point` to a better one is forbidden. */
  blockingStepTo(choice: Float64Array, point: Float64Array): Clause | undefined {
    const step = this.follower.columns.map((j, own) => [own, choice[own] - point[j]] as const);
    return this.blocking(step.filter(([, change]) => change !== 0));
  }

  /** The shortest clauses of the steps that change one or two integers by 1. */
  blockingShortSteps({ lower, upper }: Bounds): Clause[] {
    const { columns, program } = this.follower;
    const isOpen = (own: number): boolean =>
      !!program.columns[columns[own]].integer && lower[columns[own]] < upper[columns[own]];
    const units = [...columns.keys()]
      .filter(isOpen)
      .flatMap((own) => [[own, 1] as const, [own, -1] as const]);
    const singles = units.map((unit): Step => [unit]);
    const entries = units.reduce((sum, [own]) => sum + this.entries[own].length, 0);
    const doubles =
      units.length * entries > FOLLOWERS.stepEntries
        ? []
        : units.flatMap((a, k) => units.slice(k + 1).flatMap((b): Step[] => (a[0] === b[0] ? [] : [[a, b]])));
    return [...singles, ...doubles]
      .map((step) => this.blocking(step))
      .filter((clause) => clause !== undefined)
      .sort((a, b) => a.length - b.length)
      .slice(0, FOLLOWERS.shortSteps);
  }

  /** A step that lowers the follower's cost is forbidden by one of its rows or bounds (Wang and Xu, 2017). */
  private blocking(step: Step): Clause | undefined {
    const { rows, columns, program } = this.follower;
    const gains = step.map(([own, change]) => -this.rates[own] * change);
    const size = gains.reduce((sum, gain) => sum + Math.abs(gain), 0);
    const isGain = gains.reduce((sum, gain) => sum + gain, 0) > FOLLOWERS.replyGap * size;
    if (!isGain || step.some(([own]) => this.isMoved[own])) return undefined;
    const changes = new Map<number, [change: number, size: number]>();
    for (const [own, change] of step) {
      for (const [i, a] of this.entries[own]) {
        const [total, terms] = changes.get(i) ?? [0, 0];
        changes.set(i, [total + a * change, terms + Math.abs(a * change)]);
      }
    }
    const ofRows = [...changes].flatMap(([i, [change, terms]]) =>
      Math.abs(change) <= ROUNDING * terms
        ? []
        : this.leaving(rows[i], this.bodies[i] as Affine, change, terms, [Math.sign(change)]),
    );
    const ofBounds = step.flatMap(([own, change]) => {
      const sign = Math.sign(change);
      const end = sign > 0 ? program.columns[columns[own]].upper : program.columns[columns[own]].lower;
      return Number.isFinite(end)
        ? [this.quantities.above(columns[own], sign, sign * (end - change), 0)]
        : [];
    });
    return [...ofRows, ...ofBounds];
  }

  /** That `part` + `shift` lies above the row's upper side (1) or below its lower one (−1). */
  private leaving(row: FollowerRow, part: Affine, shift: number, size: number, signs: number[]): Literal[] {
    const unit = Math.abs(part.slope);
    return signs.flatMap((sign) => {
      const side = sign > 0 ? row.upper : row.lower;
      if (!Number.isFinite(side)) return [];
      const error = this.roundingOf(size + Math.abs(side) + Math.abs(part.constant));
      const limit = sign * (side - shift - part.constant);
      return [this.quantities.above(part.quantity, sign * Math.sign(part.slope), limit / unit, error / unit)];
    });
  }

  /** The follower's cost less that of `choice`. */
  private excessOver(choice: Float64Array): { excess: Polynomial; size: number } {
    const { p, size } = atChoice(this.follower.cost, choice);
    const excess = this.follower.polynomialOf(this.follower.cost);
    for (const [key, coefficient] of p) addTerm(excess, key, -coefficient);
    return { excess, size };
  }

  /** p ≤ 0. */
  private cutOf(p: Polynomial, size: number): Cut {
    const factor = normaliser(p);
    const limit = factor * (this.roundingOf(size) - (p.get(CONSTANT) ?? 0));
    return { row: this.quantities.vectorOf(scaled(p, factor)), limit };
  }

  private roundingOf(size: number): number {
    return FOLLOWERS.rowRounding * size;
  }
}
