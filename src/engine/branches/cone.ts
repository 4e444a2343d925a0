import { Groups } from "../../core/groups";
import type { SymmetricPattern } from "../../linalg/pattern";
import type { Functions } from "../../autodiff/functions";
import type { Sample, ProgramSlopes, NewtonVectors } from "../iterate";
import { lagrangian, rowChanges } from "../portable/slopes";
import type { Point, Program, Side } from "../program";
import { distance, signOf } from "../sides";
import { BRANCH } from "../settings";
import { dot } from "../vectors";

/**
 * The linear program of the feasible directions d at a point: min ∇fᵀd over the linearised active
 * constraints and |d| ≤ 1, with both sides of each biactive pair free to grow. Its value is 0 exactly
 * when the point is strongly stationary. It has the Program's own sparsity, so it shares its factorisation.
 */
export class TangentCone {
  /** The pairs that are zero on both sides. */
  readonly biactive: number[] = [];
  readonly slopes: ProgramSlopes;
  /** By variable: 1 where a pair with a positive other side holds it. */
  private readonly held: Uint8Array;
  private readonly at: Sample;
  private readonly pull: Float64Array;

  /** The point and its derivatives are stored in `room`, so the cone is valid until that is next used. */
  constructor(
    private readonly source: Program,
    private readonly point: Point,
    room: NewtonVectors,
  ) {
    const { functions, ySide, wSide } = source;
    this.at = room.at;
    this.slopes = room.slopes;
    this.pull = room.residual;
    this.held = new Uint8Array(functions.n);
    for (let p = 0; p < ySide.length; p++) {
      const y = distance(source, point.x, ySide[p]);
      const w = distance(source, point.x, wSide[p]);
      if (Math.max(y, w) <= BRANCH.active) this.biactive.push(p);
      else this.held[(y < w ? ySide[p] : wSide[p]) >> 1] = 1;
    }
    this.biactive = this.biactive.filter((p) => !this.held[ySide[p] >> 1] && !this.held[wSide[p] >> 1]);
    if (this.biactive.length === 0) return;
    this.at.x.set(point.x);
    this.at.evaluate(functions);
    this.slopes.evaluate(functions, point.x, source);
  }

  /** Whether the multiplier of some side of a biactive pair says that the objective falls if it grows. */
  hasWrongSign(tolerance: number): boolean {
    if (this.biactive.length === 0) return false;
    const { pull } = this;
    lagrangian(this.slopes, 1, this.point.multipliers, pull);
    const isWrong = (side: Side): boolean => signOf(side) * pull[side >> 1] < -tolerance;
    return this.biactive.some((p) => isWrong(this.source.ySide[p]) || isWrong(this.source.wSide[p]));
  }

  program(): Program {
    const { source, held, at } = this;
    const toZero = (gap: number, otherwise: number): number => (gap <= BRANCH.active ? 0 : otherwise);
    const rowLower = source.rowLower.map((bound, i) => toZero(at.rows[i] - bound, -Infinity));
    const rowUpper = source.rowUpper.map((bound, i) => toZero(bound - at.rows[i], Infinity));
    const lower = source.lower.map((bound, j) => (held[j] ? 0 : toZero(at.x[j] - bound, -1)));
    const upper = source.upper.map((bound, j) => (held[j] ? 0 : toZero(bound - at.x[j], 1)));
    return { ...source, functions: this.linearised(), lower, upper, rowLower, rowUpper };
  }

  /** Labels the variables so that no active row or biactive pair joins two labels. */
  components({ lower, upper, rowLower, rowUpper, ySide, wSide, functions }: Program): Int32Array {
    const groups = new Groups(lower.length);
    const { start, column } = functions.jacobianPattern;
    for (let i = 0; i < functions.m; i++) {
      if (rowLower[i] === -Infinity && rowUpper[i] === Infinity) continue;
      let first = -1;
      for (let e = start[i]; e < start[i + 1]; e++) {
        if (this.slopes.jacobian[e] === 0 || lower[column[e]] === upper[column[e]]) continue;
        if (first < 0) first = column[e];
        else groups.join(column[e], first);
      }
    }
    for (const p of this.biactive) groups.join(ySide[p] >> 1, wSide[p] >> 1);
    return Int32Array.from(lower, (_, j) => groups.find(j));
  }

  private linearised(): Functions {
    const { slopes } = this;
    const { functions } = this.source;
    const { n, m, jacobianPattern, isHessianCostly } = functions;
    return {
      n,
      m,
      jacobianPattern,
      isHessianCostly,
      get hessianPattern(): SymmetricPattern {
        return functions.hessianPattern;
      },
      values(d: Float64Array, rows: Float64Array): number {
        rowChanges(slopes, d, rows);
        return dot(slopes.gradient, d);
      },
      derivatives(gradient: Float64Array, jacobian: Float64Array): void {
        gradient.set(slopes.gradient);
        jacobian.set(slopes.jacobian);
      },
      hessian(_: number, __: Float64Array, out: Float64Array): void {
        out.fill(0);
      },
      hessianVector(_: number, __: Float64Array, ___: Float64Array, out: Float64Array): void {
        out.fill(0);
      },
    };
  }
}
