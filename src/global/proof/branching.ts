import type { Steps } from "../../core/steps";
import type { BranchSide, Split } from "../choices";
import { GLOBAL } from "../settings";

/** A split that a relaxation's point violates, and how far the point is from each side. */
export interface BranchCandidate {
  readonly split: Split;
  readonly distances: readonly [number, number];
}

/** One observation for a pseudocost: a side that was `distance` from holding, in a node whose relaxation cost `cost`. */
export interface Pseudocost {
  readonly key: number;
  readonly distance: number;
  readonly cost: number;
}

export interface Decision {
  readonly sides: readonly [BranchSide, BranchSide];
  readonly trials: readonly [Pseudocost, Pseudocost];
  /** How much each child is expected to cost more than its parent, and what it is proven to cost. */
  readonly gains: readonly number[];
  readonly bounds: readonly number[];
}

/**
 * Reliability branching (Achterberg, Koch and Martin, 2005). A split is scored by its pseudocosts, the rise of the bound
 * per unit of violation so far, and by strong branching while it has none.
 */
export class Branching {
  private readonly records = new Map<number, { total: number; count: number }>();
  private readonly overall = { total: 0, count: 0 };

  learn({ key, distance, cost }: Pseudocost, childCost: number): void {
    if (!Number.isFinite(childCost - cost)) return;
    if (!this.records.has(key)) this.records.set(key, { total: 0, count: 0 });
    for (const record of [this.records.get(key) ?? this.overall, this.overall]) {
      record.total += Math.max(0, childCost - cost) / distance;
      record.count++;
    }
  }

  /** `boundWith` solves the relaxation with one more side held. A child's bound counts up to `cutoff`. */
  *choose(
    candidates: readonly BranchCandidate[],
    cost: number,
    cutoff: number,
    boundWith: (side: BranchSide) => Steps<number>,
  ): Steps<Decision> {
    const expected = candidates.map(({ split: { id, sides }, distances }): Decision => {
      const trial = (k: number): Pseudocost => ({ key: 2 * id + k, distance: distances[k], cost });
      const trials = [trial(0), trial(1)] as const;
      return {
        sides,
        trials,
        gains: trials.map((t) => this.expectedGain(t)),
        bounds: [-Infinity, -Infinity],
      };
    });
    const faintest =
      GLOBAL.faintestGain * expected.reduce((most, { gains }) => Math.max(most, ...gains), Number.EPSILON);
    const score = ({ gains }: Decision): number =>
      Math.max(gains[0], faintest) * Math.max(gains[1], faintest);
    expected.sort((a, b) => score(b) - score(a));
    if (expected.length === 1) return expected[0];

    let best: Decision | undefined;
    for (let k = 0, idle = 0; k < expected.length && idle < GLOBAL.lookahead; k++, idle++) {
      let decision = expected[k];
      const { sides, trials } = decision;
      if (trials.some(({ key }) => !this.records.has(key))) {
        const bounds = [yield* boundWith(sides[0]), yield* boundWith(sides[1])];
        bounds.forEach((bound, side) => this.learn(trials[side], Math.min(bound, cutoff)));
        decision = { sides, trials, bounds, gains: bounds.map((bound) => Math.max(0, bound - cost)) };
        if (Math.max(...bounds) >= cutoff) return decision;
      }
      if (!best || score(decision) > score(best)) [best, idle] = [decision, 0];
    }
    return best as Decision;
  }

  private expectedGain({ key, distance }: Pseudocost): number {
    const { total, count } = this.records.get(key) ?? this.overall;
    return distance * (count > 0 ? total / count : 1);
  }
}
