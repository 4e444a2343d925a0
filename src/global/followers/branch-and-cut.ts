import type { Highs } from "highs";
import type { Monitor } from "../../core/monitor";
import type { Steps } from "../../core/steps";
import { CANCELLATION } from "../../core/tolerances";
import {
  type Bounds,
  byNearness,
  mostViolated,
  narrowed,
  openSplits,
  type BranchSide,
  type Split,
} from "../choices";
import { Branching, type BranchCandidate, type Pseudocost } from "../proof/branching";
import { costAt, quantitiesAt } from "../proof/certificate";
import { Envelopes } from "../proof/envelopes";
import type { LiftedProgram } from "../proof/formulation";
import { Intervals } from "../proof/intervals";
import { GLOBAL } from "../settings";
import { pathTo, Tree, type TreeNode } from "../tree";
import { candidatesAt } from "./candidates";
import { NodeRelaxation, type SolvedNode } from "./node-relaxation";
import type { NonlinearTerms } from "./nonlinear-terms";
import type { QuantityTable } from "./quantities";
import { descentRay } from "./ray";
import { FOLLOWERS } from "./settings";
import type { Basis } from "./tableau";
import { fixedByReducedCosts, tightenRoot } from "./tightening";

/** What a node's parent found to hold in it, the basis that it ended with, and the record of its branch. */
interface Note {
  readonly implied: readonly BranchSide[];
  readonly basis?: Basis;
  readonly trial?: Pseudocost;
}

/**
 * Why a relaxation's point does not count: a clause, of whose sides one holds at each feasible point of the node;
 * "cut" after rows were added that cut it off; or "undecided", which leaves the node with its bound.
 */
export type Objection = readonly BranchSide[] | "cut" | "undecided";

/** A node's relaxation with its point. */
export interface Visit {
  readonly bound: number;
  readonly values: Float64Array;
  readonly bounds: Bounds;
  /** The splits that the point violates. */
  readonly candidates: readonly BranchCandidate[];
  /** How often the node was solved before. */
  readonly round: number;
}

/** The gap at which a node is closed, given the best point's cost and the size of its terms. */
export type ClosingGap = (cost: number, terms: number) => number;

/**
 * Branch and bound with proven bounds, for a follower's program as it stands. The leader's tree extends it with
 * constraints that are stated only when a point violates them. Inside, costs are those of the formulation.
 */
export class BranchAndCut {
  nodes = 0;
  /** The quantities at the best point, and the size of the terms of its cost. */
  point: Float64Array | undefined;
  costTerms = 0;
  /** A direction in which the cost falls without limit from the best point, once one is found. */
  ray: Float64Array | undefined;
  readonly relaxation: NodeRelaxation;
  protected readonly envelopes: Envelopes;
  protected best = Infinity;
  protected cutoff = Infinity;
  private failures = 0;
  private rayTriedAt: Float64Array | undefined;
  private readonly tree: Tree<Note>;
  private readonly branching = new Branching();
  private readonly intervals: Intervals;

  constructor(
    readonly formulation: LiftedProgram,
    protected readonly quantities: QuantityTable,
    protected readonly monitor: Monitor,
    private readonly gap: ClosingGap,
    highs: Highs | undefined,
    protected readonly terms?: NonlinearTerms,
  ) {
    this.tree = new Tree(formulation);
    this.intervals = new Intervals(formulation);
    if (!tightenRoot(formulation, quantities, this.intervals)) this.closeRoot();
    this.envelopes = new Envelopes(formulation);
    this.relaxation = new NodeRelaxation(formulation, monitor, highs);
  }

  get done(): boolean {
    return (
      !!this.ray || this.failures > GLOBAL.maxFailures || this.tree.done || this.tree.bound >= this.cutoff
    );
  }

  /** No feasible point costs less. */
  get bound(): number {
    return this.inProgram(Math.min(this.tree.bound, this.best));
  }

  get cost(): number {
    return this.inProgram(this.best);
  }

