import type { Steps } from "../../core/steps";
import {
  type Bounds,
  byNearness,
  isViolated,
  mostViolated,
  narrowed,
  openSplits,
  type BranchSide,
  type Split,
  valueOf,
  violationOf,
} from "../choices";
import { heldAt, Tree, type TreeNode } from "../tree";
import { GLOBAL } from "../settings";
import { Branching, type BranchCandidate, type Pseudocost } from "./branching";
import { Envelopes } from "./envelopes";
import { LiftedProgram } from "./formulation";
import { Intervals } from "./intervals";
import { valueAt } from "./polynomial";
import type { PolynomialProgram } from "./program";
import { pump } from "./pump";
import { Relaxation, type Relaxed } from "./relaxation";
import type { LpContext } from "./simplex";
import { Tightening } from "./tightening";

/** A node's relaxation, and the bounds that hold in it. */
interface BoxedRelaxation extends Relaxed {
  readonly box?: Bounds;
}

/** Branch and bound on one block, with a certificate for each node's bound. Its private costs are the lifted program's. */
export class Prover {
  readonly formulation: LiftedProgram;
  nodes = 0;
  /** The columns of the best point, and of the last relaxation that was better. */
  point: Float64Array | undefined;
  lastPoint: Float64Array | undefined;
  /** The size of the terms that make up the cost of the best point. */
  costTerms = 0;
  /** A feasible point from which the cost falls without limit, once one is found. */
  farPoint: Float64Array | undefined;
  /** A node is closed if it cannot gain this much, in the program's unit. */
  tolerance = 0;
  private best = Infinity;
  private solves = 0;
  private nextPump = 0;
  private failures = 0;
  private nextTightening: number;
  /** The first is set when a node is closed without any bound, the second when tightening leaves no better point. */
  private isHopeless = false;
  private isExhausted = false;
  private readonly tree: Tree<Pseudocost>;
  private readonly branching = new Branching();
  private readonly relaxation: Relaxation;
  private readonly intervals: Intervals;
  private readonly envelopes: Envelopes;
  private readonly tightening: Tightening;

  constructor(
    private readonly context: LpContext,
    program: PolynomialProgram,
  ) {
    const formulation = (this.formulation = new LiftedProgram(program));
    this.tree = new Tree(formulation);
    this.envelopes = new Envelopes(formulation);
    this.intervals = new Intervals(formulation);
    this.relaxation = new Relaxation(context, formulation);
    this.tightening = new Tightening(
      formulation,
      this.relaxation,
      this.intervals,
      this.envelopes,
      context.monitor,
    );
    this.nextTightening = formulation.products.length > 0 ? 0 : GLOBAL.tighteningGrowth * this.tighteningCost;
  }

  get done(): boolean {
    return this.isHopeless || this.isExhausted || this.tree.done || this.tree.bound >= this.cutoff;
  }

  /** No point of the block costs less. */
  get bound(): number {
    const { costStep } = this.formulation;
    const { bound } = this.tree;
    const reachable = costStep > 0 ? costStep * Math.ceil(bound / costStep - GLOBAL.solverError) : bound;
    return this.inProgram(this.isExhausted ? this.best : Math.min(reachable, this.best));
  }

  get cost(): number {
    return this.inProgram(this.best);
  }

  dispose(): void {
    this.relaxation.dispose();
  }

  /** Takes note of a feasible point that was found elsewhere. */
  offer(point: Float64Array, cost: number): void {
    const { costScale, costOffset } = this.formulation;
    const own = (cost - costOffset) / costScale;
    if (own < this.cutoff) this.accept(point, own);
  }

  /** Closes or splits one node. */
  *step(): Steps<void> {
    const { tree, formulation } = this;
    if (this.solves >= this.nextTightening) yield* this.tighten();
    const node = tree.take();
    if (this.isExhausted || node.bound >= this.cutoff) return this.close(node.bound);
    const held = heldAt(node);
    let at = yield* this.visit(held);
    if (at.bound === -Infinity && this.nodes === 0 && formulation.products.length === 0) {
      yield* this.tighten();
      at = yield* this.visit(held);
    }
    this.nodes++;
    const { box, values, cost } = at;
    const bound = Math.max(node.bound, at.bound);
    tree.raise(bound);
    if (node.note) this.branching.learn(node.note, Math.min(at.bound, this.cutoff));
    const isBeaten = (): boolean => Math.max(bound, cost ?? bound) >= this.cutoff;
    if (!box || isBeaten() || this.context.monitor.interruption()) return this.close(bound);

    const splits = openSplits(formulation, box, values ?? box.lower);
    if (values && bound === -Infinity && (yield* this.isUnbounded(held, splits, values))) {
      this.farPoint = values;
      return this.close(bound);
    }
    if (!values || cost === undefined) return this.splitBlindly(node, bound, splits, values);
    this.lastPoint = values;
    const cuts = this.envelopes.cutsAt(values, box);
    const violated = splits.filter((split) => isViolated(split, values, GLOBAL.highsTolerance));
    const isRounded = this.nodes % GLOBAL.nodesPerRounding === 1;
    if (violated.length + cuts.length === 0 || isRounded) yield* this.round(held, splits, at, values);
    if (isBeaten()) return this.close(bound);

    // A violation within the tolerance counts after all, if the point could not be rounded at no cost.
    const faint =
      violated.length + cuts.length > 0 ? [] : splits.filter((split) => violationOf(split, values) > 0);
    const candidates = [...violated, ...faint].map((split): BranchCandidate => ({
      split,
      distances: [valueOf(split.sides[0], values), valueOf(split.sides[1], values)],
    }));
    if (candidates.length + cuts.length === 0) return this.close(bound);
    const boundWith = (side: BranchSide): Steps<number> => this.boundWithin([...held, side]);
    const { sides, trials, gains, bounds } = yield* this.branching.choose(
      [...candidates, ...cuts],
      cost,
      this.cutoff,
      boundWith,
    );
    const [first, second] = (gains[0] <= gains[1] ? [0, 1] : [1, 0]).map((k) => ({
      side: sides[k],
      bound: Math.max(bound, bounds[k]),
      note: bounds[k] === -Infinity ? trials[k] : undefined,
    }));
    tree.split(node, first, second);
  }

