import type { Outcome, Solution } from "../core/outcome";
import type { Pair, Problem, Row } from "../core/problem";
import type { Steps } from "../core/steps";
import { TOLERANCE } from "../core/tolerances";
import { LocalSolver } from "../local/local-solver";
import {
  type Bounds,
  byNearness,
  type Choices,
  isViolated,
  mostViolated,
  narrowed,
  openSplits,
  type BranchSide,
  type Split,
} from "./choices";
import type { Incumbent } from "./incumbent";
import { boundsOf, integersOf, relaxedWithin } from "./integers";
import { heldAt, Tree } from "./tree";
import { GLOBAL } from "./settings";

/**
 * Branch and bound over local solves, which guide a search but prove nothing. It branches on the integers, and
 * on the pairs too if it `dropsPairs` from its relaxations. Its quantities are the variables, and then the body
 * and the partner of each pair that it drops.
 */
export class LocalTree {
  nodes = 0;
  /** True while every branch that has ended was found infeasible. */
  allInfeasible = true;
  /** A node's note is its parent's point. */
  private readonly tree: Tree<Float64Array>;
  private readonly problem: Problem;
  private readonly dropped: readonly Pair[];
  private readonly root: Bounds;
  private readonly choices: Choices;

  /** A node's solve begins at its parent's point, or at what `drawStart` gives. */
  constructor(
    private readonly incumbent: Incumbent,
    private readonly dropsPairs: boolean,
    private readonly drawStart?: () => Float64Array,
  ) {
    const problem = (this.problem = dropsPairs
      ? incumbent.smooth.problem
      : incumbent.solver.conditions.problem);
    this.dropped = dropsPairs ? problem.pairs : [];
    const root = (this.root = boundsOf(problem));
    const pairs: Split[] = [];
    for (const { lower, upper } of this.dropped) {
      const body = root.lower.length;
      root.lower.push(upper < Infinity ? -Infinity : 0, lower);
      root.upper.push(lower > -Infinity ? Infinity : 0, upper);
      for (const [sign, zero] of [
        [1, lower],
        [-1, upper],
      ]) {
        const sides: [BranchSide, BranchSide] = [
          { quantity: body, sign, zero: 0 },
          { quantity: body + 1, sign, zero },
        ];
        if (Number.isFinite(zero)) pairs.push({ id: pairs.length, sides });
      }
    }
    this.choices = { pairs, integers: integersOf(problem) };
    this.tree = new Tree(this.choices);
  }

  get done(): boolean {
    return this.tree.done || this.choices.pairs.length + this.choices.integers.length === 0;
  }

  /** Closes or splits one node. `solved` is the outcome of its relaxation, if that is known already. */
  *step(solved?: Outcome): Steps<void> {
    const { incumbent, tree, choices } = this;
    const node = tree.take();
    const bounds = node.bound < incumbent.cutoff && narrowed(this.root, heldAt(node), choices);
    if (!bounds) return tree.close(node.bound);
    const outcome = solved ?? (yield* this.relax(bounds, this.drawStart?.() ?? node.note));
    this.nodes++;
    const { status, x } = outcome;
    if (status === "infeasible") return tree.close(Infinity);
    const bound = status === "solved" ? incumbent.solver.costOf(outcome) : node.bound;
    if (bound >= incumbent.cutoff) return tree.close(bound);

    const nodeValues = this.dropsPairs ? incumbent.smooth.nodeValuesAt(x) : [];
    const values = [
      ...x,
      ...this.dropped.flatMap(({ body, partner }) => [nodeValues[body], nodeValues[partner]]),
    ];
    const splits = openSplits(choices, bounds, values);
    const isFeasible = status === "solved" && !splits.some((split) => isViolated(split, values, TOLERANCE));
    if (isFeasible && choices.integers.length === 0)
      yield* incumbent.offerSolutions(x, [this.withPairDuals(outcome, bounds)]);
    else if (isFeasible || splits.length === 0) yield* incumbent.offerStart(x, isFeasible);
    if (splits.length === 0 || bound >= incumbent.cutoff) {
      this.allInfeasible = false;
      return tree.close(bound);
    }
    const [first, second] = byNearness(mostViolated(splits, values), values);
    tree.split(node, { side: first, bound, note: x }, { side: second, bound, note: x });
  }

  private *relax(bounds: Bounds, start: Float64Array | undefined): Steps<Outcome> {
    const { problem, incumbent } = this;
    const { monitor } = incumbent;
    const rows = [...problem.rows, ...this.sideRows(bounds).filter(isRestricted)];
    const solver = new LocalSolver({
      ...relaxedWithin(problem, bounds),
      rows,
      pairs: this.dropsPairs ? [] : problem.pairs,
    });
    if (!this.dropsPairs) return yield* solver.solve(incumbent.settingsFrom(start), monitor);
    return yield* solver.solve(
      { parameters: incumbent.parameters, start, warmStart: false },
      monitor.aside(GLOBAL.nodeIterations),
    );
  }

  private sideRows({ lower, upper }: Bounds): Row[] {
    const n = this.problem.variables.length;
    return this.dropped.flatMap(({ name, body, partner }, p) =>
      [body, partner].map((node, k) => ({
        name,
        node,
        lower: lower[n + 2 * p + k],
        upper: upper[n + 2 * p + k],
      })),
    );
  }

  private withPairDuals({ x, boundDuals, rowDuals }: Outcome, bounds: Bounds): Solution {
    const m = this.problem.rows.length;
    let next = m;
    const duals = this.sideRows(bounds).map((row) => (isRestricted(row) ? rowDuals[next++] : 0));
    const ofSide = (k: number): Float64Array => Float64Array.from(this.dropped, (_, p) => duals[2 * p + k]);
    return { x, boundDuals, rowDuals: rowDuals.slice(0, m), bodyDuals: ofSide(0), partnerDuals: ofSide(1) };
  }
}

function isRestricted({ lower, upper }: Row): boolean {
  return lower > -Infinity || upper < Infinity;
}
