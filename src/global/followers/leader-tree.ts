import type { Steps } from "../../core/steps";
import { type Bounds, hold, reachOf, type BranchSide, type Split, valueOf } from "../choices";
import type { BranchCandidate } from "../proof/branching";
import { dot } from "../proof/certificate";
import { LiftedProgram } from "../proof/formulation";
import { BranchAndCut, fixing, type ClosingGap, type Objection, type Visit } from "./branch-and-cut";
import { ClausePool, isPossible } from "./clauses";
import { CutPool } from "./cuts";
import { Follower } from "./follower";
import { Interdiction } from "./interdiction";
import type { LeaderProgram } from "./leader-program";
import { OptimalityConditions } from "./optimality";
import { type Literal, QuantityTable } from "./quantities";
import type { Reply, Solvers } from "./reply";
import { FOLLOWERS } from "./settings";
import { narrowRoot } from "./tightening";

interface FollowerLevel {
  readonly follower: Follower;
  readonly conditions: OptimalityConditions;
  readonly interdiction?: Interdiction;
}

/**
 * Branch and cut on the high-point relaxation, in which the leader also chooses for the followers (Moore and Bard,
 * 1990). A point counts only if no follower has a better reply, and each better reply gives a clause or a cut.
 */
export class LeaderTree extends BranchAndCut {
  /** The least bound of a node whose point lies just where a continuous leader begins to forbid a better reply. */
  threshold = Infinity;
  /** A follower whose cost was found to fall without limit. */
  unboundedFollower: string | undefined;
  /** The nodes in which only the ranges of continuous columns were left to cut, which may never end. */
  spatialNodes = 0;
  private thresholds = 0;
  private readonly levels: readonly FollowerLevel[];
  private readonly clauses: ClausePool;
  private readonly cuts: CutPool;
  private readonly learnt = new WeakSet<Reply>();
  private readonly tried = new WeakSet<Reply>();
  /** The ids of the splits of the leader's switches in an interdiction problem. */
  private readonly switches: ReadonlySet<number>;

  constructor(
    { program, followers: sources, terms }: LeaderProgram,
    private readonly solvers: Solvers,
    gap: ClosingGap,
  ) {
    const formulation = new LiftedProgram(program);
    const quantities = new QuantityTable(formulation);
    const levels = sources.map((source): FollowerLevel => {
      const follower = new Follower(program, source);
      const conditions = new OptimalityConditions(follower, quantities);
      for (const side of conditions.dominatedColumns()) hold(side, formulation.bounds);
      return { follower, conditions, interdiction: Interdiction.of(follower) };
    });
    super(formulation, quantities, solvers.monitor, gap, solvers.highs, terms);
    this.levels = levels;
    this.cuts = new CutPool(formulation, this.relaxation, levels.length);
    const steps = levels.map(({ conditions, interdiction }) =>
      interdiction ? [] : conditions.blockingShortSteps(formulation.bounds),
    );
    this.clauses = new ClausePool(steps.flat());
    this.unboundedFollower = sources.find((_, k) => steps[k].some(({ length }) => length === 0))?.name;
    const switches = levels.flatMap(({ follower, interdiction }) => (interdiction ? follower.linking : []));
    this.switches = new Set(switches.map((j) => formulation.pairs.length + j));
  }

  override get done(): boolean {
    return super.done || this.thresholds > FOLLOWERS.mostThresholds;
  }

  override get bound(): number {
    return Math.min(super.bound, this.threshold);
  }

  /** Narrows, by linear programs, the quantities whose ranges decide how many literals and how wide planes are left. */
  *tighten(): Steps<void> {
    const { formulation, quantities, levels, monitor } = this;
    const { lower, upper } = formulation.bounds;
    const general = formulation.integers.filter((j) => upper[j] - lower[j] > 1);
    const parts = levels.flatMap(({ conditions }) => [conditions.cost, ...conditions.leaderParts]);
    const wanted = new Set([
      ...(general.length <= FOLLOWERS.tightenedColumns ? general : []),
      ...formulation.products.flatMap(({ factors }) =>
        factors.filter((j) => upper[j] - lower[j] === Infinity),
      ),
      ...parts.flatMap((part) => (part && part.quantity >= formulation.cost.length ? [part.quantity] : [])),
    ]);
    for (const quantity of wanted) {
      for (const sign of [1, -1]) {
        if (this.done || monitor.interruption()) return;
        const cost = formulation.costOf([{ quantity, sign, zero: 0 }], () => -1);
        const bounds = this.boundsWith([]);
        const least = bounds ? (yield* this.relaxation.solve(bounds, Infinity, cost)).bound : Infinity;
        if (!narrowRoot(formulation, quantities, quantity, sign, -least)) return this.closeRoot();
        yield;
      }
    }
  }

