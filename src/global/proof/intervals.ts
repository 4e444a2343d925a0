import { times } from "../../convexity/ranges";
import { CANCELLATION } from "../../core/tolerances";
import { type Bounds, narrowed } from "../choices";
import { GLOBAL } from "../settings";
import type { LiftedProgram } from "./formulation";

/** Bound propagation: narrows bounds to what the rows, products, pairs and integers imply. Rounding only ever widens. */
export class Intervals {
  private moved = false;
  private empty = false;
  private readonly isInteger: Set<number>;

  constructor(private readonly formulation: LiftedProgram) {
    this.isInteger = new Set(formulation.integers);
  }

  /** Undefined if no point lies within `given`. */
  implied(given: Bounds): Bounds | undefined {
    const { formulation } = this;
    let bounds = narrowed(given, [], formulation);
    [this.moved, this.empty] = [true, false];
    for (let pass = 0; bounds && this.moved && pass < GLOBAL.intervalPasses; pass++) {
      this.moved = false;
      for (let i = 0; i < formulation.rows.length; i++) this.throughRow(i, bounds);
      const { lower, upper } = bounds;
      for (const { column, factors } of formulation.products) {
        const [i, j] = factors;
        const corners = [lower[i], upper[i]].flatMap((end) => [times(end, lower[j]), times(end, upper[j])]);
        const [least, most] = [Math.max(Math.min(...corners), i === j ? 0 : -Infinity), Math.max(...corners)];
        this.narrow(
          bounds,
          column,
          least - CANCELLATION * Math.abs(least),
          most + CANCELLATION * Math.abs(most),
        );
        const root = Math.sqrt(Math.max(upper[column], 0)) * (1 + CANCELLATION);
        if (i === j) this.narrow(bounds, i, -root, root);
      }
      bounds = this.empty ? undefined : narrowed(bounds, [], formulation);
    }
    return bounds;
  }

  private throughRow(i: number, bounds: Bounds): void {
    const { lower, upper } = bounds;
    const { indices, values } = this.formulation.rows[i];
    const q = this.formulation.cost.length + i;
    // The finite parts of the row's least and greatest values, and how many of their terms are infinite.
    let least = 0;
    let most = 0;
    let below = 0;
    let above = 0;

    let widest = 0;
    for (let e = 0; e < indices.length; e++) {
      const a = values[e];
      if (a === 0) continue;
      const low = a * (a > 0 ? lower[indices[e]] : upper[indices[e]]);
      const high = a * (a > 0 ? upper[indices[e]] : lower[indices[e]]);
      if (low === -Infinity) below++;
      else least += low - CANCELLATION * Math.abs(low);
      if (high === Infinity) above++;
      else most += high + CANCELLATION * Math.abs(high);
      if (high - low > widest) widest = high - low;
    }

    // How far a term may rise above its least value, and fall below its greatest.
    const rise = below < 2 ? upper[q] + CANCELLATION * Math.abs(upper[q]) - least : Infinity;
    const fall = above < 2 ? most - lower[q] + CANCELLATION * Math.abs(lower[q]) : Infinity;
    for (let e = 0; e < indices.length && (rise < widest || fall < widest); e++) {
      const a = values[e];
      const j = indices[e];
      if (a === 0) continue;
      const low = a * (a > 0 ? lower[j] : upper[j]);
      const high = a * (a > 0 ? upper[j] : lower[j]);
      const top = below === 0 ? low + rise : low === -Infinity ? rise : Infinity;
      const bottom = above === 0 ? high - fall : high === Infinity ? -fall : -Infinity;
      this.narrow(bounds, j, (a > 0 ? bottom : top) / a, (a > 0 ? top : bottom) / a);
    }
    this.narrow(bounds, q, below > 0 ? -Infinity : least, above > 0 ? Infinity : most);
  }

  private narrow({ lower, upper }: Bounds, q: number, least: number, most: number): void {
    if (least <= lower[q] && most >= upper[q]) return;
    const isInteger = this.isInteger.has(q);
    const from = isInteger ? Math.ceil(least - GLOBAL.solverError) : least;
    const to = isInteger ? Math.floor(most + GLOBAL.solverError) : most;
    if (from > upper[q] + GLOBAL.solverError || to < lower[q] - GLOBAL.solverError) this.empty = true;
    const width = upper[q] - lower[q];
    const step = Math.max(GLOBAL.solverError, isInteger ? 0 : GLOBAL.leastNarrowing * Math.min(width, 1));
    if (from > lower[q] + step && lower[q] < upper[q])
      [lower[q], this.moved] = [Math.min(from, upper[q]), true];
    if (to < upper[q] - step && lower[q] < upper[q]) [upper[q], this.moved] = [Math.max(to, lower[q]), true];
  }
}
