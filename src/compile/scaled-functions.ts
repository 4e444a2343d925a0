import type { Evaluator, Functions } from "../autodiff/functions";
import { beginPhase, endPhase } from "../core/profile";
import type { Box } from "../engine/sides";
import type { RowPattern, SymmetricPattern } from "../linalg/pattern";
import { floats, ints } from "../wasm/storage";
import type { Layout } from "./layout";

/** The Program's functions: the evaluator's, without the fixed variables, scaled, and with the slacks. */
export class ScaledFunctions implements Functions {
  readonly n: number;
  readonly m: number;
  readonly jacobianPattern: RowPattern;
  /** Negative for a maximised objective. */
  objectiveScale = 1;
  readonly rowScale: Float64Array;
  /** The Problem's variable is its origin plus this times the Program's. It is 1 for a slack. */
  readonly variableScale: Float64Array;
  readonly origin: Float64Array;
  /** The evaluator's own point and results, as of the last calls. */
  readonly x: Float64Array;
  readonly sources: Float64Array;
  readonly gradient: Float64Array;
  jacobian: Float64Array = floats(0);
  /** What the evaluator has already worked out at `x`: the last point of a solve is asked for several times. */
  private known: "nothing" | "values" | "slopes" = "nothing";
  private objective = 0;
  /** The Program's point behind `x`. */
  private readonly scaled: Float64Array;
  private readonly weights: Float64Array;
  /** Made on first use: a solve by products never needs the one, nor any other solve the other. */
  private keptHessian: KeptHessian | undefined = undefined;
  private productSpace: Float64Array[] | undefined = undefined;
  /** The evaluator's pattern. Ours leaves out the fixed variables, and ends each row with its slacks, from slackStart. */
  private readonly fullPattern: RowPattern;
  private readonly slackStart: Int32Array;
  private readonly position: Layout["position"];
  private readonly variables: Int32Array;
  private readonly rows: Int32Array;
  private readonly slackSign: Int32Array;

  constructor(
    private readonly evaluator: Evaluator,
    layout: Layout,
    private readonly bounds: Box,
  ) {
    const { position, slacks } = layout;
    const variables = (this.variables = layout.variables);
    const rows = (this.rows = layout.rows);
    const full = (this.fullPattern = evaluator.jacobianPattern);
    this.n = variables.length + slacks.row.length;
    this.m = rows.length;
    this.rowScale = floats(this.m).fill(1);
    this.variableScale = floats(this.n).fill(1);
    this.origin = floats(variables.length);
    this.scaled = floats(variables.length);
    this.x = bounds.lower.slice();
    this.sources = floats(evaluator.m);
    this.weights = floats(evaluator.m);
    this.gradient = floats(evaluator.n);
    this.slackSign = slacks.sign;

    const start = ints(this.m + 1);
    const column = ints(full.column.length + slacks.row.length);
    this.slackStart = ints(this.m);
    let count = 0;
    for (let i = 0, slack = 0; i < this.m; i++) {
      for (let e = full.start[rows[i]]; e < full.start[rows[i] + 1]; e++) {
        if (position[full.column[e]] >= 0) column[count++] = position[full.column[e]];
      }
      this.slackStart[i] = count;
      for (; slack < slacks.row.length && slacks.row[slack] === i; slack++) {
        column[count++] = variables.length + slack;
      }
      start[i + 1] = count;
    }
    this.jacobianPattern = { start, column: column.subarray(0, count) };
    this.position = position;
  }

  get hessianPattern(): SymmetricPattern {
    return this.needHessian().pattern;
  }

  get isHessianCostly(): boolean | undefined {
    return this.evaluator.isHessianCostly;
  }

  /** Call it whenever the evaluator is used directly. */
  forget(): void {
    this.known = "nothing";
  }

  /** The Problem's objective at the Problem's point x. */
  objectiveAt(x: Float64Array): number {
    this.forget();
    return this.evaluator.values(x, this.sources);
  }

  values(x: Float64Array, out: Float64Array): number {
    const began = beginPhase();
    const { variables, rows, rowScale, sources, slackStart, slackSign, scaled, x: full } = this;
    const { start, column } = this.jacobianPattern;
    let same = 0;
    while (same < variables.length && Object.is(scaled[same], x[same])) same++;
    if (same < variables.length || this.known === "nothing") {
      for (let k = 0; k < variables.length; k++) full[variables[k]] = this.unscaled(k, (scaled[k] = x[k]));
      this.objective = this.evaluator.values(full, sources);
      this.known = "values";
    }
    for (let i = 0; i < rows.length; i++) {
      let value = rowScale[i] * sources[rows[i]];
      for (let e = slackStart[i]; e < start[i + 1]; e++)
        value -= slackSign[column[e] - variables.length] * x[column[e]];
      out[i] = value;
    }
    endPhase("evaluation", began);
    return this.objectiveScale * this.objective;
  }

