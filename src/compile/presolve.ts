import { type Evaluator, RowKind } from "../autodiff/functions";
import type { Problem } from "../core/problem";
import type { Units } from "../core/units";
import { IntList } from "../wasm/lists";
import { bytes, floats, ints } from "../wasm/storage";
import { CLEAR, MAX_PASSES, SAME } from "./settings";

/**
 * The functions of a Problem in the evaluator's order: the rows, then each pair's body and partner.
 * All three are "sources": something with bounds that can carry a multiplier.
 */
export function bodyOf(problem: Problem, pair: number): number {
  return problem.rows.length + 2 * pair;
}

export function unitOfSource({ rows, bodies, partners }: Units, source: number): number {
  const offset = source - rows.length;
  return offset < 0 ? rows[source] : (offset & 1 ? partners : bodies)[offset >> 1];
}

/** What is still needed of a Presolve once the Program is laid out. */
export type Reductions = Pick<
  Presolve,
  "lower" | "upper" | "sourceLower" | "sourceUpper" | "coefficient" | "tightenings"
>;

/**
 * Turns rows of one variable into bounds, and settles the pairs that bounds decide. It uses only rows
 * without parameters, so it holds for all their values. A reduction that would cross two bounds is left
 * undone, so that the engine meets the conflict and names it.
 */
