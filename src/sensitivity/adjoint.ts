import { largest } from "../linalg/largest";
import { BranchSearch, type Functional } from "./branches";
import type { ConeSolver } from "./cone";
import type { Dependence } from "./dependence";
import type { PrimalDual } from "./equality-qp";
import type { Linearisation } from "./linearisation";
import { MAX_PROBES, ZERO } from "./settings";

/** The gradient of a functional on one smooth piece of the solution map. The arrays are indexed by parameter. */
export interface PieceGradient {
  /** NaN where that piece gives none. */
  readonly values: Float64Array;
  /** 1 where the value is not known to be a one-sided derivative, or to lie between the two. */
  readonly isDoubtful: Uint8Array;
}

/**
 * Reverse-mode differentiation of the KKT conditions. With K·[dx; −dy] = −[q; b] for a parameter, the rate of
 * gᵀx + hᵀy is uᵀq − vᵀb, where K·[u; −v] = [−g; h] is one solve for all parameters.
 *
 * At a degenerate solution K depends on the working set. Further adjoint solves then show for which parameters the
 * solution really follows that set, on at least one side.
 */
export class Adjoint {
  private measured: Float64Array | undefined;

  constructor(
    private readonly at: Linearisation,
    private readonly cone: ConeSolver,
    private readonly dependence: Dependence,
  ) {}

  /** By parameter, the size of its [q; b]. */
  get sizes(): Float64Array {
    const { irregular, n } = this.at.structure;
    const weights = { step: irregular.subarray(0, n), duals: irregular.subarray(n) };
    return (this.measured ??= this.dependence.pullBack(this.at, weights).map(Math.abs));
  }

  /** `hasTies` says that the functional is the mean slope at a kink. Undefined if its value is not unique. */
  gradient(functional: Functional, hasTies: boolean): PieceGradient | undefined {
    const { at, cone } = this;
    const { biactive } = at.active;
    const y = at.multipliers;
    if (functional.h && !cone.fixesMultipliers(functional.h)) return undefined;
    // Of a biactive pair without multipliers, either side may be the one that lets the solution drift.
    const isPinned = !biactive.some((i) => y[i] === 0 && y[i + 1] === 0) || this.solve(functional, "partner");
    const working = at.workingSet("body");
    const isConvex = cone.qp.factor(at.hessian(y), working);
    let adjoint = this.solve(functional, "body");
    if ((!adjoint || !isPinned) && this.drifts(functional)) return undefined;

    const isDoubtful = new Uint8Array(at.parameters.length);
    if (!adjoint)
      return { values: new Float64Array(isDoubtful.length).fill(NaN), isDoubtful: isDoubtful.fill(1) };
    // If g lies in the span of the working set, u is zero but for rounding along the flat directions.
    const isFixedByConstraints = !functional.h && isMultiple(functional.g, 1, at.combine(adjoint.duals));
    if (isFixedByConstraints) adjoint.step.fill(0);
    const envelope = isFixedByConstraints && biactive.length === 0 ? this.envelope(functional.g) : undefined;
    adjoint = envelope ?? adjoint;
    const values = this.dependence.pullBack(at, adjoint);
    // The objective has a rate wherever the equalities can follow the parameter.
    if (envelope && at.active.inequalities.length > 0 && this.nullVector(true)) {
      cone.qp.factor(undefined, at.active.isEquality);
      this.markInconsistent(cone.qp.nullVector(), isDoubtful);
    } else this.markInconsistent(this.nullVector(isFixedByConstraints), isDoubtful);
    if (envelope) return { values, isDoubtful };

    const weak = at.active.inequalities.filter((i) => y[i] === 0);
    const isStrong = biactive.every((i) => y[i] >= 0 && y[i + 1] >= 0);
    if (!isStrong || (weak.length > 0 && !isConvex) || this.movesRigid(working)) isDoubtful.fill(1);
    else this.markKinks(weak, working, hasTies || this.dependence.hasTies(at), isDoubtful);
    return { values, isDoubtful };
  }

  private solve({ g, h }: Functional, side: "body" | "partner"): PrimalDual | undefined {
    const { at } = this;
    const { qp } = this.cone;
    qp.factor(at.hessian(at.multipliers), at.workingSet(side));
    const found = qp.solve(g, h?.map((entry) => -entry) ?? new Float64Array(at.structure.count));
    return found.kind === "solved" ? found : undefined;
  }

