import { floats } from "../../linalg/storage";
import type { Slopes } from "../iterate";
import { phiSlope } from "../phi";
import type { Projection } from "../projection";
import { distance, signOf } from "../sides";
import type { Merit, Trial } from "./merit";
import type { Multipliers } from "./multipliers";

/** Multipliers above this size on average loosen the optimality test in proportion, as their rounding grows. */
const LARGE_MULTIPLIER = 100;
/** The least D of a row, times c. Redundant equalities need some, and a smaller one is lost in rounding. */
const LEAST_D = 1e-11;

/** Newton's equations for the merit function: the direction d₀ of (2.13) and the corrections d₁ of (2.15). */
export class Newton {
  /** By row: the sum of its terms' multipliers, as of the last `linearise`. */
  readonly rowMultipliers: Float64Array;
  /** d₀, followed by the change in each row's multiplier. */
  readonly d: Float64Array;
  /** The first-order change of each term along d₀. */
  readonly change: Float64Array;
  /** The slope of the merit function along d₀. */
  slope = 0;
  /** By term: how far its multiplier is below the one in the merit's own gradient, and its weight 1/D. */
  private readonly lag: Float64Array;
  private readonly weight: Float64Array;
  /** By pair: the slopes of φ in its two variables. */
  private readonly ySlope: Float64Array;
  private readonly wSlope: Float64Array;
  private readonly residual: Float64Array;
  private readonly rhs: Float64Array;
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
    this.change = floats(merit.row.length);
    this.lag = floats(merit.row.length);
    this.weight = floats(merit.row.length);
    this.ySlope = floats(ySide.length);
    this.wSlope = floats(ySide.length);
    this.residual = floats(n);
    this.d = floats(n + m);
    this.rhs = floats(n + m);
    this.rowMultipliers = floats(m);
    this.rowLag = floats(m);
    this.rowWeight = floats(m);
    this.rowChange = floats(m);
  }

  /** Linearises at a point, and returns its error in the optimality conditions of the merit function. */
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
    if (shift === 0 && merit.hasPairs) {
      this.assemble(at, true);
      if (projection.factor(0)) return true;
    }
    this.assemble(at, false);
    return projection.factor(shift) || projection.factorAbove(shift);
  }

  /** Solves for d₀ and the multipliers' step with the current factors. */
  direct(at: Trial): void {
    const { merit, rhs, d, lag, weight, rowLag, rowWeight, rowChange, change, residual } = this;
    const { box, sides, row, sign, nu, rowTerms, count, sideCount } = merit;
    const { bound, boundStep, termStep } = this.pi;
    const n = residual.length;
    for (let j = 0; j < n; j++) rhs[j] = -residual[j];
    for (let k = 0; k < sideCount; k++)
      rhs[sides[k] >> 1] += (signOf(sides[k]) * nu) / distance(box, at.x, sides[k]);
    for (let t = rowTerms; t < count; t++) this.pull(row[t], lag[t]);
    for (let i = 0; i < rowLag.length; i++) rhs[n + i] = -rowLag[i] / rowWeight[i];
    this.projection.solve(rhs, d);
    this.changesAlong(d, change);
    let slope = 0;
    for (let j = 0; j < n; j++) slope -= rhs[j] * d[j];
    for (let i = 0; i < rowLag.length; i++) slope += rowLag[i] * rowChange[i];
    this.slope = slope;
    // A row's own unknown is shared among its terms; weight·change would magnify rounding by 1/D.
    for (let t = 0; t < rowTerms; t++)
      termStep[t] = lag[t] + (sign[t] * (d[n + row[t]] - rowLag[row[t]]) * weight[t]) / rowWeight[row[t]];
    for (let t = rowTerms; t < count; t++) termStep[t] = lag[t] + weight[t] * change[t];
    for (let k = 0; k < sideCount; k++) {
      const side = sides[k];
      boundStep[side] =
        (nu - bound[side] * signOf(side) * d[side >> 1]) / distance(box, at.x, side) - bound[side];
    }
  }

  /** The first-order change of each term along a vector. */
  changesAlong(vector: Float64Array, out: Float64Array): void {
    const { rowChange, ySlope, wSlope } = this;
    const { row, sign, rowTerms, count, program } = this.merit;
    this.slopes.rowChanges(vector, rowChange);
    for (let t = 0; t < rowTerms; t++) out[t] = sign[t] * rowChange[row[t]];
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      out[t] = ySlope[p] * vector[program.ySide[p] >> 1] + wSlope[p] * vector[program.wSide[p] >> 1];
    }
  }

  /** The correction d₁: the step that takes back a given error in each term. */
  correct(errors: Float64Array, out: Float64Array): void {
    const { rhs } = this;
    const { row, sign, rowTerms, count } = this.merit;
    const n = this.residual.length;
    rhs.fill(0);
    for (let t = 0; t < rowTerms; t++) rhs[n + row[t]] = -sign[t] * errors[t];
    for (let t = rowTerms; t < count; t++) this.pull(row[t], this.weight[t] * errors[t]);
    this.projection.correct(rhs, out);
  }

  /** Completes the residual with the drift, and measures all of Newton's equations. */
  private error(at: Trial): number {
    const { merit, residual } = this;
    const { box, twoSided, sides, drift, nu, penalty, count, sideCount } = merit;
    const { term, bound } = this.pi;
    let size = 0;
    let primal = 0;
    for (let t = 0; t < count; t++) {
      const below = twoSided[t] ? term[t] + penalty : term[t];
      const above = penalty - term[t];
      size += Math.abs(term[t]);
      primal = Math.max(primal, Math.abs(at.terms[t] + nu / below - nu / above) * Math.min(1, below, above));
    }
    let dual = 0;
    for (let j = 0; j < residual.length; j++) {
      residual[j] += nu * drift[j];
      if (box.lower[j] < box.upper[j])
        dual = Math.max(dual, Math.abs(residual[j] - bound[2 * j] + bound[2 * j + 1]));
    }
    for (let k = 0; k < sideCount; k++) {
      size += bound[sides[k]];
      dual = Math.max(dual, Math.abs(bound[sides[k]] * distance(box, at.x, sides[k]) - nu));
    }
    return Math.max(primal, dual / Math.max(1, size / (LARGE_MULTIPLIER * merit.size)));
  }

  /** D = slack/(π − floor) + excess/(c − π): near 0 for an active row, and huge for one far from active. */
  private weigh(at: Trial): void {
    const { merit, lag, weight, rowLag, rowWeight } = this;
    const { row, sign, twoSided, nu, penalty, rowTerms, count } = merit;
    const { term } = this.pi;
    for (let i = 0; i < rowLag.length; i++) rowLag[i] = rowWeight[i] = 0;
    for (let t = 0; t < count; t++) {
      const r = at.terms[t];
      const small = merit.smallerPart(t, r);
      const slack = r < 0 ? small - r : small;
      const excess = r > 0 ? small + r : small;
      const floor = twoSided[t] ? -penalty : 0;
      lag[t] = floor + nu / slack - term[t];
      weight[t] = 1 / (slack / (term[t] - floor) + excess / (penalty - term[t]));
      if (t >= rowTerms) continue;
      rowWeight[row[t]] += weight[t];
      rowLag[row[t]] += sign[t] * lag[t];
    }
  }

  /** Fills the matrix, with the bounds and the φ rows eliminated into B. */
  private assemble(at: Trial, curved: boolean): void {
    const { merit, projection, weight, rowWeight, ySlope, wSlope } = this;
    const { box, sides, row, mu, program, rowTerms, count, sideCount } = merit;
    const { diagonal, cross, removed } = projection;
    const { term, bound } = this.pi;
    const n = at.x.length;
    for (let j = 0; j < n; j++) {
      diagonal[j] = 0;
      removed[j] = box.lower[j] === box.upper[j] ? 1 : 0;
    }
    for (let i = 0; i < rowWeight.length; i++) {
      diagonal[n + i] = Math.max(LEAST_D / merit.penalty, 1 / rowWeight[i]);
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
