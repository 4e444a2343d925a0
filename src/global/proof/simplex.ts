import type { HessianInput, Highs, Model, ModelData } from "highs";
import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { type Bounds, copyOf } from "../choices";
import { GLOBAL } from "../settings";
import type { ConvexProgram } from "./certificate";
import type { SparseVector } from "./combination";

/** What a solver says of a convex program. None of it is believed before it is checked. */
export type Claim =
  | { readonly kind: "optimal"; readonly x: Float64Array; readonly duals: Float64Array }
  | { readonly kind: "infeasible"; readonly ray?: Float64Array }
  | { readonly kind: "unbounded" | "failed" | "slow" };

/** HiGHS, and the limits of the solve that uses it. */
export interface LpContext {
  readonly highs: Highs;
  readonly monitor: Monitor;
}

/** One convex program in HiGHS, solved again from the last basis after each change. Call `dispose` when done. */
export class Simplex {
  private model: Model | undefined;
  /** What the model holds at present. */
  private loaded: { rows: SparseVector[]; cost: Float64Array; bounds: Bounds } | undefined;

  constructor(private readonly context: LpContext) {}

  dispose(): void {
    this.model?.dispose();
    this.model = this.loaded = undefined;
  }

  /** From one call to the next, the curvature stays, rows are only added, and a row keeps its pattern. */
  *solve(program: ConvexProgram, bounds: Bounds): Steps<Claim> {
    const status = this.context.highs.constants.modelStatus;
    const isFirst = !this.loaded;
    try {
      const model = this.load(program, bounds);
      // A first run may be long, so the timers that loading has held up go before it.
      if (isFirst) yield;
      for (;;) {
        model.zeroAllClocks();
        const { modelStatus } = model.run();
        if (modelStatus === status.optimal) {
          const { colValue, rowDual } = model.getSolution();
          return { kind: "optimal", x: colValue, duals: rowDual };
        }
        const isLinear = program.curvature.length === 0;
        if (modelStatus === status.timeLimit) {
          // No timer fires while HiGHS runs, so it runs in slices. Only the simplex method can go on from one.
          yield;
          if (isLinear && !this.context.monitor.interruption()) continue;
          return { kind: "slow" };
        }
        if (modelStatus === status.infeasible)
          return { kind: "infeasible", ray: isLinear ? model.getDualRay()?.values : undefined };
        if (modelStatus === status.unbounded || modelStatus === status.unboundedOrInfeasible)
          return { kind: "unbounded" };
        break;
      }
    } catch (error) {
      if (!(error instanceof this.context.highs.errors.HighsError)) throw error;
    }
    this.dispose();
    return { kind: "failed" };
  }

  /** As `solve`, for a program that is not needed again. */
  *solveOnce(program: ConvexProgram, bounds: Bounds): Steps<Claim> {
    try {
      return yield* this.solve(program, bounds);
    } finally {
      this.dispose();
    }
  }

  private load(program: ConvexProgram, bounds: Bounds): Model {
    const { rows, cost } = program;
    const { lower, upper } = bounds;
    const n = cost.length;
    const model = (this.model ??= this.context.highs.createModel());
    if (!this.loaded) {
      model.options.set({
        output_flag: false,
        // Each node begins from the last basis, and rays exist only without presolve.
        presolve: "off",
        // The primal method after a change of cost, and the dual one after a change of bounds.
        simplex_strategy: 0,
        // The program is scaled already. Devex weights cost less to start again than exact ones.
        simplex_scale_strategy: 0,
        simplex_dual_edge_weight_strategy: 1,
        time_limit: GLOBAL.sliceSeconds,
        primal_feasibility_tolerance: GLOBAL.highsTolerance,
        dual_feasibility_tolerance: GLOBAL.highsTolerance,
        small_matrix_value: GLOBAL.smallestEntry,
        qp_regularization_value: GLOBAL.smallestEntry,
        qp_iteration_limit: GLOBAL.qpStepsPerUnknown * lower.length,
      });
      model.passModel(modelData(program, bounds));
    } else {
      const before = this.loaded;
      rows.forEach((row, i) => {
        if (i >= before.rows.length) model.addRow(lower[n + i], upper[n + i], row);
        else if (row !== before.rows[i])
          row.values.forEach(
            (a, e) => a === before.rows[i].values[e] || model.changeCoefficient(i, row.indices[e], a),
          );
      });
      if (cost !== before.cost) model.changeColsCost({ kind: "range", from: 0, to: n - 1 }, cost);
      const changed: number[][] = [[], []];
      for (let q = 0; q < before.bounds.lower.length; q++) {
        if (lower[q] !== before.bounds.lower[q] || upper[q] !== before.bounds.upper[q])
          changed[Number(q >= n)].push(q);
      }
      changed.forEach((list, isRow) => {
        if (list.length === 0) return;
        const selection = { kind: "set", indices: list.map((q) => q - isRow * n) } as const;
        const ends = [list.map((q) => lower[q]), list.map((q) => upper[q])] as const;
        if (isRow) model.changeRowsBounds(selection, ...ends);
        else model.changeColsBounds(selection, ...ends);
      });
    }
    this.loaded = { rows: rows.slice(), cost, bounds: copyOf(bounds) };
    return model;
  }
}

export function modelData({ rows, cost, curvature }: ConvexProgram, { lower, upper }: Bounds): ModelData {
  const size = { numCols: cost.length, numRows: rows.length };
  return {
    ...size,
    colCost: cost,
    colLower: lower.slice(0, size.numCols),
    colUpper: upper.slice(0, size.numCols),
    rowLower: lower.slice(size.numCols),
    rowUpper: upper.slice(size.numCols),
    matrix: { ...size, format: "csr", ...compressed(rows) },
    hessian: hessianOf(curvature),
  };
}

function compressed(vectors: readonly SparseVector[]): SparseVector & { starts: number[] } {
  const starts = [0];
  vectors.forEach(({ indices }, k) => starts.push(starts[k] + indices.length));
  return {
    starts,
    indices: vectors.flatMap(({ indices }) => indices),
    values: vectors.flatMap(({ values }) => values),
  };
}

/** The lower triangle by column, each column beginning with its diagonal entry. */
function hessianOf(curvature: readonly SparseVector[]): HessianInput | undefined {
  if (curvature.length === 0) return undefined;
  const columns = curvature.map(({ indices, values }, j) => {
    const entries = new Map([[j, 0]]);
    indices.forEach((i, e) => i >= j && entries.set(i, values[e]));
    return { indices: [...entries.keys()], values: [...entries.values()] };
  });
  return { format: "triangular", dimension: columns.length, ...compressed(columns) };
}