export class Presolve {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly sourceLower: Float64Array;
  readonly sourceUpper: Float64Array;
  /** 1 where the bounds of the variables already enforce the source's own. */
  readonly absorbed: Uint8Array;
  /** For an absorbed source, its only free variable (or -1) and that variable's coefficient. */
  readonly variable: Int32Array;
  readonly coefficient: Float64Array;
  /** Entry 2p is 1 while pair p has a choice at its lower bound, and 2p + 1 at its upper bound. */
  readonly open: Uint8Array;
  /** The bounds that affine sources of one free variable put on it, in turn: each source and Side. */
  readonly tightenings = { source: new IntList(), side: new IntList() };
  /** The range of each source over the bounds. */
  private readonly least: Float64Array;
  private readonly most: Float64Array;
  /** The size of the finite terms that went into that range. */
  private readonly terms: Float64Array;
  private readonly constants: Float64Array;
  private readonly jacobian: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly evaluator: Evaluator,
    private readonly units: Units,
  ) {
    const { n, m } = evaluator;
    this.lower = floats(n);
    this.upper = floats(n);
    this.sourceLower = floats(m);
    this.sourceUpper = floats(m);
    this.absorbed = bytes(m);
    this.variable = ints(m).fill(-1);
    this.coefficient = floats(m);
    this.open = bytes(2 * problem.pairs.length);
    this.least = floats(m).fill(-Infinity);
    this.most = floats(m).fill(Infinity);
    this.terms = floats(m);
    this.constants = floats(m);
    const origin = floats(n);
    evaluator.values(origin, this.constants);
    this.jacobian = evaluator.slopes(origin);
    this.readBounds();
    for (let pass = 1; ; pass++) {
      let changed = false;
      for (let k = 0; k < m; k++)
        if (evaluator.rowKinds[k] === RowKind.Affine && this.absorb(k)) changed = true;
      for (let p = 0; p < problem.pairs.length; p++) if (this.decide(p)) changed = true;
      if (!changed || pass === MAX_PASSES) break;
    }
  }

  /** Whether an absorbed source sits at `value` exactly when its variable sits at a bound; gives that Side or -1. */
  sideAt(source: number, atUpper: boolean, value: number): number {
    const j = this.variable[source];
    if (!this.absorbed[source] || j < 0 || this.lower[j] === this.upper[j]) return -1;
    const side = 2 * j + (atUpper === this.coefficient[source] > 0 ? 1 : 0);
    const bound = side & 1 ? this.upper[j] : this.lower[j];
    return same(this.fixedPart(source) + this.coefficient[source] * bound, value, this.terms[source])
      ? side
      : -1;
  }

  private readBounds(): void {
    const { problem, sourceLower, sourceUpper } = this;
    problem.variables.forEach((variable, j) => {
      this.lower[j] = variable.lower;
      this.upper[j] = variable.upper;
    });
    problem.rows.forEach((row, i) => {
      sourceLower[i] = row.lower;
      sourceUpper[i] = row.upper;
    });
    problem.pairs.forEach((pair, p) => {
      const body = bodyOf(problem, p);
      sourceLower[body] = pair.upper < Infinity ? -Infinity : 0;
      sourceUpper[body] = pair.lower > -Infinity ? Infinity : 0;
      sourceLower[body + 1] = pair.lower;
      sourceUpper[body + 1] = pair.upper;
      if (pair.lower === pair.upper) return;
      this.open[2 * p] = pair.lower > -Infinity ? 1 : 0;
      this.open[2 * p + 1] = pair.upper < Infinity ? 1 : 0;
    });
  }

  /** The constant of an affine source, with its fixed variables put in. */
  private fixedPart(k: number): number {
    const { start, column } = this.evaluator.jacobianPattern;
    let total = this.constants[k];
    for (let e = start[k]; e < start[k + 1]; e++) {
      const j = column[e];
      if (this.lower[j] === this.upper[j]) total += this.jacobian[e] * this.lower[j];
    }
    return total;
  }

  /** Finds the range of an affine source, and moves its bounds to its variable if it has only one. */
  private absorb(k: number): boolean {
    const { lower, upper, jacobian } = this;
    const { start, column } = this.evaluator.jacobianPattern;
    let least = this.constants[k];
    let most = least;
    let terms = Math.abs(least);
    let free = 0;
    let entry = -1;
    for (let e = start[k]; e < start[k + 1]; e++) {
      const a = jacobian[e];
      const j = column[e];
      if (a === 0) continue;
      least += a * (a > 0 ? lower[j] : upper[j]);
      most += a * (a > 0 ? upper[j] : lower[j]);
      terms += Math.abs(a) * nearestBound(lower[j], upper[j]);
      if (lower[j] === upper[j]) continue;
      free++;
      entry = e;
    }
    if (Number.isNaN(least) || Number.isNaN(most)) return false;
    this.least[k] = least;
    this.most[k] = most;
    this.terms[k] = terms;
    if (free > 1 || this.absorbed[k]) return false;
    if (above(least, this.sourceUpper[k], terms) || above(this.sourceLower[k], most, terms)) return false;
    this.absorbed[k] = 1;
    if (free === 0) return false;
    const j = (this.variable[k] = column[entry]);
    const a = (this.coefficient[k] = jacobian[entry]);
    const constant = this.fixedPart(k);
    const from = ((a > 0 ? this.sourceLower[k] : this.sourceUpper[k]) - constant) / a;
    const to = ((a > 0 ? this.sourceUpper[k] : this.sourceLower[k]) - constant) / a;
    const changed = from > lower[j] || to < upper[j];
    // A tie goes to the source, so that a pair or a row gets the multiplier and not the bound beside it.
    if (from >= lower[j] && from > -Infinity) {
      lower[j] = same(from, upper[j], terms / Math.abs(a)) ? upper[j] : Math.min(from, upper[j]);
      this.noteTightening(k, 2 * j);
    }
    if (to <= upper[j] && to < Infinity) {
      upper[j] = same(to, lower[j], terms / Math.abs(a)) ? lower[j] : Math.max(to, lower[j]);
      this.noteTightening(k, 2 * j + 1);
    }
    return changed;
  }

  private noteTightening(source: number, side: number): void {
    this.tightenings.source.push(source);
    this.tightenings.side.push(side);
  }

  /** Closes each half of a pair that has no choice left. */
  private decide(p: number): boolean {
    const body = bodyOf(this.problem, p);
    const partner = body + 1;
    const { lower, upper } = this.problem.pairs[p];
    const [g, y] = [this.terms[body], this.terms[partner]];
    const clearG = CLEAR * this.units.bodies[p];
    const clearY = CLEAR * this.units.partners[p];
    let changed = false;
    if (this.open[2 * p]) {
      if (above(this.low(partner), lower + clearY, y)) this.restrict(body, -Infinity, 0);
      else if (above(this.low(body), clearG, g)) this.restrict(partner, -Infinity, lower);
      if (!above(this.high(body), 0, g) || !above(this.high(partner), lower, y)) {
        this.open[2 * p] = 0;
        changed = true;
      }
    }
    if (this.open[2 * p + 1]) {
      if (above(upper - clearY, this.high(partner), y)) this.restrict(body, 0, Infinity);
      else if (above(-clearG, this.high(body), g)) this.restrict(partner, upper, Infinity);
      if (!above(0, this.low(body), g) || !above(upper, this.low(partner), y)) {
        this.open[2 * p + 1] = 0;
        changed = true;
      }
    }
    return changed;
  }

  private low(k: number): number {
    return Math.max(this.least[k], this.sourceLower[k]);
  }

  private high(k: number): number {
    return Math.min(this.most[k], this.sourceUpper[k]);
  }

  private restrict(k: number, lower: number, upper: number): void {
    const from = Math.max(lower, this.sourceLower[k]);
    const to = Math.min(upper, this.sourceUpper[k]);
    if (from > to || (from === this.sourceLower[k] && to === this.sourceUpper[k])) return;
    this.sourceLower[k] = from;
    this.sourceUpper[k] = to;
    this.absorbed[k] = 0;
  }
}

/** The size of the finite bound that is nearer to zero, or 0. The other may stand for infinity. */
function nearestBound(lower: number, upper: number): number {
  const size = Math.min(Math.abs(lower), Math.abs(upper));
  return size < Infinity ? size : 0;
}

function same(a: number, b: number, terms: number): boolean {
  return Math.abs(a - b) <= SAME * Math.max(terms, Math.min(Math.abs(a), Math.abs(b)));
}

function above(a: number, b: number, terms: number): boolean {
  return a > b && !same(a, b, terms);
}
