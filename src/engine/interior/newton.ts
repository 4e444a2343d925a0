import { largest } from "../../linalg/largest";
import { floats } from "../../linalg/storage";
import type { Slopes } from "../iterate";
import { phiSlope } from "../phi";
import type { Projection } from "../projection";
import { distance, signOf } from "../sides";
import type { Merit, Trial } from "./merit";
import type { Multipliers } from "./multipliers";

/** Multipliers above this size on average loosen the optimality test in proportion, as their rounding grows. */
const LARGE_MULTIPLIER = 100;
/** A free variable gets this curvature, times the largest multiplier, so that rounding cannot send it along a flat direction. */
const LEAST_CURVATURE = 1e-14;
/** The multiplier of a row that cannot be met may surge to this within one step. */
const SURGE = 1e8;

/** A step in every unknown. */
export class Direction {
  /** For the variables, followed by one entry for each row. */
  readonly x: Float64Array;
  /** By term: the first-order change of its value, and the steps of its slack, excess and multiplier. */
  readonly change: Float64Array;
  readonly slack: Float64Array;
  readonly excess: Float64Array;
  readonly term: Float64Array;
  /** For the multiplier of each of the Merit's sides. */
  readonly bound: Float64Array;

  constructor({ program: { functions }, row, sides }: Merit) {
    this.x = floats(functions.n + functions.m);
    this.change = floats(row.length);
    this.slack = floats(row.length);
    this.excess = floats(row.length);
    this.term = floats(row.length);
    this.bound = floats(sides.length);
  }
}

/** Newton's equations for one stage: the direction d₀ of (2.13), and with corrections d₁ as in (2.15). */
export class Newton {
  /** By row: the sum of its terms' multipliers, as of the last `linearise`. */
  readonly rowMultipliers: Float64Array;
  /** The part of the last optimality error that is due to the terms' values. */
  primalError = 0;
  /** Whether the last factors hold all the curvature and no δ, which shows a model that is convex along the rows. */
  isExact = true;
  /** By term: its weight 1/D, and the step that its multiplier would take if x stood still. */
  private readonly weight: Float64Array;
  private readonly lag: Float64Array;
  /** By pair: the slopes of φ in its two variables. */
  private readonly ySlope: Float64Array;
  private readonly wSlope: Float64Array;
  private readonly residual: Float64Array;
  private readonly rhs: Float64Array;
  /** The right-hand side and the solution of d₀. A correction solves only for the difference. */
  private readonly firstRhs: Float64Array;
  private readonly first: Float64Array;
  private readonly rowLag: Float64Array;
  private readonly rowWeight: Float64Array;
  private readonly rowChange: Float64Array;

  constructor(
    private readonly merit: Merit,
    private readonly pi: Multipliers,
    private readonly slopes: Slopes,
    private readonly projection: Projection,
  ) {
    const { functions, ySide } = merit.program;
    const { n, m } = functions;
    this.lag = floats(merit.row.length);
    this.weight = floats(merit.row.length);
    this.ySlope = floats(ySide.length);
    this.wSlope = floats(ySide.length);
    this.residual = floats(n);
    this.rhs = floats(n + m);
    this.firstRhs = floats(n + m);
    this.first = floats(n + m);
    this.rowMultipliers = floats(m);
    this.rowLag = floats(m);
    this.rowWeight = floats(m);
    this.rowChange = floats(m);
  }