  /** Closes or splits one node. */
  *step(): Steps<void> {
    const { tree } = this;
    const node = tree.take();
    const path = pathTo(node).flatMap(({ side, note }) => [side as BranchSide, ...(note as Note).implied]);
    const implied: BranchSide[] = [];
    this.nodes++;
    this.relaxation.start = node.note?.basis;
    for (let round = 0, { bound } = node; ; round++) {
      if (bound >= this.cutoff || this.monitor.interruption()) return tree.close(bound);
      const held = [...path, ...implied];
      const bounds = this.boundsWith(held);
      const at: SolvedNode = bounds ? yield* this.relaxation.solve(bounds, this.cutoff) : { bound: Infinity };
      tree.raise((bound = Math.max(bound, this.reachable(at.bound))));
      if (round === 0 && node.note?.trial)
        this.branching.learn(node.note.trial, Math.min(at.bound, this.cutoff));
      const { values } = at;
      if (!bounds || bound >= this.cutoff) return tree.close(bound);
      const note = {
        implied,
        basis: this.nodes < FOLLOWERS.nodesWithBasis ? this.relaxation.basis : undefined,
      };
      if (!values) return this.splitBlindly(node, bound, bounds, bounds.lower, note);
      if (at.duals) implied.push(...fixedByReducedCosts(this.formulation, bounds, at, this.worthwhile));

      const candidates = candidatesAt(
        this.formulation,
        this.envelopes,
        this.terms,
        values,
        bounds,
        this.point,
      );
      const visit = { bound: at.bound, values, bounds, candidates, round };
      let objection = yield* this.objectionTo(visit);
      if (!objection && candidates.length === 0) objection = yield* this.consider(visit, held);
      if (at.bound === -Infinity) yield* this.lookForRay();
      if (bound >= this.cutoff || this.ray) return tree.close(bound);
      if (objection === "cut") continue;
      if (objection === "undecided") return this.giveUp(bound);
      if (objection?.length === 0) return tree.close(Infinity);
      if (objection?.length === 1) {
        implied.push(objection[0]);
        continue;
      }
      if (objection)
        return this.split(node, [objection[0], this.quantities.opposite(objection[0])], bound, note);
      if (candidates.length === 0) return this.splitBlindly(node, bound, bounds, values, note);
      return yield* this.branch(node, bound, visit, at.cost, held, note);
    }
  }

  /** Keeps the point with these columns if it is better and keeps to the rows. Nothing else is checked. */
  offer(columns: Float64Array): void {
    const point = this.feasibleAt(columns);
    if (point) this.keep(point);
  }

  /** As `offer`, for columns that another solver gave to its own tolerance. */
  *offerNear(columns: Float64Array): Steps<void> {
    const point = yield* this.wholeNear(quantitiesAt(this.formulation, columns), []);
    if (point) this.keep(point);
  }

  /** What is known to be wrong with a relaxation's point, which may be fractional. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  protected *objectionTo(visit: Visit): Steps<Objection | undefined> {
    return undefined;
  }

  /** What is wrong with `point`, which is that of `visit` made whole. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  protected *objectionToWhole(point: Float64Array, visit: Visit): Steps<Objection | undefined> {
    return undefined;
  }

  /** Narrows the directions in which a feasible point stays so. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  protected restrictRays(cone: Bounds): void {}

  /** The splits to choose from. */
  protected preferred(candidates: readonly BranchCandidate[]): readonly BranchCandidate[] {
    return candidates;
  }

  protected closeRoot(): void {
    this.tree.take();
    this.tree.close(Infinity);
  }

  /** The bounds of the node that holds these sides, with the planes of the products fitted to them. */
  protected boundsWith(held: readonly BranchSide[]): Bounds | undefined {
    const { formulation, terms } = this;
    const bounds = narrowed(formulation.bounds, held, formulation);
    const isPlain = formulation.products.length + formulation.pairs.length === 0;
    if (!bounds || terms?.narrow(bounds) === false) return undefined;
    // The rows may fix a term's arguments, which makes it exact.
    return isPlain || (this.envelopes.around(bounds, this.intervals) && terms?.narrow(bounds) !== false)
      ? bounds
      : undefined;
  }

  /** The best point with the integers of `values`, rounded, on its branches of the pairs, and with `held`. */
  protected *wholeNear(values: Float64Array, held: readonly BranchSide[]): Steps<Float64Array | undefined> {
    const { formulation, envelopes, relaxation } = this;
    const { integers, pairs, program } = formulation;
    let columns: Float64Array | undefined = values;
    if (integers.length < program.columns.length) {
      const sides = [
        ...held,
        ...fixing([...integers, ...(this.terms?.arguments ?? [])], this.pointAt(values)),
      ];
      const box = this.boundsWith(sides);
      if (!box) return undefined;
      const nearest = pairs.map((split) => byNearness(split, values)[0]);
      const bounds = this.boundsWith([...sides, ...nearest, ...envelopes.fixingsAt(values, box)]);
      columns = bounds && (yield* relaxation.solve(bounds)).values;
    }
    return columns && this.feasibleAt(columns);
  }

  protected improves(point: Float64Array): boolean {
    return costAt(this.formulation, point) < this.cutoff;
  }

  protected keep(point: Float64Array): void {
    const { formulation } = this;
    const cost = costAt(formulation, point);
    if (!(cost < this.cutoff)) return;
    const terms = formulation.cost.reduce((sum, rate, j) => sum + Math.abs(rate * point[j]), 0);
    [this.point, this.best, this.costTerms] = [point, cost, formulation.costScale * terms];
    this.cutoff = Math.min(
      this.worthwhile,
      cost - this.gap(this.cost, this.costTerms) / formulation.costScale,
    );
  }

