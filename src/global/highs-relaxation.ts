import type { HessianInput, Highs, Model, Solution as HighsSolution } from "highs";
import type { Budget } from "../core/budget";
import type { Solution } from "../core/outcome";
import type { Problem } from "../core/problem";
import type { Steps } from "../core/steps";
import { largest } from "../linalg/largest";
import { type Certificate, certify } from "./certificate";
import type { Bounds, QuadraticProgram } from "./quadratic-program";
import { Branch, type Interval, limitsOn, type Relaxation, type Relaxed } from "./relaxation";
import { HIGHS_TOLERANCE, LOOKING_BOX, QP_STEPS_PER_UNKNOWN, SMALLEST_ENTRY } from "./tuning";

/**
 * Linear and convex quadratic relaxations, solved by HiGHS. An optimum counts only after its conditions are
 * checked here, and only the simplex method may call a node infeasible. Call `dispose` when done.
 */
export class HighsRelaxation implements Relaxation {
  readonly exact = true;
  /** The rows and pairs that the proofs of infeasibility so far have used. */
  readonly conflict = new Set<string>();
  /** Set it to false once a feasible point is known, to save that work. */
  explains = true;
  /** A bound that reaches this needs no sharpening. */
  cutoff = Infinity;
  private readonly columns: Bounds;
  private readonly rows: Bounds;
  private readonly main: Model;
  /** The same constraints without an objective. */
  private feasibility?: Model;

  constructor(
    private readonly highs: Highs,
    private readonly problem: Problem,
    private readonly program: QuadraticProgram,
    private readonly fallback: Relaxation,
    private readonly budget: Budget,
  ) {
    const m = program.rowScale.length;
    this.columns = {
      lower: Float64Array.from(problem.variables, ({ lower }) => lower),
      upper: Float64Array.from(problem.variables, ({ upper }) => upper),
    };
    this.rows = { lower: new Float64Array(m), upper: new Float64Array(m) };
    problem.rows.forEach(({ lower, upper }, i) => this.limit(i, [lower, upper]));
    this.main = this.createModel(program.linear, hessianOf(program));
  }

  dispose(): void {
    this.main.dispose();
    this.feasibility?.dispose();
  }

  *solve(branches: Uint8Array, near: Float64Array | undefined): Steps<Relaxed> {
    const { problem, program, main, columns } = this;
    const status = this.highs.constants.modelStatus;
    problem.pairs.forEach((pair, p) => {
      const { body, partner } = limitsOn(pair, branches[p]);
      this.limit(problem.rows.length + 2 * p, body);
      this.limit(problem.rows.length + 2 * p + 1, partner);
    });

    const verdict = this.run(main, columns);
    if (verdict === status.optimal) {
      const solution = this.solutionOf(main.getSolution());
      const certificate = this.certificateOf(solution);
      if (certificate) return yield* this.sharpened(solution, certificate, branches);
    }
    if (verdict === status.infeasible && !program.quadratic) return this.infeasible(main, branches);

    const feasibility = (this.feasibility ??= this.createModel(program.linear.map(() => 0)));
    const second = this.run(feasibility, columns);
    if (second === status.infeasible) return this.infeasible(feasibility, branches);
    if (second !== status.optimal) return { kind: "unknown" };
    const x = feasibility.getSolution().colValue;
    const descends =
      !program.isWidened && (verdict === status.unbounded || verdict === status.unboundedOrInfeasible);
    if (descends && !program.quadratic) return { kind: "unbounded", x: this.farPoint(x) };

    // The engine's tolerance is on slopes, and a faint one can go a long way, so its optimum is checked too.
    const other = yield* this.fallback.solve(branches, near ?? x);
    const certificate = other.kind === "optimal" && this.certificateOf(other.solution);
    if (certificate) return { ...other, cost: certificate.cost };
    return { kind: descends && other.kind === "unbounded" ? "unbounded" : "unknown", x: this.farPoint(x) };
  }

  /** The better of a bound and the engine's, where the first is neither tight nor enough to close the node. */
  private *sharpened(
    solution: Solution,
    { cost, isTight }: Certificate,
    branches: Uint8Array,
  ): Steps<Relaxed> {
    const other =
      isTight || cost >= this.cutoff ? undefined : yield* this.fallback.solve(branches, solution.x);
    const second = other?.kind === "optimal" && this.certificateOf(other.solution);
    return second && second.cost > cost
      ? { ...other, cost: second.cost }
      : { kind: "optimal", cost, solution };
  }

  private limit(i: number, [lower, upper]: Interval): void {
    const { rowOffset, rowScale } = this.program;
    this.rows.lower[i] = (lower - rowOffset[i]) / rowScale[i];
    this.rows.upper[i] = (upper - rowOffset[i]) / rowScale[i];
  }