  /** Linearises at a point, and returns its error in the optimality conditions of the stage. */
  linearise(at: Trial): number {
    const { merit, rowMultipliers, residual, ySlope, wSlope } = this;
    const { box, row, sign, mu, program, rowTerms, count } = merit;
    const { term } = this.pi;
    for (let i = 0; i < rowMultipliers.length; i++) rowMultipliers[i] = 0;
    for (let t = 0; t < rowTerms; t++) rowMultipliers[row[t]] += sign[t] * term[t];
    this.slopes.lagrangian(merit.objectiveWeight, rowMultipliers, residual);
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      const y = program.ySide[p];
      const w = program.wSide[p];
      const a = distance(box, at.x, y);
      const b = distance(box, at.x, w);
      residual[y >> 1] += term[t] * (ySlope[p] = signOf(y) * phiSlope(a, b, mu));
      residual[w >> 1] += term[t] * (wSlope[p] = signOf(w) * phiSlope(b, a, mu));
    }
    return this.error(at);
  }

  /** Factors the matrix at the point of the last `linearise`, with δ ≥ `shift`; false if no δ will do. */
  factor(at: Trial, shift: number): boolean {
    const { merit, projection } = this;
    projection.loadHessian(merit.program.functions, merit.objectiveWeight, this.rowMultipliers);
    this.weigh(at);
    // φ is concave, so without its curvature the model lies above the truth. That is tried before any δ.
    if (shift === 0 && merit.hasPairs && projection.shift === 0) {
      this.assemble(at, true);
      if (projection.factor(0)) return (this.isExact = true);
    }
    this.assemble(at, false);
    const isFactored = projection.factor(shift) || projection.factorAbove(shift);
    this.isExact = !merit.hasPairs && projection.shift === 0;
    return isFactored;
  }

  /** Solves for d₀ with the current factors. */
  direct(at: Trial, out: Direction): void {
    const { nu, count, sideCount } = this.merit;
    out.slack.fill(nu, 0, count);
    out.bound.fill(nu, 0, sideCount);
    out.change.fill(0, 0, count);
    this.fillRhs(at, out);
    this.firstRhs.set(this.rhs);
    this.projection.solve(this.rhs, this.first);
    out.x.set(this.first);
    this.complete(at, out);
  }

  /** d₀ with Mehrotra's correction: each product of a gap and its multiplier allows for its second-order term. */
  correctProducts(at: Trial, d: Direction, out: Direction): void {
    const { nu, sides, count, sideCount } = this.merit;
    for (let t = 0; t < count; t++) out.slack[t] = nu - d.slack[t] * d.term[t];
    for (let k = 0; k < sideCount; k++)
      out.bound[k] = nu - signOf(sides[k]) * d.x[sides[k] >> 1] * d.bound[k];
    out.change.fill(0, 0, count);
    this.correct(at, out);
  }

  /** d₀ + d₁: each term allows for what its linear model missed at `to`, a step of `length` along d. `out` may be d. */
  correctRows(at: Trial, to: Trial, d: Direction, length: number, out: Direction): void {
    const { nu, count, sideCount } = this.merit;
    out.slack.fill(nu, 0, count);
    out.bound.fill(nu, 0, sideCount);
    for (let t = 0; t < count; t++) out.change[t] = (to.terms[t] - at.terms[t]) / length - d.change[t];
    this.correct(at, out);
  }

  /** The slope of the merit along a direction. */
  slopeAlong(at: Trial, d: Direction): number {
    const { box, sides, drift, twoSided, nu, penalty, objectiveWeight, count, sideCount } = this.merit;
    const { gradient } = this.slopes;
    let slope = 0;
    for (let j = 0; j < gradient.length; j++)
      slope += (objectiveWeight * gradient[j] + nu * drift[j]) * d.x[j];
    for (let k = 0; k < sideCount; k++)
      slope -= (nu * signOf(sides[k]) * d.x[sides[k] >> 1]) / distance(box, at.x, sides[k]);
    for (let t = 0; t < count; t++)
      slope += penalty * at.excess[t] * d.excess[t] - (twoSided[t] ? 0 : (nu * d.slack[t]) / at.slack[t]);
    return slope;
  }

  private correct(at: Trial, out: Direction): void {
    const { rhs, firstRhs, first } = this;
    this.fillRhs(at, out);
    for (let k = 0; k < rhs.length; k++) rhs[k] -= firstRhs[k];
    this.projection.correct(rhs, out.x);
    for (let k = 0; k < rhs.length; k++) out.x[k] += first[k];
    this.complete(at, out);
  }

  /** `aims.slack` and `aims.bound` are the products to aim for, and `aims.change` is added to the terms. */
  private fillRhs(at: Trial, aims: Direction): void {
    const { merit, rhs, lag, weight, rowLag, rowWeight, residual } = this;
    const { box, sides, row, sign, twoSided, penalty, rowTerms, count, sideCount } = merit;
    const { term } = this.pi;
    const n = residual.length;
    for (let j = 0; j < n; j++) rhs[j] = -residual[j];
    for (let k = 0; k < sideCount; k++)
      rhs[sides[k] >> 1] += (signOf(sides[k]) * aims.bound[k]) / distance(box, at.x, sides[k]);
    for (let i = 0; i < rowLag.length; i++) rowLag[i] = 0;
    for (let t = 0; t < count; t++) {
      const slack = twoSided[t] ? 0 : aims.slack[t] / term[t];
      lag[t] = weight[t] * (at.terms[t] + aims.change[t] + slack - term[t] / penalty);
      if (t < rowTerms) rowLag[row[t]] += sign[t] * lag[t];
      else this.pull(row[t], lag[t]);
    }
    for (let i = 0; i < rowLag.length; i++) rhs[n + i] = rowWeight[i] > 0 ? -rowLag[i] / rowWeight[i] : 0;
  }

  /** Replaces the aims in `out` with the steps that follow from `out.x`. */
  private complete(at: Trial, out: Direction): void {
    const { lag, weight, rowLag, rowWeight } = this;
    const { box, sides, row, sign, twoSided, penalty, rowTerms, count, sideCount } = this.merit;
    const { term, bound } = this.pi;
    const n = at.x.length;
    this.changesAlong(out.x, out.change);
    for (let t = 0; t < count; t++) {
      const i = row[t];
      // A row's own unknown is shared among its terms; weight·change would magnify rounding by 1/D.
      if (t >= rowTerms) out.term[t] = lag[t] + weight[t] * out.change[t];
      else if (weight[t] === rowWeight[i]) out.term[t] = sign[t] * out.x[n + i];
      else out.term[t] = lag[t] + (sign[t] * (out.x[n + i] - rowLag[i]) * weight[t]) / rowWeight[i];
      out.excess[t] = (term[t] + out.term[t]) / penalty - at.excess[t];
      out.slack[t] = twoSided[t] ? 0 : (out.slack[t] - at.slack[t] * out.term[t]) / term[t] - at.slack[t];
    }
    for (let k = 0; k < sideCount; k++) {
      const side = sides[k];
      const approach = signOf(side) * out.x[side >> 1];
      out.bound[k] = (out.bound[k] - bound[side] * approach) / distance(box, at.x, side) - bound[side];
    }
  }

  /** The first-order change of each term along a vector. */
  private changesAlong(vector: Float64Array, out: Float64Array): void {
    const { rowChange, ySlope, wSlope } = this;
    const { row, sign, rowTerms, count, program } = this.merit;
    this.slopes.rowChanges(vector, rowChange);
    for (let t = 0; t < rowTerms; t++) out[t] = sign[t] * rowChange[row[t]];
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      out[t] = ySlope[p] * vector[program.ySide[p] >> 1] + wSlope[p] * vector[program.wSide[p] >> 1];
    }
  }

  /** Completes the residual with the drift, and measures all of Newton's equations. */
  private error(at: Trial): number {
    const { merit, residual } = this;
    const { box, twoSided, sides, drift, nu, penalty, count, sideCount } = merit;
    const { term, bound } = this.pi;
    let size = 0;
    let primal = 0;
    let dual = 0;
    for (let t = 0; t < count; t++) {
      size += Math.abs(term[t]);
      primal = Math.max(primal, Math.abs(at.terms[t] + at.slack[t] - term[t] / penalty));
      if (!twoSided[t]) dual = Math.max(dual, Math.abs(at.slack[t] * term[t] - nu));
    }
    for (let j = 0; j < residual.length; j++) {
      residual[j] += nu * drift[j];
      if (box.lower[j] < box.upper[j])
        dual = Math.max(dual, Math.abs(residual[j] - bound[2 * j] + bound[2 * j + 1]));
    }
    for (let k = 0; k < sideCount; k++) {
      size += bound[sides[k]];
      dual = Math.max(dual, Math.abs(bound[sides[k]] * distance(box, at.x, sides[k]) - nu));
    }
    this.primalError = primal;
    return Math.max(primal, dual / Math.max(1, size / (LARGE_MULTIPLIER * merit.size)));
  }

  /** D = 1/c + s/π: near 0 for an active row, and huge for one far from active. */
  private weigh(at: Trial): void {
    const { merit, weight, rowWeight } = this;
    const { row, twoSided, penalty, rowTerms, count } = merit;
    const { term } = this.pi;
    for (let i = 0; i < rowWeight.length; i++) rowWeight[i] = 0;
    for (let t = 0; t < count; t++) {
      weight[t] = twoSided[t] ? penalty : 1 / (1 / penalty + at.slack[t] / term[t]);
      if (t < rowTerms) rowWeight[row[t]] += weight[t];
    }
  }

  /** Fills the matrix, with the bounds and the φ rows eliminated into B. */
  private assemble(at: Trial, curved: boolean): void {
    const { merit, projection, weight, rowWeight, ySlope, wSlope } = this;
    const { box, sides, row, mu, program, rowTerms, count, sideCount } = merit;
    const { diagonal, cross, removed } = projection;
    const { term, bound } = this.pi;
    const n = at.x.length;
    let price = Math.max(1, largest(term, 0, count));
    for (let t = 0; t < rowTerms; t++)
      price = Math.max(price, Math.min(merit.penalty * merit.violationOf(at, t), SURGE));
    const least = LEAST_CURVATURE * price;
    for (let j = 0; j < n; j++) {
      diagonal[j] = box.upper[j] === Infinity && box.lower[j] === -Infinity ? least : 0;
      removed[j] = box.lower[j] === box.upper[j] ? 1 : 0;
    }
    for (let i = 0; i < rowWeight.length; i++) {
      diagonal[n + i] = 1 / rowWeight[i];
      removed[n + i] = rowWeight[i] === 0 ? 1 : 0;
    }
    for (let k = 0; k < sideCount; k++)
      diagonal[sides[k] >> 1] += bound[sides[k]] / distance(box, at.x, sides[k]);
    if (!merit.hasPairs) cross.fill(0);
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      const y = program.ySide[p];
      const w = program.wSide[p];
      const a = distance(box, at.x, y);
      const b = distance(box, at.x, w);
      const square = a * a + b * b + 2 * mu;
      const bend = curved || term[t] < 0 ? term[t] / (square * Math.sqrt(square)) : 0;
      diagonal[y >> 1] += weight[t] * ySlope[p] * ySlope[p] - bend * (b * b + 2 * mu);
      diagonal[w >> 1] += weight[t] * wSlope[p] * wSlope[p] - bend * (a * a + 2 * mu);
      cross[p] = weight[t] * ySlope[p] * wSlope[p] + bend * a * b * signOf(y) * signOf(w);
    }
    projection.loadJacobian(this.slopes.jacobian);
  }

  /** Adds −amount·∇φ of a pair to the right-hand side. */
  private pull(pair: number, amount: number): void {
    const { ySide, wSide } = this.merit.program;
    this.rhs[ySide[pair] >> 1] -= amount * this.ySlope[pair];
    this.rhs[wSide[pair] >> 1] -= amount * this.wSlope[pair];
  }
}
