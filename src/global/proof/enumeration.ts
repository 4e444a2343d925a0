import { randomStream } from "../../core/random";
import type { Steps } from "../../core/steps";
import { CANCELLATION } from "../../core/tolerances";
import {
  type Bounds,
  byNearness,
  copyOf,
  hold,
  impose,
  isViolated,
  mostViolated,
  narrowed,
  openSplits,
  type BranchSide,
  type Split,
  valueOf,
} from "../choices";
import { heldAt, pathTo, Tree } from "../tree";
import { GLOBAL } from "../settings";
import { quantitiesAt } from "./certificate";
import { isMonotone } from "./duality";
import { LiftedProgram } from "./formulation";
import { Intervals } from "./intervals";
import { Relaxation } from "./relaxation";
import { columnsAt, type ProofModel, variablesAt } from "./model";
import { Simplex } from "./simplex";

/** The solutions on one branch of all the pairs and integers: one point, or a few points of a continuum. */
export interface SolutionSet {
  readonly points: readonly Float64Array[];
  /** True if it is proven that there is no other. */
  readonly isPoint: boolean;
}

/** Goes through every branch of a program with affine rows and pairs that has a solution. Call `dispose` when done. */
export class Enumeration {
  nodes = 0;
  /** A second child's note is the side that the first holds. Where that is zero, the first has the solutions. */
  readonly tree: Tree<BranchSide>;
  private readonly formulation: LiftedProgram;
  private readonly relaxation: Relaxation;
  private readonly intervals: Intervals;
  /** Two costs: the sum of all sides, whose minimum is near a solution, and a random one that tells any two points apart. */
  private readonly guide: Float64Array;
  private readonly probe: Float64Array;
  private isNarrowed = false;

  /** Two points are one solution if they agree in the columns `decisions`. */
  constructor(
    private readonly model: ProofModel,
    private readonly decisions: readonly number[],
  ) {
    const formulation = (this.formulation = new LiftedProgram({ ...model.program, cost: new Map() }));
    this.tree = new Tree(formulation);
    this.relaxation = new Relaxation(model, formulation);
    this.intervals = new Intervals(formulation);
    this.guide = formulation.costOf(
      formulation.pairs.flatMap(({ sides }) => sides),
      () => 1,
    );
    this.probe = new Float64Array(formulation.cost.length);
    const random = randomStream(0, 0);
    for (const j of decisions) this.probe[j] = (1 + random()) * (random() < 0.5 ? -1 : 1);
  }

  dispose(): void {
    this.relaxation.dispose();
  }

  /** Makes use of a solution that was found elsewhere, before the first step. */
  *beginAt(x: Float64Array): Steps<void> {
    const { formulation } = this;
    const columns = columnsAt(this.model, x);
    const values = quantitiesAt(formulation, columns);
    const held = formulation.pairs.map((split) => byNearness(split, values)[0]);
    const bounds = narrowed(formulation.bounds, held, formulation);
    const vertex = bounds && (yield* this.relaxation.minimise(this.guide, bounds)).values;
    if (vertex) yield* this.narrowBy(vertex);
  }

  /** Closes or splits one node. */
  *step(): Steps<SolutionSet | undefined> {
    const { tree, formulation, relaxation } = this;
    const node = tree.take();
    const bounds = narrowed(formulation.bounds, heldAt(node), formulation);
    const box = bounds && this.intervals.implied(bounds);
    if (!box) return void tree.close(Infinity);
    impose(formulation, box, bounds);
    this.nodes++;
    const { bound, values } = yield* relaxation.minimise(this.guide, bounds, box);
    if (!values) return void tree.close(bound);

    const shared = pathTo(node).find(
      ({ note }) => note && valueOf(note, values) <= GLOBAL.highsTolerance,
    )?.note;
    if (shared && (yield* this.mostOf([shared], bounds, box)).most <= CANCELLATION)
      return void tree.close(Infinity);

    const splits = openSplits(formulation, box, values);
    let split = splitAt(splits, values);
    if (!split && splits.length > 0) {
      // Both sides of each open pair are zero here. If they are so throughout, there is nothing to split.
      const far = yield* this.mostOf(
        splits.flatMap(({ sides }) => sides),
        bounds,
        box,
      );
      if (far.most > GLOBAL.highsTolerance) split = (far.values && splitAt(splits, far.values)) ?? splits[0];
    }
    if (split) {
      const [first, second] = byNearness(split, values);
      return void tree.split(node, { side: first, bound: 0 }, { side: second, bound: 0, note: first });
    }
    const piece = yield* this.pieceAt(values, bounds);
    yield* this.narrowBy(values);
    tree.close(Infinity);
    return piece;
  }

  /** In a monotone program, a side is zero in every solution if the other is positive in any. */
  private *narrowBy(solution: Float64Array): Steps<void> {
    const { formulation, model } = this;
    if (this.isNarrowed) return;
    this.isNarrowed = true;
    if (!(yield* isMonotone(model.program, new Simplex(model)))) return;
    for (const split of formulation.pairs) {
      const [zero, other] = byNearness(split, solution);
      if (valueOf(other, solution) > GLOBAL.solverError) hold(zero, formulation.bounds);
    }
  }

  /** Looks from `values` to both ends of its branch, along the probe. */
  private *pieceAt(values: Float64Array, bounds: Bounds): Steps<SolutionSet> {
    const { relaxation, probe, decisions, model } = this;
    const near = copyOf(bounds);
    const radius = (j: number): number => GLOBAL.lookingBox * (1 + Math.abs(values[j]));
    for (const j of decisions) {
      near.lower[j] = Math.max(near.lower[j], values[j] - radius(j));
      near.upper[j] = Math.min(near.upper[j], values[j] + radius(j));
    }
    const ends = [
      yield* relaxation.minimise(probe, near),
      yield* relaxation.minimise(
        probe.map((weight) => -weight),
        near,
      ),
    ];
    const isPoint =
      -ends[0].bound - ends[1].bound <=
      GLOBAL.solverError * decisions.reduce((most, j) => Math.max(most, Math.abs(values[j])), 1);
    const points = ends.flatMap(({ values: end }) => {
      if (isPoint || !end) return [];
      // An end that only the box has made is drawn back to an ordinary distance.
      const isOpen = decisions.some((j) => Math.abs(end[j] - values[j]) > radius(j) / 2);
      return isOpen ? [end.map((value, q) => values[q] + (value - values[q]) / GLOBAL.lookingBox)] : [end];
    });
    return { points: [values, ...points].map((point) => variablesAt(model, point)), isPoint };
  }

  /** What the sum of `sides` is proven not to exceed, and where it is greatest. */
  private *mostOf(
    sides: readonly BranchSide[],
    bounds: Bounds,
    box: Bounds,
  ): Steps<{ most: number; values?: Float64Array }> {
    const { bound, values } = yield* this.relaxation.minimise(
      this.formulation.costOf(sides, () => -1),
      bounds,
      box,
    );
    return { most: sides.reduce((most, { sign, zero }) => most - sign * zero, -bound), values };
  }
}

/** The most violated split, or else the one with the largest side. Undefined if all their sides are zero. */
function splitAt(splits: readonly Split[], values: Float64Array): Split | undefined {
  if (splits.some((split) => isViolated(split, values, GLOBAL.highsTolerance)))
    return mostViolated(splits, values);
  const size = ({ sides }: Split): number => Math.max(valueOf(sides[0], values), valueOf(sides[1], values));
  const largest = splits.reduce((best, split) => (size(split) > size(best) ? split : best), splits[0]);
  return largest && size(largest) > GLOBAL.highsTolerance ? largest : undefined;
}
