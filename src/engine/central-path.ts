import type { Monitor } from "../core/monitor";
import type { Steps } from "../core/steps";
import { floats } from "../wasm/storage";
import { Sample, Slopes } from "./iterate";
import type { Program, Side } from "./program";
import type { ProgramKkt } from "./kkt/program-kkt";
import { boundOf, distance, signOf } from "./sides";
import { CENTRAL, RESTORATION } from "./settings";

/**
 * Mehrotra's predictor and corrector on the square equations of an equilibrium: its rows, and yw = μ for each pair.
 * With monotone pairs this is the central path of a linear program, and takes as few steps. No scaling changes a step.
 *
 * The pairs' equations enter the projection as least squares, with the weight 1/yw, which they meet exactly.
 */
export class CentralPath {
  /** The current point, and the one before it. */
  at: Sample;
  last: Sample;
  private readonly slopes: Slopes;
  private readonly rhs: Float64Array;
  private readonly d: Float64Array;
  private taken = 0;
  private short = 0;
  private widenings = 0;

  constructor(
    private readonly program: Program,
    private readonly kkt: ProgramKkt,
    start: Float64Array,
  ) {
    const { n, m } = program.functions;
    this.at = new Sample(n, m);
    this.last = new Sample(n, m);
    this.slopes = new Slopes(program.functions);
    this.rhs = floats(n + m);
    this.d = floats(n + m);
    this.at.x.set(start);
  }

  /** Whether a Program has no objective, and as many equations and pairs as variables. */
  static suits({ isFlat, functions, ySide, rowLower, rowUpper }: Program): boolean {
    const isSquare = functions.n === functions.m + ySide.length;
    return (
      isFlat === true && isSquare && ySide.length > 0 && rowLower.every((bound, i) => bound === rowUpper[i])
    );
  }

  /** Goes on until μ and the rows' residual are below `level`. False if the path is lost. */
  *descendTo(level: number, monitor: Monitor): Steps<boolean> {
    const { functions } = this.program;
    if (!this.at.evaluate(functions)) return false;
    do {
      if (monitor.halt() || this.taken++ >= CENTRAL.mostSteps || this.short >= RESTORATION.jammedSteps)
        return false;
      const step =
        this.slopes.evaluate(functions, this.at.x, this.program) && this.factor() ? this.step() : 0;
      if (step === 0) return false;
      this.short = step < RESTORATION.jammedStep ? this.short + 1 : 0;
      const [residual, mu] = [this.residual(this.at), this.meanProduct(0)];
      monitor.record({ phase: "path", objective: 0, residual, optimality: 0, mu, penalty: 0, step });
      yield;
    } while (Math.max(this.meanProduct(0), this.residual(this.at)) > level);
    return true;
  }

  private factor(): boolean {
    const { program, kkt, at } = this;
    const { functions, ySide, wSide } = program;
    const { diagonal, cross, removed } = kkt;
    removed.fill(0);
    diagonal
      .fill(CENTRAL.variableWeight * Math.min(1, this.meanProduct(0)), 0, functions.n)
      .fill(CENTRAL.rowWeight, functions.n);
    for (let p = 0; p < ySide.length; p++) {
      const ratio = distance(program, at.x, wSide[p]) / distance(program, at.x, ySide[p]);
      diagonal[ySide[p] >> 1] += ratio * (1 + CENTRAL.variableWeight);
      diagonal[wSide[p] >> 1] += (1 + CENTRAL.variableWeight) / ratio;
      cross[p] = signOf(ySide[p]) * signOf(wSide[p]);
    }
    kkt.loadHessian(functions, 0, this.d.subarray(functions.n).fill(0));
    kkt.loadJacobian(this.slopes.jacobian);
    return kkt.factor(0);
  }

