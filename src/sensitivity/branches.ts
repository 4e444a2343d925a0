import { largest } from "../linalg/largest";
import type { ConeSolution, ConeSolver } from "./cone";
import type { Perturbation } from "./dependence";
import type { Linearisation } from "./linearisation";
import { FACTORISATIONS, ZERO } from "./settings";

export type NoRate = "infeasible" | "jump" | "not-unique" | "not-differentiable" | "unsettled";

export interface Rate {
  readonly value: number;
  /** The size of the terms that make it up, against which its error is judged. */
  readonly size: number;
}

/** gᵀx + hᵀy, in the scaled variables x and multipliers y. */
export interface Functional {
  readonly g: Float64Array;
  readonly h?: Float64Array;
}

/** A directional derivative of the solution, with the rate of the functional along it. */
interface Motion extends Rate {
  readonly step: Float64Array;
  /** The size of the step, or of what drives it. */
  readonly reach: number;
  /** The change of the objective, to first and to second order. */
  readonly cost: readonly [Rate, Rate];
  readonly isUnique: boolean;
}

type SolvedCone = Extract<ConeSolution, { kind: "solved" }>;

export function agree(a: Rate, b: Rate): boolean {
  return Math.abs(a.value - b.value) <= ZERO * Math.max(a.size, b.size);
}

/**
 * Finds the one-sided rate of a functional under a perturbation, by branch and bound over the biactive pairs. Each begins as two
 * inequalities, and is split into its branches only where that matters. The solution follows the best branch, ranked
 * by the objective to first and then to second order. Branches that tie must agree on the rate.
 */
export class BranchSearch {
  /** A constraint at which the active set changes. */
  culprit: number | undefined;
  private readonly open: Uint8Array[];
  private best: Motion | undefined;

  constructor(
    private readonly at: Linearisation,
    private readonly cone: ConeSolver,
    private readonly perturbation: Perturbation,
    private readonly functional: Functional,
  ) {
    this.open = [at.active.isEquality];
  }

  run(): Rate | NoRate {
    const { qp } = this.cone;
    const { kkt, n, count } = this.at.structure;
    const { entries, least, most } = FACTORISATIONS;
    const limit = qp.factorisations + Math.min(Math.max(entries / (kkt.nonzeros + n + count), least), most);
    for (let branch = this.open.pop(); branch; branch = this.open.pop()) {
      const failure = qp.factorisations > limit ? "unsettled" : this.explore(branch);
      if (failure) return failure;
    }
    return !this.best ? "infeasible" : this.best.isUnique ? this.best : "not-unique";
  }

  /** The motion, if it is unique and no pair has to be split to find it. */
  withoutBranching(): Motion | undefined {
    this.explore(this.open.pop()!);
    return this.best?.isUnique ? this.best : undefined;
  }

  private explore(isEquality: Uint8Array): NoRate | undefined {
    const { at, cone, perturbation } = this;
    const { b } = perturbation;
    const relaxed = at.active.biactive.filter((i) => !isEquality[i] && !isEquality[i + 1]);
    const split = (pair: number | undefined, otherwise: NoRate): NoRate | undefined => {
      if (pair === undefined) return otherwise;
      this.culprit ??= pair;
      this.open.push(isEquality.with(pair, 1), isEquality.with(pair + 1, 1));
    };
    const openedBy = (step: Float64Array): number | undefined => {
      const least = ZERO * largest(step);
      return relaxed.find((i) => at.slope(i, step) > least && at.slope(i + 1, step) > least);
    };

    const start = this.multipliersFor(isEquality);
    if (!start.y) return split((start.descent && openedBy(start.descent)) ?? relaxed[0], "unsettled");
    const objective = (y: Float64Array): { hessian: Float64Array; q: Float64Array } => ({
      hessian: at.hessian(y),
      q: perturbation.lagrangian(y).q,
    });
    cone.switched = undefined;
    const found = cone.solve({ isEquality, b, y: start.y, objective });
    this.culprit ??= cone.switched;
    if (found.kind === "infeasible") return undefined;
    if (found.kind === "unbounded") return split(openedBy(found.step) ?? relaxed[0], "jump");
    if (found.kind !== "solved") return split(relaxed[0], "unsettled");
    if ([...at.rigid].some((j) => Math.abs(found.step[j]) > found.tolerance)) return "not-differentiable";

    const cost = this.costOf(found);
    const rank = this.best ? compare(cost, this.best.cost) : -1;
    if (rank > 0 || (rank === 0 && !this.best!.isUnique)) return undefined;
    const isSlack = isEquality.map((_, i) => (at.slope(i, found.step) + b[i] > found.tolerance ? 1 : 0));
    const flat = this.flatDirection(found, isEquality, isSlack);
    if (flat === "unsettled") return split(relaxed[0], "unsettled");
    const { step } = found;
    const reach = found.tolerance / ZERO;
    const { g, h } = this.functional;
    const rate = h
      ? rateAlong([...g, ...h], [...step, ...found.duals], Math.max(reach, largest(found.duals)))
      : rateAlong(g, step, reach);
    const motion: Motion = { ...rate, step, reach, cost, isUnique: !flat };
    const isSame = rank === 0 && !flat && agree(motion, this.best!);
    if (isSame) return undefined;

    const least = flat ? ZERO * largest(flat) : 0;
    const opens = (i: number): boolean => isSlack[i] === 1 || (!!flat && at.slope(i, flat) > least);
    const broken = relaxed.find((i) => opens(i) && opens(i + 1));
    if (broken !== undefined) return split(broken, "unsettled");
    this.best = rank === 0 ? { ...motion, isUnique: false } : motion;
  }

