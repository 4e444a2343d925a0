import { ROUNDING } from "../../core/tolerances";
import type { RowPattern } from "../../linalg/pattern";
import { phi, phiSlope } from "../portable/phi";
import type { Program } from "../program";
import { distance, signOf } from "../sides";
import type { AuxiliaryRow, Formulation } from "./formulate";

/** A point (z, μ), with μ last, and the values of f and of every rᵢ there. */
export interface AuxiliaryPoint {
  readonly z: Float64Array;
  readonly f: number;
  readonly r: Float64Array;
}

/** A AuxiliaryPoint with ∇f and the entries of the rows' gradients hᵢ. */
export interface Iterate extends AuxiliaryPoint {
  readonly gradient: Float64Array;
  readonly h: Float64Array;
}

/** Problem (1.5): min θ_c(z, μ) with rᵢ(z, μ) ≤ 0 for i in T, as in (2.1). */
export class AuxiliaryProblem {
  /** The number of variables, μ included. */
  readonly size: number;
  readonly rows: readonly AuxiliaryRow[];
  /** The first p rows are g, the set I₁. The others, T∖I₁, are penalised. */
  readonly p: number;
  readonly pattern: RowPattern;
  readonly isRelaxed: boolean;
  private evaluated: Float64Array | undefined;
  private readonly x: Float64Array;
  private readonly rowValues: Float64Array;
  private readonly jacobian: Float64Array;

  constructor(
    readonly program: Program,
    { rows, start, isRelaxed }: Formulation,
  ) {
    const { n, m, jacobianPattern } = program.functions;
    this.size = start.length;
    this.rows = rows;
    this.isRelaxed = isRelaxed;
    this.p = rows.filter(({ kind }) => kind === "bound" || kind === "inequality").length;
    this.x = new Float64Array(n);
    this.rowValues = new Float64Array(m);
    this.jacobian = new Float64Array(jacobianPattern.column.length);
    const columns = rows.map((row) => this.columnsOf(row));
    this.pattern = { start: new Int32Array(rows.length + 1), column: Int32Array.from(columns.flat()) };
    columns.forEach(({ length }, i) => (this.pattern.start[i + 1] = this.pattern.start[i] + length));
  }

  evaluate(z: Float64Array): AuxiliaryPoint {
    this.evaluated = z;
    this.x.set(z.subarray(0, this.x.length));
    const f = this.program.functions.values(this.x, this.rowValues);
    const r = new Float64Array(this.rows.length);
    for (let i = 0; i < r.length; i++) r[i] = this.valueOf(this.rows[i], z);
    return { z, f, r };
  }

  /** Takes the functions back to an iterate, for its second derivatives. It is free if they are still there. */
  returnTo({ z }: Iterate): void {
    if (this.evaluated !== z) this.evaluate(z);
  }

  /** How far rounding may move each row: a few units in the last place of its terms. */
  roundingAt({ z, r, h }: Iterate): Float64Array {
    const { start, column } = this.pattern;
    return r.map((value, i) => {
      let terms = Math.abs(value);
      for (let e = start[i]; e < start[i + 1]; e++) terms += Math.abs(h[e] * z[column[e]]);
      return ROUNDING * terms;
    });
  }

  /** The derivatives at `trial`, which must be the last point evaluated. Undefined if one is not finite. */
  differentiate(trial: AuxiliaryPoint): Iterate | undefined {
    const gradient = new Float64Array(this.size);
    this.program.functions.derivatives(gradient.subarray(0, this.x.length), this.jacobian);
    const h = new Float64Array(this.pattern.column.length);
    this.rows.forEach((row, i) => this.writeGradient(row, trial.z, h, this.pattern.start[i]));
    return gradient.every(Number.isFinite) && h.every(Number.isFinite)
      ? { ...trial, gradient, h }
      : undefined;
  }

  /** θ_c = f − c Σ rᵢ over the penalised rows. The row 1 − e^μ gives the term c(e^μ − 1). */
  theta({ f, r }: AuxiliaryPoint, c: number): number {
    let total = 0;
    for (let i = this.p; i < r.length; i++) total += r[i];
    return f - c * total;
  }

  /** ∇θ_c + Σ πᵢhᵢ, for π indexed by row. Without π it is ∇θ_c. */
  gradient(at: Iterate, c: number, pi?: Float64Array): Float64Array {
    const { start, column } = this.pattern;
    const total = at.gradient.slice();
    for (let i = 0; i < this.rows.length; i++) {
      const weight = (pi ? pi[i] : 0) - (i < this.p ? 0 : c);
      for (let e = start[i]; e < start[i + 1]; e++) total[column[e]] += weight * at.h[e];
    }
    return total;
  }

  /** hᵢᵀv. */
  slope(at: Iterate, i: number, v: Float64Array): number {
    const { start, column } = this.pattern;
    let total = 0;
    for (let e = start[i]; e < start[i + 1]; e++) total += at.h[e] * v[column[e]];
    return total;
  }

  /** The Program's row multipliers, for the Lagrangian f + λᵀr, from those of (1.5). */
  programMultipliers(pi: Float64Array, c: number): Float64Array {
    const multipliers = new Float64Array(this.rowValues.length);
    this.rows.forEach(({ kind, index, sign }, i) => {
      if (kind === "inequality") multipliers[index] += sign * pi[i];
      if (kind === "equality") multipliers[index] = sign * (pi[i] - c);
    });
    return multipliers;
  }

  private columnsOf({ kind, index, slack, give }: AuxiliaryRow): number[] {
    const { functions, ySide, wSide } = this.program;
    if (kind === "bound") return [index >> 1];
    if (kind === "phi") return [ySide[index] >> 1, wSide[index] >> 1, this.size - 1];
    if (kind === "mu") return [this.size - 1];
    const { start, column } = functions.jacobianPattern;
    const own = Array.from(column.subarray(start[index], start[index + 1]));
    return [...own, ...(slack < 0 ? [] : [slack]), ...(give ? [this.size - 1] : [])];
  }

  private valueOf({ kind, index, sign, offset, slack, give = 0 }: AuxiliaryRow, z: Float64Array): number {
    const { program } = this;
    const mu = z[this.size - 1];
    switch (kind) {
      case "bound":
        return sign * (z[index >> 1] - offset);
      case "phi":
        return (
          sign *
          phi(distance(program, z, program.ySide[index]), distance(program, z, program.wSide[index]), mu)
        );
      case "mu":
        return -Math.expm1(mu);
      default:
        return sign * (this.rowValues[index] - (slack < 0 ? offset : z[slack])) - give * mu;
    }
  }

  private writeGradient(
    { kind, index, sign, slack, give }: AuxiliaryRow,
    z: Float64Array,
    h: Float64Array,
    at: number,
  ): void {
    const { program } = this;
    const mu = z[this.size - 1];
    if (kind === "bound") h[at] = sign;
    else if (kind === "mu") h[at] = -Math.exp(mu);
    else if (kind === "phi") {
      const y = distance(program, z, program.ySide[index]);
      const w = distance(program, z, program.wSide[index]);
      h[at] = sign * signOf(program.ySide[index]) * phiSlope(y, w, mu);
      h[at + 1] = sign * signOf(program.wSide[index]) * phiSlope(w, y, mu);
      h[at + 2] = -sign / Math.sqrt(y * y + w * w + 2 * mu);
    } else {
      const { start } = program.functions.jacobianPattern;
      for (let e = start[index]; e < start[index + 1]; e++) h[at++] = sign * this.jacobian[e];
      if (slack >= 0) h[at++] = -sign;
      if (give) h[at] = -give;
    }
  }
}
