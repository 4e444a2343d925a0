import { allFinite, type Slopes } from "./iterate";
import type { Merit, Trial } from "./merit";
import { phiSlope } from "./phi";
import type { Projection } from "./projection";
import { distance, signOf } from "./sides";
import { T } from "./tuning";

/** A bound's multiplier stays within this factor of ν/distance, which keeps the matrix near the barrier's own. */
const MULTIPLIER_SPREAD = 1e10;
/** Multipliers above this size on average loosen the optimality test in proportion, as their rounding grows. */
const LARGE_MULTIPLIER = 100;

/** The multipliers π of the weighted projection, and the direction d₀ and corrections d₁ that go with them. */
export class Newton {
  /** By term of the merit function. */
  readonly pi: Float64Array;
  /** By Side. */
  readonly boundPi: Float64Array;
  /** By row: the sum of its terms' multipliers, as of the last `linearise`. */
  readonly multipliers: Float64Array;
  /** d₀, followed by the change in each row's multiplier. */
  readonly d: Float64Array;
  /** The first-order change of each term along d₀. */
  readonly change: Float64Array;
  /** The slope of the merit function along d₀. */
  slope = 0;
  /** By term: the multiplier that the merit's own gradient has, the weight 1/D, and ∂φ/∂y, ∂φ/∂w. */
  private readonly ideal: Float64Array;
  private readonly weight: Float64Array;
  private readonly ySlope: Float64Array;
  private readonly wSlope: Float64Array;
  private readonly residual: Float64Array;
  private readonly rhs: Float64Array;
  private readonly rowWeight: Float64Array;
  private readonly rowShift: Float64Array;
  private readonly rowChange: Float64Array;

  constructor(
    private readonly merit: Merit,
    private readonly slopes: Slopes,
    private readonly projection: Projection,
  ) {
    const { n, m } = merit.program.functions;
    const terms = merit.row.length;
    const pairs = merit.program.ySide.length;
    this.pi = new Float64Array(terms);
    this.change = new Float64Array(terms);
    this.ideal = new Float64Array(terms);
    this.weight = new Float64Array(terms);
    this.ySlope = new Float64Array(pairs);
    this.wSlope = new Float64Array(pairs);
    this.boundPi = new Float64Array(2 * n);
    this.residual = new Float64Array(n);
    this.d = new Float64Array(n + m);
    this.rhs = new Float64Array(n + m);
    this.multipliers = new Float64Array(m);
    this.rowWeight = new Float64Array(m);
    this.rowShift = new Float64Array(m);
    this.rowChange = new Float64Array(m);
  }

  /** Multipliers for a start: the given ones for the rows, if any, and otherwise those that the barrier suggests. */
  begin(at: Trial, given?: Float64Array): void {
    const { merit, pi, boundPi } = this;
    const { nu, penalty } = merit;
    for (let t = 0; t < merit.count; t++) {
      const known = given && t < merit.rowTerms ? merit.sign[t] * given[merit.row[t]] : 0;
      const centred = T.z0 > 0 && !given ? T.z0 : nu / Math.max(-at.terms[t], Math.sqrt(nu));
      pi[t] = Math.min(0.5 * penalty, Math.max(known, merit.twoSided[t] ? -0.5 * penalty : centred));
    }
    boundPi.fill(0);
    for (let k = 0; k < merit.sideCount; k++)
      boundPi[merit.sides[k]] = T.z0 > 0 && !given ? T.z0 : nu / distance(merit.box, at.x, merit.sides[k]);
  }

  /** The largest multiplier of a term, in size. */
  largestMultiplier(): number {
    let most = 0;
    for (let t = 0; t < this.merit.count; t++) most = Math.max(most, Math.abs(this.pi[t]));
    return most;
  }