  /** Only a point that costs less than this is better than the best. */
  private get worthwhile(): number {
    return this.best - this.formulation.costStep * (1 - GLOBAL.stepMargin);
  }

  /** Rounded up to a cost that occurs. Of nodes that so tie the deepest goes first, whose basis is the nearest. */
  private reachable(bound: number): number {
    const { costStep } = this.formulation;
    return costStep > 0 ? costStep * Math.ceil(bound / costStep - GLOBAL.stepMargin) : bound;
  }

  protected inProgram(cost: number): number {
    return this.formulation.costScale * cost + this.formulation.costOffset;
  }

  /** The quantities, with the integers rounded and the products and other terms exact. */
  protected pointAt(columns: Float64Array): Float64Array {
    const { formulation } = this;
    const x = new Float64Array(formulation.cost.length);
    x.set(columns.subarray(0, formulation.program.columns.length));
    for (const j of formulation.integers) x[j] = Math.round(x[j]) + 0;
    this.terms?.complete(x);
    for (const { column, factors } of formulation.products) x[column] = x[factors[0]] * x[factors[1]];
    return quantitiesAt(formulation, x);
  }

  private feasibleAt(columns: Float64Array): Float64Array | undefined {
    const point = this.pointAt(columns);
    return this.relaxation.isFeasible(point, this.formulation.bounds) ? point : undefined;
  }

  private *consider(visit: Visit, held: readonly BranchSide[]): Steps<Objection | undefined> {
    const { values } = visit;
    const { integers, pairs, products } = this.formulation;
    const isWhole = integers.every((j) => Math.abs(values[j] - Math.round(values[j])) <= CANCELLATION);
    const isExact = isWhole && pairs.length + products.length === 0;
    const point = (isExact && this.feasibleAt(values)) || (yield* this.wholeNear(values, held));
    const objection = point && (yield* this.objectionToWhole(point, visit));
    if (point && !objection) this.keep(point);
    return objection;
  }

  private *lookForRay(): Steps<void> {
    const { point, formulation, monitor } = this;
    if (!point || point === this.rayTriedAt) return;
    this.rayTriedAt = point;
    this.ray = yield* descentRay(formulation, point, (cone) => this.restrictRays(cone), monitor);
  }

  private *branch(
    node: TreeNode<Note>,
    bound: number,
    visit: Visit,
    cost: number | undefined,
    held: readonly BranchSide[],
    note: Note,
  ): Steps<void> {
    const candidates = this.preferred(visit.candidates);
    if (cost === undefined)
      return this.split(node, byNearness(candidates[0].split, visit.values), bound, note);
    const boundWith = (side: BranchSide): Steps<number> => this.boundWithin([...held, side]);
    const { sides, trials, gains, bounds } = yield* this.branching.choose(
      candidates,
      cost,
      this.cutoff,
      boundWith,
    );
    const [first, second] = (gains[0] <= gains[1] ? [0, 1] : [1, 0]).map((k) => ({
      side: sides[k],
      bound: Math.max(bound, this.reachable(bounds[k])),
      note: { ...note, trial: bounds[k] === -Infinity ? trials[k] : undefined },
    }));
    this.tree.split(node, first, second);
  }

  private *boundWithin(held: readonly BranchSide[]): Steps<number> {
    const bounds = this.boundsWith(held);
    return bounds ? (yield* this.relaxation.solve(bounds, this.cutoff)).bound : Infinity;
  }

  private split(node: TreeNode<Note>, sides: Split["sides"], bound: number, note: Note): void {
    this.tree.split(node, { side: sides[0], bound, note }, { side: sides[1], bound, note });
  }

  /** For a node whose relaxation failed, is unbounded, or has a point that is whole only within the tolerance. */
  private splitBlindly(
    node: TreeNode<Note>,
    bound: number,
    bounds: Bounds,
    values: ArrayLike<number>,
    note: Note,
  ): void {
    const finite = Array.from(values, (value) => (Number.isFinite(value) ? value : 0));
    const splits = openSplits(this.formulation, bounds, finite);
    if (splits.length === 0) return this.giveUp(bound);
    if (bound === -Infinity) this.failures++;
    this.split(node, byNearness(mostViolated(splits, finite), finite), bound, note);
  }

  private giveUp(bound: number): void {
    this.failures++;
    this.tree.close(bound);
  }
}

/** Sides that hold `columns` at their values. */
export function fixing(columns: readonly number[], values: ArrayLike<number>): BranchSide[] {
  return columns.flatMap((quantity) => [1, -1].map((sign) => ({ quantity, sign, zero: values[quantity] })));
}