  /** Returns the step's length, or 0 if there is none. */
  private step(): number {
    const { at, last: next, d } = this;
    const mu = this.meanProduct(0);
    this.direct(0, 0);
    const reach = this.longestStep(0);
    if (reach < CENTRAL.blockedStep && this.widenings++ < CENTRAL.mostWidenings) return this.widen();
    this.direct(mu * Math.min(1, this.meanProduct(reach) / mu) ** 3, reach);
    const most = Math.max(CENTRAL.residualGrowth * this.residual(at), Math.sqrt(mu));
    for (
      let halvings = 0, length = this.longestStep(CENTRAL.margin);
      halvings <= CENTRAL.mostHalvings;
      halvings++, length /= 2
    ) {
      for (let j = 0; j < at.x.length; j++) next.x[j] = at.x[j] + length * d[j];
      if (!next.evaluate(this.program.functions) || this.residual(next) > most) continue;
      [this.at, this.last] = [next, at];
      return length;
    }
    return 0;
  }

  /** Mehrotra's start: each side becomes as large as the predictor would make it, and no product stays below the mean. */
  private widen(): number {
    const { program, at, d } = this;
    const { ySide, wSide, lower, upper } = program;
    const gap = (side: Side): number => distance(program, at.x, side);
    const raise = (side: Side, to: number): void => {
      const j = side >> 1;
      if (to > gap(side))
        at.x[j] =
          boundOf(program, side) +
          signOf(side) * Math.max(gap(side), Math.min(to, (upper[j] - lower[j]) / 2));
    };
    for (const sides of [ySide, wSide])
      for (const side of sides) raise(side, Math.abs(gap(side) + signOf(side) * d[side >> 1]));
    const mu = this.meanProduct(0);
    ySide.forEach((y, p) => {
      const factor = Math.sqrt(mu / (gap(y) * gap(wSide[p])));
      for (const side of [y, wSide[p]]) raise(side, factor * gap(side));
    });
    return at.evaluate(program.functions) ? 1 : 0;
  }

  /** Newton's step to products of `target`, which allows for a share of the second-order term of the last direction. */
  private direct(target: number, share: number): void {
    const { program, at, rhs, d } = this;
    const { ySide, wSide, rowLower } = program;
    rhs.fill(0);
    for (let p = 0; p < ySide.length; p++) {
      const y = distance(program, at.x, ySide[p]);
      const w = distance(program, at.x, wSide[p]);
      const second = share
        ? share * signOf(ySide[p]) * d[ySide[p] >> 1] * signOf(wSide[p]) * d[wSide[p] >> 1]
        : 0;
      const gap = target - y * w - second;
      rhs[ySide[p] >> 1] += (signOf(ySide[p]) * gap) / y;
      rhs[wSide[p] >> 1] += (signOf(wSide[p]) * gap) / w;
    }
    for (let i = 0; i < rowLower.length; i++) rhs[at.x.length + i] = rowLower[i] - at.rows[i];
    this.kkt.solveFactored(rhs, d);
  }

  private longestStep(margin: number): number {
    const { lower, upper } = this.program;
    const { x } = this.at;
    let fastest = 1 - margin;
    for (let j = 0; j < x.length; j++)
      fastest = Math.max(fastest, this.d[j] / ((this.d[j] > 0 ? upper[j] : lower[j]) - x[j]));
    return (1 - margin) / fastest;
  }

  /** μ at a step of this length along the last direction. */
  private meanProduct(length: number): number {
    const { program, at, d } = this;
    const { ySide, wSide } = program;
    let total = 0;
    for (let p = 0; p < ySide.length; p++) {
      const y = distance(program, at.x, ySide[p]) + length * signOf(ySide[p]) * d[ySide[p] >> 1];
      total += y * (distance(program, at.x, wSide[p]) + length * signOf(wSide[p]) * d[wSide[p] >> 1]);
    }
    return total / ySide.length;
  }

  private residual({ rows }: Sample): number {
    const { rowLower } = this.program;
    let most = 0;
    for (let i = 0; i < rows.length; i++) most = Math.max(most, Math.abs(rows[i] - rowLower[i]));
    return most;
  }
}
