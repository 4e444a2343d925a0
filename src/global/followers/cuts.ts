import { CANCELLATION } from "../../core/tolerances";
import { dot } from "../proof/certificate";
import type { SparseVector } from "../proof/combination";
import type { LiftedProgram } from "../proof/formulation";
import type { NodeRelaxation } from "./node-relaxation";
import { FOLLOWERS } from "./settings";

/** row ≤ limit, at every point where the followers are optimal. */
export interface Cut {
  readonly row: SparseVector;
  readonly limit: number;
}

interface Pooled extends Cut {
  readonly norm: number;
  readonly tolerance: number;
  isLoaded: boolean;
  /** When it was last violated. */
  used: number;
}

/** The cuts that are known. Only those that were violated lately are rows of the relaxation, which so stays small. */
export class CutPool {
  private cuts: Pooled[] = [];
  /** By quantity, the oldest first. */
  private readonly loaded = new Map<number, Pooled>();
  private readonly known = new Set<string>();
  private clock = 0;

  constructor(
    private readonly formulation: LiftedProgram,
    private readonly relaxation: NodeRelaxation,
    private readonly followers: number,
  ) {}

  add({ row, limit }: Cut): void {
    const key = keyOf({ row, limit });
    if (this.known.has(key)) return;
    if (this.cuts.length >= FOLLOWERS.pooledCuts) this.forgetIdleHalf();
    const sizes = row.values.map(Math.abs);
    const grain = sizes.reduce((least, size) => Math.min(least, size), 1);
    const norm = Math.sqrt(sizes.reduce((sum, size) => sum + size * size, 0)) || 1;
    const tolerance = FOLLOWERS.feasibility * grain + CANCELLATION * Math.abs(limit);
    this.known.add(key);
    this.cuts.push({ row, limit, norm, tolerance, isLoaded: false, used: this.clock });
  }

  /** Makes rows of the cuts that `values` violate most, one for each follower. False if they violate none. */
  separate(values: Float64Array): boolean {
    const violated: [cut: Pooled, distance: number][] = [];
    for (const cut of this.cuts) {
      const excess = cut.isLoaded ? 0 : dot(cut.row, values) - cut.limit;
      if (excess > cut.tolerance) violated.push([cut, excess / cut.norm]);
    }
    violated.sort((a, b) => b[1] - a[1]);
    for (const [cut] of violated.slice(0, this.followers)) this.load(cut);
    return violated.length > 0;
  }

  private load(cut: Pooled): void {
    const { formulation, loaded } = this;
    const n = formulation.cost.length;
    let quantity = loaded.size < n + FOLLOWERS.spareCuts ? undefined : this.freeRow();
    quantity ??= formulation.addRow(cut.row);
    formulation.rows[quantity - n] = cut.row;
    formulation.bounds.upper[quantity] = cut.limit;
    loaded.set(quantity, cut);
    [cut.isLoaded, cut.used] = [true, ++this.clock];
  }

  private freeRow(): number | undefined {
    for (const [quantity, cut] of this.loaded) {
      if (!this.relaxation.isReplaceable(quantity)) continue;
      cut.isLoaded = false;
      this.loaded.delete(quantity);
      return quantity;
    }
    return undefined;
  }

  private forgetIdleHalf(): void {
    this.cuts.sort((a, b) => b.used - a.used);
    for (const cut of this.cuts.splice(FOLLOWERS.pooledCuts / 2)) {
      if (cut.isLoaded) this.cuts.push(cut);
      else this.known.delete(keyOf(cut));
    }
  }
}

function keyOf({ row, limit }: Cut): string {
  return `${row.indices} ${row.values} ${limit}`;
}