  /** The Problem's value for a value of free variable k. A bound maps to the bound itself, whatever rounding says. */
  unscaled(k: number, value: number): number {
    const lower = this.bounds.lower[this.variables[k]];
    const upper = this.bounds.upper[this.variables[k]];
    if (value === this.inUnits(k, lower)) return lower;
    return value === this.inUnits(k, upper) ? upper : this.origin[k] + value * this.variableScale[k];
  }

  /** The inverse of `unscaled`. */
  inUnits(k: number, value: number): number {
    return (value - this.origin[k]) / this.variableScale[k];
  }

  /** Brings `gradient` and `jacobian` to the point of the last `values`. */
  differentiate(): void {
    if (this.known === "slopes") return;
    this.jacobian = this.evaluator.slopes(this.gradient);
    this.known = "slopes";
  }

  derivatives(gradient: Float64Array, jacobian: Float64Array): void {
    const began = beginPhase();
    const { variables, rows, position, variableScale, rowScale, slackSign } = this;
    const { start, column } = this.jacobianPattern;
    const { start: fullStart, column: fullColumn } = this.fullPattern;
    this.differentiate();
    const { objectiveScale, gradient: own, jacobian: full, m } = this;
    for (let j = 0; j < variables.length; j++)
      gradient[j] = objectiveScale * variableScale[j] * own[variables[j]];
    gradient.fill(0, variables.length);
    for (let i = 0, e = 0; i < m; i++) {
      const scale = rowScale[i];
      for (let f = fullStart[rows[i]], end = fullStart[rows[i] + 1]; f < end; f++) {
        const k = position[fullColumn[f]];
        if (k >= 0) jacobian[e++] = scale * variableScale[k] * full[f];
      }
      for (; e < start[i + 1]; e++) jacobian[e] = -slackSign[column[e] - variables.length];
    }
    endPhase("evaluation", began);
  }

  hessian(weight: number, multipliers: Float64Array, out: Float64Array): void {
    const { entry, values, pattern } = this.needHessian();
    if (entry.length === 0) return;
    const began = beginPhase();
    this.evaluator.hessian(weight * this.objectiveScale, this.weightsOf(multipliers), values);
    const { row, column } = pattern;
    const scale = this.variableScale;
    for (let e = 0; e < entry.length; e++) out[e] = values[entry[e]] * scale[row[e]] * scale[column[e]];
    endPhase("evaluation", began);
  }

  hessianVector(weight: number, multipliers: Float64Array, vector: Float64Array, out: Float64Array): void {
    const { variables, variableScale, evaluator } = this;
    const [full, product] = (this.productSpace ??= [0, 1].map(() => floats(evaluator.n)));
    for (let j = 0; j < variables.length; j++) full[variables[j]] = variableScale[j] * vector[j];
    evaluator.hessianVector(weight * this.objectiveScale, this.weightsOf(multipliers), full, product);
    for (let j = 0; j < variables.length; j++) out[j] = variableScale[j] * product[variables[j]];
    out.fill(0, variables.length, this.n);
  }

  private weightsOf(multipliers: Float64Array): Float64Array {
    const { rows, rowScale, weights } = this;
    for (let i = 0; i < rows.length; i++) weights[rows[i]] = rowScale[i] * multipliers[i];
    return weights;
  }

  private needHessian(): KeptHessian {
    return (this.keptHessian ??= keepEntries(this.evaluator.hessianPattern, this.position));
  }
}

/** The Hessian's entries between variables that are not fixed, the evaluator's `entry` behind each, and its `values`. */
interface KeptHessian {
  readonly pattern: SymmetricPattern;
  readonly entry: Int32Array;
  readonly values: Float64Array;
}

function keepEntries(full: SymmetricPattern, position: Layout["position"]): KeptHessian {
  const size = full.row.length;
  const [row, column, entry] = [ints(size), ints(size), ints(size)];
  let count = 0;
  for (let e = 0; e < size; e++) {
    row[count] = position[full.row[e]];
    column[count] = position[full.column[e]];
    if (row[count] >= 0 && column[count] >= 0) entry[count++] = e;
  }
  const pattern = { row: row.subarray(0, count), column: column.subarray(0, count) };
  return { pattern, entry: entry.subarray(0, count), values: floats(size) };
}
