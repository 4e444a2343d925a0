import type { Solution } from "../core/outcome";
import { senseOf } from "../core/problem";
import { largest } from "../linalg/largest";
import { type ActiveSet, findActiveSet } from "./active-set";
import type { Functional } from "./branches";
import { SCALING } from "./settings";
import { sizesAt } from "./sizes";
import type { Structure } from "./structure";
import type { Slopes } from "./subgraph";

/** The Jacobian A of the active constraints and the Lagrangian's Hessian H at a solution, equilibrated. */
export class Linearisation {
  readonly x: Float64Array;
  readonly active: ActiveSet;
  readonly sizes: Float64Array;
  /** An inactive constraint has a row of zeros. */
  readonly jacobian: Float64Array;
  readonly isFinite: boolean;
  readonly multipliers: Float64Array;
  /** A step in variable j is columnScale[j] times the scaled step. */
  readonly columnScale: Float64Array;
  /** Scaled constraint i is rowScale[i]·cᵢ. It carries the constraint's sign, and is 0 for an inactive one. */
  readonly rowScale: Float64Array;
  /** The scaled objective, which is minimised, is weight·f. */
  weight: number;
  /** Variables with an infinite second derivative. It is taken as 0, which is right only while they stay put. */
  readonly rigid = new Set<number>();
  private latest?: { readonly y: Float64Array; readonly hessian: Float64Array };

  constructor(
    readonly structure: Structure,
    solution: Solution,
    readonly parameters: Float64Array,
  ) {
    const x = (this.x = solution.x);
    const sense = senseOf(structure.problem);
    const first = structure.firstOrder(solution, parameters);
    const hessian = structure.hessian(
      x,
      parameters,
      sense,
      first.duals.map((dual) => -dual),
    );
    this.sizes = sizesAt(structure, first, hessian, parameters);
    this.active = findActiveSet(structure, first, hessian, this.sizes);
    const { sign, terms, objectiveSize, multipliers } = this.active;
    this.jacobian = first.jacobian;
    this.weight = sense / (objectiveSize || 1);
    this.columnScale = this.sizes.slice();
    this.rowScale = terms.map((size, i) => sign[i] / (size || 1));
    this.equilibrate(hessian);
    this.isFinite = largest(this.jacobian) < Infinity;
    this.multipliers = multipliers.map((y, i) =>
      sign[i] === 0 ? y : y * Math.abs(this.weight / this.rowScale[i]),
    );
  }

  /** H for the multipliers `y`. The same array is returned for as long as the same `y` is given: change neither. */
  hessian(y: Float64Array): Float64Array {
    if (this.latest?.y === y) return this.latest.hessian;
    const { structure, columnScale } = this;
    const { row, column } = structure.hessianPattern;
    const hessian = structure.hessian(this.x, this.parameters, this.weight, this.rowWeights(y));
    for (let k = 0; k < hessian.length; k++) {
      hessian[k] *= columnScale[row[k]] * columnScale[column[k]];
      if (Number.isFinite(hessian[k])) continue;
      if (row[k] === column[k]) this.rigid.add(row[k]);
      hessian[k] = 0;
    }
    return (this.latest = { y, hessian }).hessian;
  }

  /** The factor of each unscaled constraint in the scaled Lagrangian, weight·f − Σ y[i]·rowScale[i]·cᵢ. */
  rowWeights(y: Float64Array): Float64Array {
    const weights = new Float64Array(this.structure.m);
    for (let i = 0; i < weights.length; i++) weights[i] -= this.rowScale[i] * y[i];
    return weights;
  }

  /** The equalities, the constraints with a multiplier, and this side of each biactive pair that has none. */
  workingSet(side: "body" | "partner"): Uint8Array {
    const { isEquality, inequalities, biactive } = this.active;
    const working = isEquality.slice();
    for (const i of inequalities) if (this.multipliers[i] !== 0) working[i] = 1;
    for (const i of biactive) if (!working[i] && !working[i + 1]) working[side === "body" ? i : i + 1] = 1;
    return working;
  }