  private createModel(colCost: Float64Array, hessian?: HessianInput): Model {
    const { pattern, entries } = this.program;
    const size = { numCols: colCost.length, numRows: this.rows.lower.length };
    const model = this.highs.createModel();
    model.options.set({
      output_flag: false,
      // Each node begins from the last basis, and rays exist only without presolve.
      presolve: "off",
      primal_feasibility_tolerance: HIGHS_TOLERANCE,
      dual_feasibility_tolerance: HIGHS_TOLERANCE,
      small_matrix_value: SMALLEST_ENTRY,
      qp_regularization_value: SMALLEST_ENTRY,
      qp_iteration_limit: QP_STEPS_PER_UNKNOWN * (size.numCols + size.numRows),
    });
    model.passModel({
      ...size,
      colCost,
      colLower: this.columns.lower,
      colUpper: this.columns.upper,
      rowLower: this.rows.lower,
      rowUpper: this.rows.upper,
      matrix: { ...size, format: "csr", starts: pattern.start, indices: pattern.column, values: entries },
      hessian,
    });
    return model;
  }

  /** The status of a run within the present limits, or undefined if HiGHS failed. */
  private run(model: Model, columns: Bounds): number | undefined {
    const all = ({ lower }: Bounds): { kind: "range"; from: number; to: number } => ({
      kind: "range",
      from: 0,
      to: lower.length - 1,
    });
    try {
      model.changeColsBounds(all(columns), columns.lower, columns.upper);
      if (this.rows.lower.length > 0)
        model.changeRowsBounds(all(this.rows), this.rows.lower, this.rows.upper);
      model.zeroAllClocks();
      const { secondsLeft } = this.budget;
      if (secondsLeft < Infinity) model.options.set("time_limit", Math.max(secondsLeft, 0));
      return model.run().modelStatus;
    } catch (error) {
      if (!(error instanceof this.highs.errors.HighsError)) throw error;
      model.clearSolver();
      return undefined;
    }
  }

  /** The best point of a large box around the feasible point `x`. No bound is taken from it. */
  private farPoint(x: Float64Array): Float64Array {
    const radius = LOOKING_BOX * (1 + largest(x));
    const lower = this.columns.lower.map((bound) => Math.max(bound, -radius));
    const upper = this.columns.upper.map((bound) => Math.min(bound, radius));
    const found = this.run(this.main, { lower, upper }) === this.highs.constants.modelStatus.optimal;
    return found ? this.main.getSolution().colValue : x;
  }

  private infeasible(model: Model, branches: Uint8Array): Relaxed {
    if (this.explains) {
      const { rows, pairs } = this.problem;
      const ray = model.getDualRay()?.values;
      const isUsed = (i: number): boolean => !ray || ray[i] !== 0;
      rows.forEach(({ name }, i) => isUsed(i) && this.conflict.add(name));
      pairs.forEach(({ name }, p) => {
        const i = rows.length + 2 * p;
        if (branches[p] !== Branch.Open || isUsed(i) || isUsed(i + 1)) this.conflict.add(name);
      });
    }
    return { kind: "infeasible" };
  }

  /** What turns a multiplier of the scaled minimisation into one of the model. */
  private get dualScale(): number {
    return this.problem.objective?.sense === "maximize" ? -this.program.costScale : this.program.costScale;
  }

  private certificateOf({ x, rowDuals, bodyDuals, partnerDuals }: Solution): Certificate | undefined {
    const { program, columns, rows, dualScale } = this;
    const ofPairs = [...bodyDuals].flatMap((dual, p) => [dual, partnerDuals[p]]);
    const duals = Float64Array.from(
      [...rowDuals, ...ofPairs],
      (dual, i) => (dual * program.rowScale[i]) / dualScale,
    );
    return certify(program, columns, rows, x, duals);
  }

  private solutionOf({ colValue, colDual, rowDual }: HighsSolution): Solution {
    const { rows, pairs } = this.problem;
    const { rowScale } = this.program;
    const factor = this.dualScale;
    const duals = rowDual.map((dual, i) => (factor * dual) / rowScale[i]);
    return {
      x: colValue,
      boundDuals: colDual.map((dual) => factor * dual),
      rowDuals: duals.slice(0, rows.length),
      bodyDuals: Float64Array.from(pairs, (_, p) => duals[rows.length + 2 * p]),
      partnerDuals: Float64Array.from(pairs, (_, p) => duals[rows.length + 2 * p + 1]),
    };
  }
}

/** The lower triangle by column, each column beginning with its diagonal entry. */
function hessianOf({ quadratic, linear }: QuadraticProgram): HessianInput | undefined {
  if (!quadratic) return undefined;
  const { row, column } = quadratic.pattern;
  const columns = Array.from(linear, (_, j) => new Map([[j, 0]]));
  quadratic.entries.forEach((entry, k) => {
    const entries = columns[Math.min(row[k], column[k])];
    const i = Math.max(row[k], column[k]);
    entries.set(i, (entries.get(i) ?? 0) + entry);
  });
  const starts = [0];
  for (const [j, entries] of columns.entries()) starts.push(starts[j] + entries.size);
  const indices = columns.flatMap((entries) => [...entries.keys()]);
  const values = columns.flatMap((entries) => [...entries.values()]);
  return { format: "triangular", dimension: linear.length, starts, indices, values };
}