  /** Linearises at a point, and returns its error in the optimality conditions of the merit function. */
  linearise(at: Trial): number {
    const { merit, pi, boundPi, multipliers, residual, ySlope, wSlope } = this;
    const { box, row, sign, twoSided, sides, nu, mu, penalty, program, rowTerms, count } = merit;
    multipliers.fill(0);
    for (let t = 0; t < rowTerms; t++) multipliers[row[t]] += sign[t] * pi[t];
    this.slopes.lagrangian(merit.objectiveWeight, multipliers, residual);
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      const y = program.ySide[p];
      const w = program.wSide[p];
      const a = distance(box, at.x, y);
      const b = distance(box, at.x, w);
      residual[y >> 1] += pi[t] * (ySlope[p] = signOf(y) * phiSlope(a, b, mu));
      residual[w >> 1] += pi[t] * (wSlope[p] = signOf(w) * phiSlope(b, a, mu));
    }
    let size = 0;
    let primal = 0;
    for (let t = 0; t < count; t++) {
      const below = twoSided[t] ? pi[t] + penalty : pi[t];
      const above = penalty - pi[t];
      size += Math.abs(pi[t]);
      primal = Math.max(primal, Math.abs(at.terms[t] + nu / below - nu / above) * Math.min(1, below, above));
    }
    let dual = 0;
    for (let j = 0; j < residual.length; j++) {
      residual[j] += nu * merit.drift[j];
      if (box.lower[j] < box.upper[j])
        dual = Math.max(dual, Math.abs(residual[j] - boundPi[2 * j] + boundPi[2 * j + 1]));
    }
    for (let k = 0; k < merit.sideCount; k++) {
      size += boundPi[sides[k]];
      dual = Math.max(dual, Math.abs(boundPi[sides[k]] * distance(box, at.x, sides[k]) - nu));
    }
    return Math.max(primal, dual / Math.max(1, size / (LARGE_MULTIPLIER * (count + merit.sideCount + 1))));
  }

  /** Factors the matrix at the point of the last `linearise`; false if no δ makes it usable. */
  factor(at: Trial, leastShift: number): boolean {
    const { merit, projection } = this;
    merit.program.functions.hessian(merit.objectiveWeight, this.multipliers, projection.hessian);
    if (!allFinite(projection.hessian))
      projection.hessian.forEach((v, e, h) => (h[e] = Number.isFinite(v) ? v : 0));
    this.weigh(at);
    this.assemble(at, T.dropCurv < 2 && !(T.dropShift && leastShift > 0));
    if (projection.factor(leastShift)) return true;
    // φ is concave, so without its curvature the model lies above the truth, and the rest of B stays exact.
    if (T.dropCurv === 1 && !(T.dropShift && leastShift > 0) && merit.count > merit.rowTerms) {
      this.assemble(at, false);
      if (projection.factor(leastShift)) return true;
    }
    return projection.factorShifted(leastShift);
  }

  /** Solves for d₀ with the current factors. */
  direct(at: Trial): void {
    const { merit, rhs, d, pi, ideal, rowShift } = this;
    const { box, sides, row, sign, nu, rowTerms, count } = merit;
    const n = at.x.length;
    for (let j = 0; j < n; j++) rhs[j] = -this.residual[j];
    for (let k = 0; k < merit.sideCount; k++)
      rhs[sides[k] >> 1] += (signOf(sides[k]) * nu) / distance(box, at.x, sides[k]);
    for (let t = rowTerms; t < count; t++) this.pull(row[t], ideal[t] - pi[t]);
    rowShift.fill(0);
    for (let t = 0; t < rowTerms; t++) rowShift[row[t]] += sign[t] * (ideal[t] - pi[t]);
    for (let i = 0; i < rowShift.length; i++) rhs[n + i] = -rowShift[i] / this.rowWeight[i];
    this.projection.solve(rhs, d);
    this.changesAlong(d, this.change);
    let slope = 0;
    for (let j = 0; j < n; j++) slope -= rhs[j] * d[j];
    for (let i = 0; i < rowShift.length; i++) slope += rowShift[i] * this.rowChange[i];
    this.slope = slope;
  }

  /** The first-order change of each term along a vector. */
  changesAlong(vector: Float64Array, out: Float64Array): void {
    const { row, sign, rowTerms, count, program } = this.merit;
    this.slopes.rowChanges(vector, this.rowChange);
    for (let t = 0; t < rowTerms; t++) out[t] = sign[t] * this.rowChange[row[t]];
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      out[t] =
        this.ySlope[p] * vector[program.ySide[p] >> 1] + this.wSlope[p] * vector[program.wSide[p] >> 1];
    }
  }

  /** The correction d₁ of (2.15): the step that takes back a given error in each term. */
  correct(errors: Float64Array, out: Float64Array): void {
    const { rhs } = this;
    const { row, sign, rowTerms, count } = this.merit;
    const n = this.residual.length;
    rhs.fill(0);
    for (let t = 0; t < rowTerms; t++) rhs[n + row[t]] = -sign[t] * errors[t];
    for (let t = rowTerms; t < count; t++) this.pull(row[t], this.weight[t] * errors[t]);
    this.projection.solve(rhs, out);
  }

  /** Moves the multipliers along their part of the Newton step, from the point `from` to the point `to`. */
  advance(from: Trial, to: Trial, length: number, keep: number): void {
    const { merit, pi, boundPi, d, ideal, weight } = this;
    const { box, sides, row, sign, twoSided, nu, penalty, rowTerms, count } = merit;
    const n = from.x.length;
    const target = (t: number): number =>
      ideal[t] +
      (t < rowTerms
        ? (sign[t] * (d[n + row[t]] - this.rowShift[row[t]]) * weight[t]) / this.rowWeight[row[t]]
        : weight[t] * this.change[t]);
    let ad = 1;
    if (T.dualMode === 1 || T.dualMode === 3) {
      for (let t = 0; t < count; t++) {
        const dl = target(t) - pi[t];
        if (!twoSided[t] && dl < 0) ad = Math.min(ad, (-(1 - keep) * pi[t]) / dl);
      }
      for (let k = 0; k < merit.sideCount; k++) {
        const side = sides[k];
        const dl =
          (nu - boundPi[side] * signOf(side) * d[side >> 1]) / distance(box, from.x, side) - boundPi[side];
        if (dl < 0) ad = Math.min(ad, (-(1 - keep) * boundPi[side]) / dl);
      }
    }
    if (T.dualMode === 2) ad = length;
    if (T.dualUp)
      for (let t = 0; t < count; t++) {
        const dl = target(t) - pi[t];
        const room = dl > 0 ? penalty - pi[t] : twoSided[t] ? pi[t] + penalty : Infinity;
        ad = Math.min(ad, ((1 - keep) * room) / Math.abs(dl));
      }
    if (T.dualMin) ad = Math.max(ad, T.dualMin * length);
    if (T.dualMax) ad = Math.min(ad, T.dualMax * length);
    for (let t = 0; t < count; t++) {
      const floor = twoSided[t] ? -penalty : 0;
      const a = T.dualMode >= 3 && twoSided[t] ? length : ad;
      const next = pi[t] + a * (target(t) - pi[t]);
      const least = Math.max(
        keep * (pi[t] - floor),
        nu / (MULTIPLIER_SPREAD * (Math.abs(to.terms[t]) + nu / penalty)),
      );
      const spare = Math.max(keep * (penalty - pi[t]), 1e-14 * penalty);
      pi[t] = Math.min(penalty - spare, Math.max(floor + Math.max(least, -1e-14 * floor), next));
    }
    for (let k = 0; k < merit.sideCount; k++) {
      const side = sides[k];
      const full = (nu - boundPi[side] * signOf(side) * d[side >> 1]) / distance(box, from.x, side);
      const next = boundPi[side] + ad * (full - boundPi[side]);
      const centred = nu / distance(box, to.x, side);
      const least = Math.max(keep * boundPi[side], centred / MULTIPLIER_SPREAD);
      boundPi[side] = Math.min(centred * MULTIPLIER_SPREAD, Math.max(least, next));
    }
  }

  /** D = slack/(π − floor) + excess/(c − π): near 0 for an active row, and huge for one far from active. */
  private weigh(at: Trial): void {
    const { merit, pi, rowWeight } = this;
    const { row, twoSided, nu, penalty, rowTerms, count } = merit;
    rowWeight.fill(0);
    for (let t = 0; t < count; t++) {
      const r = at.terms[t];
      const small = merit.smallerPart(t, r);
      const slack = r < 0 ? small - r : small;
      const excess = r > 0 ? small + r : small;
      const floor = twoSided[t] ? -penalty : 0;
      this.ideal[t] = floor + nu / slack;
      this.weight[t] = 1 / (slack / (pi[t] - floor) + excess / (penalty - pi[t]));
      if (t < rowTerms) rowWeight[row[t]] += this.weight[t];
    }
  }

  private assemble(at: Trial, curved: boolean): void {
    const { merit, projection, pi, weight, ySlope, wSlope } = this;
    const { box, sides, row, mu, program, rowTerms, count } = merit;
    const { diagonal, cross, removed } = projection;
    const n = at.x.length;
    for (let j = 0; j < n; j++) {
      diagonal[j] = 0;
      removed[j] = box.lower[j] === box.upper[j] ? 1 : 0;
    }
    for (let i = 0; i < this.rowWeight.length; i++) {
      diagonal[n + i] = Math.max(T.dFloor, 1 / this.rowWeight[i]);
      removed[n + i] = this.rowWeight[i] === 0 ? 1 : 0;
    }
    for (let k = 0; k < merit.sideCount; k++)
      diagonal[sides[k] >> 1] += this.boundPi[sides[k]] / distance(box, at.x, sides[k]);
    cross.fill(0);
    for (let t = rowTerms; t < count; t++) {
      const p = row[t];
      const y = program.ySide[p];
      const w = program.wSide[p];
      const a = distance(box, at.x, y);
      const b = distance(box, at.x, w);
      const square = a * a + b * b + 2 * mu;
      const bend = curved || pi[t] < 0 ? pi[t] / (square * Math.sqrt(square)) : 0;
      diagonal[y >> 1] += weight[t] * ySlope[p] * ySlope[p] - bend * (b * b + 2 * mu);
      diagonal[w >> 1] += weight[t] * wSlope[p] * wSlope[p] - bend * (a * a + 2 * mu);
      cross[p] = weight[t] * ySlope[p] * wSlope[p] + bend * a * b * signOf(y) * signOf(w);
    }
    projection.load(this.slopes.jacobian);
  }

  /** Adds −amount·∇φ of a pair to the right-hand side. */
  private pull(pair: number, amount: number): void {
    const { ySide, wSide } = this.merit.program;
    this.rhs[ySide[pair] >> 1] -= amount * this.ySlope[pair];
    this.rhs[wSide[pair] >> 1] -= amount * this.wSlope[pair];
  }
}