  /** An expression's slopes in the variables and the rows' duals, as slopes in their scaled counterparts. */
  functional({ variables, values }: Slopes): Functional {
    const { n, count, problem } = this.structure;
    const g = new Float64Array(n);
    let h: Float64Array | undefined;
    for (let e = 0; e < variables.length; e++) {
      const j = variables[e];
      if (j < n) g[j] += values[e] * this.columnScale[j];
      else if (problem.objective && values[e] !== 0)
        (h ??= new Float64Array(count))[j - n] += (values[e] * this.rowScale[j - n]) / this.weight;
    }
    return { g, h };
  }

  /** Entry i of A·step: the rate at which constraint i grows along `step`. */
  slope(i: number, step: Float64Array): number {
    const { start, column } = this.structure.pattern;
    let total = 0;
    for (let k = start[i]; k < start[i + 1]; k++) total += this.jacobian[k] * step[column[k]];
    return total;
  }

  /** Aᵀy. */
  combine(y: Float64Array): Float64Array {
    const { start, column } = this.structure.pattern;
    const total = new Float64Array(this.structure.n);
    for (let i = 0; i < y.length; i++)
      for (let k = start[i]; k < start[i + 1]; k++) total[column[k]] += y[i] * this.jacobian[k];
    return total;
  }

  /** Weighs the objective so that its curvature matches the constraints, among the variables that share one. */
  private normaliseCurvature(curvatures: Float64Array): void {
    const { start, column } = this.structure.pattern;
    let most = 0;
    for (let i = 0; i < this.structure.m; i++)
      if (this.rowScale[i] !== 0 && start[i + 1] - start[i] > 1)
        for (let k = start[i]; k < start[i + 1]; k++) most = Math.max(most, curvatures[column[k]]);
    most ||= largest(curvatures) || 1;
    this.weight /= most;
    for (let j = 0; j < curvatures.length; j++) curvatures[j] /= most;
  }

  /** Ruiz's scaling of [H Aᵀ; A 0], for what the sizes leave uneven. `hessian` is unscaled. */
  private equilibrate(hessian: Float64Array): void {
    const { jacobian, rowScale, columnScale } = this;
    const { n, count, pattern, hessianPattern } = this.structure;
    const [{ start, column }, { row, column: other }] = [pattern, hessianPattern];
    const [rows, columns] = [new Float64Array(count), new Float64Array(n)];
    for (let pass = 0, isSettled = false; pass < SCALING.passes && !isSettled; pass++) {
      columns.fill(0);
      for (let k = 0; k < row.length; k++) {
        const entry = Math.abs(this.weight * hessian[k]) * columnScale[row[k]] * columnScale[other[k]];
        if (!(entry < Infinity)) continue;
        columns[row[k]] = Math.max(columns[row[k]], entry);
        columns[other[k]] = Math.max(columns[other[k]], entry);
      }
      if (pass === 0) this.normaliseCurvature(columns);
      for (let i = 0; i < count; i++) {
        rows[i] = 0;
        for (let k = start[i]; k < start[i + 1] && rowScale[i] !== 0; k++) {
          const entry = Math.abs(jacobian[k] * rowScale[i]) * columnScale[column[k]];
          rows[i] = Math.max(rows[i], entry);
          // A bound fits any scale of its variable, so it must not hide a slight curvature there.
          if (start[i + 1] - start[i] > 1) columns[column[k]] = Math.max(columns[column[k]], entry);
        }
      }
      isSettled =
        Math.max(divideByRoots(rowScale, rows), divideByRoots(columnScale, columns)) < SCALING.settled;
    }
    for (let i = 0; i < count; i++)
      for (let k = start[i]; k < start[i + 1]; k++)
        jacobian[k] = rowScale[i] === 0 ? 0 : jacobian[k] * rowScale[i] * columnScale[column[k]];
  }
}

/** Divides each scale by the square root of its norm, and returns the largest factor by which one changed. */
function divideByRoots(scales: Float64Array, norms: Float64Array): number {
  let most = 1;
  for (let k = 0; k < scales.length; k++) {
    if (!(norms[k] > 0 && norms[k] < Infinity)) continue;
    const root = Math.sqrt(norms[k]);
    scales[k] /= root;
    most = Math.max(most, root, 1 / root);
  }
  return most;
}