  /** Rounds the leader's columns of `values`, learns from the followers' replies, and tries the point with those. */
  *probe(values: Float64Array): Steps<void> {
    const { formulation, levels } = this;
    let point = this.pointAt(values);
    if (point.some(Number.isNaN)) return;
    const replies: Reply[] = [];
    for (const level of levels) replies.push(yield* this.ask(level, point));
    if (replies.some(({ isOptimal }) => !isOptimal) || replies.every((reply) => this.tried.has(reply)))
      return;
    replies.forEach((reply, k) => {
      this.tried.add(reply);
      levels[k].follower.columns.forEach((j, own) => (point[j] = (reply.choice as Float64Array)[own]));
    });
    const chosen = fixing(
      levels.flatMap(({ follower }) => follower.columns),
      point,
    );
    const linking = levels.flatMap(({ follower }) => follower.linking);
    const held = yield* this.wholeNear(point, [...chosen, ...fixing(linking, point)]);
    if (held && (yield* this.isAgreed(held))) this.keep(held);

    // The best prices at which the followers still make these choices, by cutting planes.
    const hasPrices = linking.some((j) => !formulation.program.columns[j].integer);
    for (let round = 0; hasPrices && round < FOLLOWERS.pricingRounds; round++) {
      const priced = yield* this.wholeNear(point, chosen);
      if (!priced || !this.improves(priced)) return;
      point = priced;
      if (this.cuts.separate(priced)) continue;
      if (yield* this.isAgreed(priced)) return this.keep(priced);
      if (!this.cuts.separate(priced)) return;
    }
  }

  protected override *objectionTo(visit: Visit): Steps<Objection | undefined> {
    const { values, candidates, round, bound } = visit;
    const isSwitched = this.switches.size > 0 && !candidates.some(({ split }) => this.switches.has(split.id));
    const mayCut =
      round < FOLLOWERS.cutRounds * (this.nodes === 1 ? FOLLOWERS.cutRounds : 1) ||
      candidates.length === 0 ||
      isSwitched;
    const known = this.knownObjection(visit, mayCut);
    if (known || candidates.length === 0) return known;
    for (const { interdiction } of mayCut ? this.levels : []) {
      const cut = interdiction?.cutAt(values);
      if (cut && dot(cut.row, values) > cut.limit) this.cuts.add(cut);
    }
    const effort = this.levels.reduce((sum, { follower }) => sum + follower.effort, 0);
    // Nonlinear terms of continuous columns are never exact in a relaxation, so its points are tried as they come.
    const isNew = round === 0 && candidates.every(({ split }) => this.isSpatial(split));
    if (isNew) this.spatialNodes++;
    const near = isNew && this.terms?.columns.length ? yield* this.wholeNear(values, []) : undefined;
    if (near && this.improves(near) && (yield* this.isAgreed(near))) this.keep(near);
    const isAffordable =
      effort < FOLLOWERS.firstProbing * this.levels.length + FOLLOWERS.probingShare * this.relaxation.solves;
    if (mayCut && this.switches.size > 0 && this.cuts.separate(values)) return "cut";
    if (!(isSwitched || bound === -Infinity || (isAffordable && mayCut))) return undefined;
    yield* this.probe(values);
    return this.knownObjection(visit, mayCut);
  }

  protected override *objectionToWhole(point: Float64Array, visit: Visit): Steps<Objection | undefined> {
    for (const level of this.levels) {
      const reply = yield* this.ask(level, point);
      const { choice, ray, isOptimal } = reply;
      // The reply's own point goes first, since it has less rounding error than a vertex of the cuts.
      yield* this.probe(point);
      if (!ray && !(choice && level.follower.prefers(choice, point))) {
        if (isOptimal) continue;
        return "undecided";
      }
      const step = choice && !level.interdiction && level.conditions.blockingStepTo(choice, point);
      if (step) this.clauses.add(step);
      const known = this.knownObjection(visit, true);
      if (known) return known;
      // The pools may have forgotten this reply.
      this.learn(level, reply, point);
      return this.knownObjection(visit, true) ?? this.lastResort(level, reply, visit);
    }
    return undefined;
  }

  /** Along a ray the followers' problems stay as they are, and their costs do not rise. */
  protected override restrictRays({ lower, upper }: Bounds): void {
    for (const j of [...(this.terms?.columns ?? []), ...(this.terms?.arguments ?? [])])
      lower[j] = upper[j] = 0;
    for (const { follower, conditions } of this.levels) {
      for (const j of follower.linking) lower[j] = upper[j] = 0;
      if (conditions.cost) lower[conditions.cost.quantity] = upper[conditions.cost.quantity] = 0;
    }
  }

  /** Once the switches are whole, a cut settles the follower's value without any branch on its columns. */
  protected override preferred(candidates: readonly BranchCandidate[]): readonly BranchCandidate[] {
    const switches = candidates.filter(({ split }) => this.switches.has(split.id));
    return switches.length > 0 ? switches : candidates;
  }

  private isSpatial({ id }: Split): boolean {
    const { pairs, program } = this.formulation;
    return id >= pairs.length && !program.columns[id - pairs.length].integer;
  }

  private *isAgreed(point: Float64Array): Steps<boolean> {
    for (const level of this.levels) {
      const { choice, isOptimal } = yield* this.ask(level, point);
      if (!isOptimal || level.follower.prefers(choice as Float64Array, point)) return false;
    }
    return true;
  }