  private get cutoff(): number {
    const { costScale, costStep } = this.formulation;
    return this.best - Math.max(this.tolerance / costScale, costStep * (1 - GLOBAL.stepMargin));
  }

  /** In linear programs. */
  private get tighteningCost(): number {
    return 2 * this.formulation.pairs.length + 4 * this.formulation.products.length;
  }

  private inProgram(cost: number): number {
    return this.formulation.costScale * cost + this.formulation.costOffset;
  }

  private close(bound: number): void {
    this.tree.close(bound);
    this.isHopeless ||= bound === -Infinity;
  }

  private *tighten(): Steps<void> {
    this.nextTightening = GLOBAL.tighteningGrowth * (this.solves + this.tighteningCost + 1);
    if (this.tighteningCost === 0) return;
    this.isExhausted = !(yield* this.tightening.run(this.best));
  }

  private *visit(held: readonly BranchSide[]): Steps<BoxedRelaxation> {
    const { formulation } = this;
    const bounds = narrowed(formulation.bounds, held, formulation);
    const box = bounds && this.envelopes.around(bounds, this.intervals);
    this.solves++;
    const relaxed: Relaxed = box ? yield* this.relaxation.solve(bounds, box) : { bound: Infinity };
    return { ...relaxed, box };
  }

  private *boundWithin(held: readonly BranchSide[]): Steps<number> {
    yield;
    return this.context.monitor.interruption() ? -Infinity : (yield* this.visit(held)).bound;
  }

  /** The rounding heuristic: looks for an incumbent on the branches that are nearest to `values`. */
  private *round(
    held: readonly BranchSide[],
    splits: readonly Split[],
    at: BoxedRelaxation,
    values: Float64Array,
  ): Steps<void> {
    const { formulation, envelopes } = this;
    const whole = formulation.integers.flatMap((quantity) =>
      [1, -1].map((sign) => ({ quantity, sign, zero: Math.round(values[quantity]) })),
    );
    const fixed = [...whole, ...envelopes.fixingsAt(values, at.box as Bounds)];
    const isFeasible =
      splits.every((split) => violationOf(split, values) === 0) && envelopes.errorAt(values) === 0;
    let rounded = isFeasible ? at : yield* this.visit([...held, ...fixed, ...this.nearestSides(values)]);
    if (rounded.bound === Infinity && this.solves >= this.nextPump) {
      this.nextPump = this.solves + (this.point ? this.solves / 2 : 0);
      const bounds = narrowed(formulation.bounds, fixed, formulation);
      const box = bounds && envelopes.around(bounds, this.intervals);
      const closer = box ? yield* pump(formulation, this.relaxation, bounds, values) : values;
      rounded = yield* this.visit([...fixed, ...this.nearestSides(closer)]);
    }
    if (!rounded.values || rounded.cost === undefined || rounded.cost >= this.best) return;
    if (envelopes.errorAt(rounded.values) > GLOBAL.highsTolerance) return;
    this.accept(rounded.values.slice(0, formulation.program.columns.length), rounded.cost);
  }

  private accept(point: Float64Array, cost: number): void {
    const sizes = new Map(
      Array.from(this.formulation.program.cost, ([key, value]) => [key, Math.abs(value)]),
    );
    [this.point, this.best, this.costTerms] = [point, cost, valueAt(sizes, point.map(Math.abs))];
  }

  private nearestSides(values: Float64Array): BranchSide[] {
    return this.formulation.pairs.map((split) => byNearness(split, values)[0]);
  }

  /** Whether the cost falls without limit on the branches that a point far out keeps to. */
  private *isUnbounded(
    held: readonly BranchSide[],
    splits: readonly Split[],
    values: Float64Array,
  ): Steps<boolean> {
    const { formulation } = this;
    if (
      formulation.products.length > 0 ||
      splits.some((split) => isViolated(split, values, GLOBAL.highsTolerance))
    )
      return false;
    const sides = splits
      .filter(({ id }) => id < formulation.pairs.length)
      .map((split) => byNearness(split, values)[0]);
    const branch = narrowed(formulation.bounds, [...held, ...sides], formulation);
    return !!branch && (yield* this.relaxation.isUnbounded(branch));
  }

  /** For a node whose relaxation is unbounded, or could not be solved. */
  private splitBlindly(
    node: TreeNode<Pseudocost>,
    bound: number,
    splits: readonly Split[],
    values?: Float64Array,
  ): void {
    if (splits.length === 0 || (!values && ++this.failures > GLOBAL.maxFailures)) return this.close(bound);
    const [first, second] = byNearness(mostViolated(splits, values ?? []), values ?? []);
    this.tree.split(node, { side: first, bound }, { side: second, bound });
  }
}