  /** Multipliers with the signs that this branch needs, or else a direction in which its objective falls. */
  private multipliersFor(isEquality: Uint8Array): { y?: Float64Array; descent?: Float64Array } {
    const { multipliers } = this.at;
    if (multipliers.every((entry, i) => isEquality[i] || entry >= 0)) return { y: multipliers };
    const none = new Float64Array(multipliers.length);
    const q = this.at.combine(multipliers);
    const found = this.cone.solve({ isEquality, b: none, y: none, objective: () => ({ q }) });
    if (found.kind !== "solved") return {};
    if (largest(found.step) > found.tolerance) return { descent: found.step };
    return { y: found.duals.map((entry) => (Math.abs(entry) > found.tolerance ? entry : 0)) };
  }

  /** A direction of zero curvature that leads to equally good motions and changes gᵀx, if there is one. */
  private flatDirection(
    found: SolvedCone,
    isEquality: Uint8Array,
    isSlack: Uint8Array,
  ): Float64Array | "unsettled" | undefined {
    const { y, duals, tolerance } = found;
    const firm = isEquality.map((flag, i) => (flag || y[i] > 0 || duals[i] > tolerance ? 1 : 0));
    const ignored = isSlack.map((flag, i) => (firm[i] ? 0 : flag));
    const none = new Float64Array(y.length);
    const hessian = this.at.hessian(y);
    for (const sign of [1, -1]) {
      const q = this.functional.g.map((entry) => sign * entry);
      const tilted = this.cone.solve({
        isEquality: firm,
        ignored,
        b: none,
        y: none,
        objective: () => ({ hessian, q }),
      });
      if (tilted.kind !== "solved") return tilted.kind === "unbounded" ? tilted.step : "unsettled";
    }
    return undefined;
  }

  private costOf({ step, y, tolerance }: SolvedCone): [Rate, Rate] {
    const { row, column } = this.at.structure.hessianPattern;
    const { b } = this.perturbation;
    const { q, curvature } = this.perturbation.lagrangian(y);
    const mixed = q.map((entry, j) => entry * step[j]);
    const curved = this.at
      .hessian(y)
      .map((entry, k) => entry * step[row[k]] * step[column[k]] * (row[k] === column[k] ? 0.5 : 1));
    const first = y.map((entry, i) => -entry * b[i]);
    return [
      total(first, largest(y) * largest(b)),
      total([...mixed, ...curved, curvature / 2], (tolerance / ZERO) ** 2),
    ];
  }
}

export function rateAlong(weights: ArrayLike<number>, step: ArrayLike<number>, reach: number): Rate {
  return total(
    Float64Array.from(weights).map((weight, j) => weight * step[j]),
    largest(weights) * reach,
  );
}

/** `floor` is the size that the terms might have had, for when they are all errors. */
function total(terms: Iterable<number>, floor: number): Rate {
  let [value, size] = [0, floor];
  for (const term of terms) {
    value += term;
    size += Math.abs(term);
  }
  return { value, size };
}

function compare(a: readonly Rate[], b: readonly Rate[]): number {
  const order = a.findIndex((rate, k) => !agree(rate, b[k]));
  return order < 0 ? 0 : a[order].value - b[order].value;
}