  private *ask(level: FollowerLevel, point: Float64Array): Steps<Reply> {
    const reply = yield* level.follower.reply(point, this.solvers);
    if (!this.learnt.has(reply)) this.learn(level, reply, point);
    this.learnt.add(reply);
    return reply;
  }

  private learn(
    { follower, conditions, interdiction }: FollowerLevel,
    { choice, ray }: Reply,
    point: Float64Array,
  ): void {
    if (ray) this.unboundedFollower = follower.source.name;
    if (ray && !follower.hasMovingMatrix) this.cuts.add(conditions.boundingCut(ray));
    if (ray || !choice || !conditions.cost) return;
    if (interdiction) return this.cuts.add(interdiction.cutAt(point, choice));
    const forbidding = conditions
      .forbidding(choice)
      .filter((literal) => isPossible(literal, this.formulation.bounds));
    if (forbidding.length === 0) this.cuts.add(conditions.matchingCut(choice));
    else this.clauses.add([...forbidding, conditions.matching(choice)]);
  }

  private knownObjection(
    { values, bounds, candidates, bound }: Visit,
    mayCut: boolean,
  ): Objection | undefined {
    if (mayCut && this.cuts.separate(values)) return "cut";
    // A clause may have brought new rows, of which the point knows nothing.
    if (values.length < this.formulation.bounds.lower.length) return "cut";
    const most = candidates.length > 0 && bound > -Infinity ? FOLLOWERS.shortClause : Infinity;
    const clause = this.clauses.shortestViolated(values, bounds, most);
    return clause && this.nearestFirst(clause, values);
  }

  /** A literal whose opposite would not exclude it comes last, when it is the only one left. */
  private nearestFirst(clause: readonly Literal[], values: Float64Array): Literal[] {
    const { quantities } = this;
    const isLast = ({ quantity, isStrict }: Literal): number =>
      Number(!isStrict && quantities.stepOf(quantity) === 0);
    const distance = (literal: Literal): number =>
      valueOf(literal, values) / quantities.normOf(literal.quantity);
    return [...clause].sort((a, b) => isLast(a) - isLast(b) || distance(a) - distance(b));
  }

  /**
   * For a point that has a better reply, yet satisfies its clause within the tolerance: its linking integers are
   * fixed one by one, after which the reply cannot be forbidden. A continuous leader may forbid it by any small step,
   * so there the node's bound stands, and the search goes on among the points that forbid it clearly.
   */
  private lastResort(
    { follower, conditions }: FollowerLevel,
    { choice, ray }: Reply,
    visit: Visit,
  ): Objection {
    const { values, bounds, bound } = visit;
    const { columns } = this.formulation.program;
    const isOpen = (j: number): boolean => bounds.lower[j] < bounds.upper[j];
    const splitOf = (quantities: readonly number[]): BranchSide[] | undefined => {
      const quantity = quantities.find((j) => columns[j].integer && isOpen(j));
      if (quantity === undefined) return undefined;
      const side = {
        quantity,
        sign: 1,
        zero: Math.min(Math.round(values[quantity]), bounds.upper[quantity] - 1),
      };
      return [side, this.quantities.opposite(side)];
    };
    const { inRows, inCost } = follower.source;
    const split = splitOf(ray ? [...inRows, ...inCost] : inRows);
    if (split) return split;
    if (ray || !choice) return [...inRows, ...inCost].some(isOpen) ? "undecided" : [];

    // A continuous choice is forbidden by any step at all, so the leader's ranges are halved first.
    const widthOf = (j: number): number => bounds.upper[j] - bounds.lower[j];
    const wide = inRows.filter((j) => widthOf(j) > FOLLOWERS.narrowRange && widthOf(j) < Infinity);
    if (wide.length > 0 && follower.columns.some((j) => !columns[j].integer)) {
      const quantity = wide.reduce((a, b) => (widthOf(b) > widthOf(a) ? b : a));
      const side = { quantity, sign: 1, zero: bounds.lower[quantity] + widthOf(quantity) / 2 };
      this.spatialNodes++;
      return [side, this.quantities.opposite(side)];
    }
    const matching = conditions.matching(choice);
    if (matching.quantity >= values.length) return "cut";
    let clause: Literal[] = [matching];
    if (inRows.some(isOpen)) {
      this.threshold = Math.min(this.threshold, this.inProgram(bound));
      this.thresholds++;
      const clear = conditions.forbidding(choice).map((literal) => this.quantities.clearOf(literal));
      clause = [...clear, matching];
    }
    clause = clause.filter((literal) => isPossible(literal, bounds));
    if (clause.every((literal) => valueOf(literal, values) > 0 && reachOf(literal, bounds) > 0))
      return this.nearestFirst(clause, values);
    const rest = [...inRows, ...inCost, ...follower.columns];
    return splitOf(rest) ?? (rest.some(isOpen) ? "undecided" : []);
  }
}
