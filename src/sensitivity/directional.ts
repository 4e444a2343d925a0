import { BranchSearch, type Failure, type Rate, rateAlong } from "./branches";
import type { ConeSolver } from "./cone";
import type { Dependence, Perturbation } from "./dependence";
import type { Linearisation } from "./linearisation";
import type { Subgraph } from "./subgraph";

/** An expression's one-sided derivative. */
export interface Side {
  /** Per unit of distance that the parameter moves, so on the left it is minus the derivative. */
  readonly rate: Rate | Failure;
  /** The constraint, pair or kink at which the solution changes its course. */
  readonly culprit?: string;
}

/** The directional derivative of a solution as one parameter moves to one side. */
export class Directional {
  private readonly perturbation: Perturbation;
  private readonly isFinite: boolean;
  /** Set if the whole solution moves in just one way, so that no expression needs a search of its own. */
  private readonly only?: { readonly step: Float64Array; readonly reach: number; readonly culprit?: string };

  constructor(
    private readonly at: Linearisation,
    private readonly cone: ConeSolver,
    dependence: Dependence,
    private readonly parameter: number,
    private readonly side: 1 | -1,
  ) {
    const { b, lagrangian } = (this.perturbation = dependence.perturbation(at, parameter, side));
    this.isFinite = [at.jacobian, b, lagrangian(at.multipliers).q].every((all) => all.every(Number.isFinite));
    if (!this.isFinite) return;
    // Any freedom of the solution changes a sum with irregular weights.
    const irregular = at.columnScale.map((_, j) => 2 + Math.sin(j * j));
    const search = new BranchSearch(at, cone, this.perturbation, irregular);
    const motion = search.withoutBranching();
    if (motion) this.only = { ...motion, culprit: this.culpritOf(search) };
  }

  /** The rate of a weighted sum of the roots of `expression`, whose ties are settled on the way. */
  follow(expression: Subgraph, weights: ArrayLike<number>): Side {
    for (const tie of expression.ties) {
      const gap = this.rateOf(expression, expression.seedGap(tie));
      if (typeof gap.rate === "string") return gap;
      expression.settle(tie, gap.rate.value >= 0 ? 1 : -1);
    }
    const { rate, culprit } = this.rateOf(expression, expression.seedRoots(weights));
    return {
      rate,
      culprit: culprit ?? (expression.ties.length > 0 ? "a kink of the expression" : undefined),
    };
  }

  private rateOf(expression: Subgraph, seeds: Float64Array): Side {
    const { left } = expression.graph;
    const adjoints = expression.reverse(seeds);
    let direct = 0;
    for (const node of expression.parameters)
      if (left[node] === this.parameter) direct += this.side * adjoints[node];
    const variables = expression.variables.map((node) => left[node]);
    const slopes = expression.variables.map((node) => this.at.columnScale[left[node]] * adjoints[node]);
    const values = Array.from(expression.roots, (root) => expression.values[root]);
    if (!this.isFinite || ![direct, ...slopes, ...values].every(Number.isFinite))
      return { rate: "not-differentiable" };
    const { rate, culprit } = this.rateOfSum(variables, slopes);
    if (typeof rate === "string") return { rate, culprit };
    return { rate: { value: rate.value + direct, size: rate.size + Math.abs(direct) }, culprit };
  }

  private rateOfSum(variables: readonly number[], slopes: readonly number[]): Side {
    const { at, only } = this;
    const steps = only && variables.map((j) => only.step[j]);
    if (steps) return { rate: rateAlong(slopes, steps, only.reach), culprit: only.culprit };
    const g = new Float64Array(at.structure.n);
    variables.forEach((j, k) => (g[j] += slopes[k]));
    const search = new BranchSearch(at, this.cone, this.perturbation, g);
    return { rate: search.run(), culprit: this.culpritOf(search) };
  }

  private culpritOf({ culprit }: BranchSearch): string | undefined {
    return culprit === undefined ? undefined : this.at.structure.nameOf(culprit);
  }
}
