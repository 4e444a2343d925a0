import { agree, BranchSearch, type NoRate, type Rate, rateAlong } from "./branches";
import type { ConeSolver } from "./cone";
import type { Dependence, Perturbation } from "./dependence";
import type { Linearisation } from "./linearisation";
import { product } from "./sizes";
import type { ParameterRates, Slopes, Subgraph } from "./subgraph";

/** An expression's one-sided derivative. */
export interface OneSided {
  /** Per unit of distance that the parameter moves, so on the left it is minus the derivative. */
  readonly rate: Rate | NoRate;
  /** The constraint, pair or kink at which the solution changes its course. */
  readonly culprit?: string;
}

/** The directional derivative of a solution as the parameters move in one direction. */
export class Directional {
  private readonly perturbation: Perturbation;
  private readonly isFinite: boolean;
  /** Set if the whole solution moves in just one way, so that no expression needs a search of its own. */
  private readonly only?: { readonly step: Float64Array; readonly reach: number; readonly culprit?: string };

  constructor(
    private readonly at: Linearisation,
    private readonly cone: ConeSolver,
    dependence: Dependence,
    private readonly direction: ParameterRates,
    servesMany: boolean,
  ) {
    const { b, lagrangian } = (this.perturbation = dependence.perturbation(at, direction));
    this.isFinite =
      at.isFinite && [b, lagrangian(at.multipliers).q].every((all) => all.every(Number.isFinite));
    if (!this.isFinite || !servesMany) return;
    // Any freedom of the solution changes a sum with irregular weights.
    const g = at.structure.irregular.subarray(0, at.structure.n);
    const search = new BranchSearch(at, cone, this.perturbation, { g });
    const motion = search.withoutBranching();
    if (motion) this.only = { ...motion, culprit: this.culpritOf(search) };
  }

  /** The rate of a weighted sum of the roots of `expression`, whose ties are settled on the way. */
  follow(expression: Subgraph, weights: ArrayLike<number>): OneSided {
    for (const tie of expression.ties) {
      const rates: number[] = [];
      for (const gap of expression.gapsOf(tie)) {
        const { rate, culprit } = this.rateOf(expression, expression.seedGap(gap));
        if (typeof rate === "string") return { rate, culprit };
        rates.push(agree(rate, { value: 0, size: 0 }) ? 0 : rate.value);
      }
      expression.settle(tie, rates);
    }
    const { rate, culprit } = this.rateOf(expression, expression.seedRoots(weights));
    return {
      rate,
      culprit: culprit ?? (expression.ties.length > 0 ? "a kink of the expression" : undefined),
    };
  }

  private rateOf(expression: Subgraph, seeds: Float64Array): OneSided {
    const { left } = expression.graph;
    const slopes = expression.slopes(seeds);
    if (!slopes || !this.isFinite) return { rate: "not-differentiable" };
    let direct = 0;
    for (const node of expression.parameters)
      direct += product(slopes.adjoints[node], this.direction.get(left[node]) ?? 0);
    if (!Number.isFinite(direct)) return { rate: "not-differentiable" };
    const { rate, culprit } = this.rateOfSum(slopes);
    if (typeof rate === "string") return { rate, culprit };
    return { rate: { value: rate.value + direct, size: rate.size + Math.abs(direct) }, culprit };
  }

  private rateOfSum(slopes: Slopes): OneSided {
    const { at, only, cone } = this;
    const { variables, values } = slopes;
    if (only && variables.every((j) => j < at.structure.n)) {
      const scaled = values.map((slope, e) => slope * at.columnScale[variables[e]]);
      const steps = values.map((_, e) => only.step[variables[e]]);
      return { rate: rateAlong(scaled, steps, only.reach), culprit: only.culprit };
    }
    const functional = at.functional(slopes);
    if (functional.h && !cone.fixesMultipliers(functional.h)) return { rate: "not-unique" };
    const search = new BranchSearch(at, cone, this.perturbation, functional);
    return { rate: search.run(), culprit: this.culpritOf(search) };
  }

  private culpritOf({ culprit }: BranchSearch): string | undefined {
    return culprit === undefined ? undefined : this.at.structure.nameOf(culprit);
  }
}