  /** Whether other solutions lie near this one, with another value of the functional. */
  private drifts({ g }: Functional): boolean {
    const { n, count } = this.at.structure;
    const still = { q: new Float64Array(n), curvature: 0 };
    const none = { b: new Float64Array(count), lagrangian: (): typeof still => still };
    return new BranchSearch(this.at, this.cone, none, { g }).run() === "not-unique";
  }

  /**
   * The envelope theorem: if g is a multiple of the objective's gradient, that multiple of the multipliers is an adjoint.
   * Whichever multipliers the solve chose, it gives a number between the one-sided rates.
   */
  private envelope(g: Float64Array): PrimalDual | undefined {
    const y = this.at.multipliers;
    const slope = this.at.combine(y);
    const size = largest(slope);
    const j = slope.findIndex((entry) => Math.abs(entry) === size);
    const factor = g[j] / slope[j];
    if (!isMultiple(g, factor, slope)) return undefined;
    return { step: new Float64Array(g.length), duals: y.map((entry) => factor * entry) };
  }

  /** With `dualsOnly`, a jump along the flat directions is ignored: it leaves a function of the active constraints alone. */
  private nullVector(dualsOnly: boolean): PrimalDual | undefined {
    const { at } = this;
    this.cone.qp.factor(at.hessian(at.multipliers), at.workingSet("body"));
    const found = this.cone.qp.nullVector();
    if (!found || !dualsOnly) return found;
    return largest(found.duals) > 0 ? { ...found, step: found.step.fill(0) } : undefined;
  }

  /** A parameter whose [q; b] is not orthogonal to the null space of K moves the solution off the working set. */
  private markInconsistent(nullVector: PrimalDual | undefined, isDoubtful: Uint8Array): void {
    if (nullVector) this.signsOf(nullVector).forEach((sign, k) => (isDoubtful[k] |= Math.abs(sign)));
  }

  /**
   * A weakly active constraint needs a slack that does not fall if it is outside the working set, and a multiplier that
   * does not fall if it is inside. A parameter passes if all these rates have one sign, since it may move either way.
   */
  private markKinks(
    weak: readonly number[],
    working: Uint8Array,
    hasTies: boolean,
    isDoubtful: Uint8Array,
  ): void {
    const { at } = this;
    const seen = new Int8Array(isDoubtful.length);
    for (let probe = 0; probe < Math.min(weak.length, MAX_PROBES); probe++) {
      const [slacks, h] = [new Float64Array(working.length), new Float64Array(working.length)];
      for (let w = probe; w < weak.length; w += MAX_PROBES)
        (working[weak[w]] ? h : slacks)[weak[w]] = at.structure.irregular[w];
      const adjoint = this.solve({ g: at.combine(slacks), h }, "body");
      if (!adjoint) return void isDoubtful.fill(1);
      const duals = adjoint.duals.map((entry, i) => entry - slacks[i]);
      this.signsOf({ ...adjoint, duals }).forEach((sign, k) => {
        if (sign !== 0 && (hasTies || sign === -seen[k])) isDoubtful[k] = 1;
        seen[k] ||= sign;
      });
    }
  }

  /** Whether a variable with infinite curvature is free of a bound that would hold it. */
  private movesRigid(working: Uint8Array): boolean {
    const free = new Set(this.at.rigid);
    const { start, column } = this.at.structure.pattern;
    for (let i = 0; i < working.length && free.size > 0; i++)
      if (working[i] && start[i + 1] - start[i] === 1) free.delete(column[start[i]]);
    return free.size > 0;
  }

  /** The sign of uᵀq − vᵀb for each parameter, and 0 where that is within the error of the solve. */
  private signsOf(adjoint: PrimalDual): Int8Array {
    const { at, dependence, sizes } = this;
    const noise = ZERO * Math.max(largest(adjoint.step), largest(adjoint.duals));
    const rates = dependence.pullBack(at, adjoint);
    return Int8Array.from(rates, (rate, k) => (Math.abs(rate) > noise * sizes[k] ? Math.sign(rate) : 0));
  }
}

function isMultiple(g: Float64Array, factor: number, of: Float64Array): boolean {
  const tolerance = ZERO * largest(g);
  return g.every((entry, j) => Math.abs(entry - factor * of[j]) <= tolerance);
}
