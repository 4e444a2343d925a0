import { type Random, samplePoint } from "../bilevel/sampling";
import type { Budget } from "../core/budget";
import { randomStream } from "../core/random";
import type { Steps } from "../core/steps";
import type { Bounds } from "./choices";
import type { Incumbent } from "./incumbent";
import { boundsOf } from "./integers";
import { LocalTree } from "./local-tree";
import { IDLE_NODES, IDLE_STARTS, NODES_PER_START } from "./tuning";

/** The search without a proof: random starts and nodes by turns, until neither has brought anything for a while. */
export class Exploration {
  starts = 0;
  private readonly tree: LocalTree;
  private readonly random: Random;
  private readonly box: Bounds;
  /** When the incumbent last improved. */
  private last: { improvements: number; starts: number; nodes: number };

  /** The starts lie around the best point, or around `first` while there is none. */
  constructor(
    private readonly incumbent: Incumbent,
    private readonly first: Float64Array,
    private readonly budget: Budget,
  ) {
    this.tree = new LocalTree(incumbent, true, budget);
    this.box = boundsOf(incumbent.solver.conditions.problem);
    this.random = randomStream(budget.settings.seed ?? 0, 1);
    this.last = { improvements: incumbent.improvements, starts: 0, nodes: 0 };
  }

  get nodes(): number {
    return this.tree.nodes;
  }

  get done(): boolean {
    return this.isOver || (!this.maySample && !this.mayBranch);
  }

  *step(): Steps<void> {
    const { incumbent, tree } = this;
    for (let k = 0; k < NODES_PER_START && this.mayBranch && !this.isOver; k++) yield* tree.step();
    if (this.maySample && !this.isOver) yield* this.sample();
    yield* incumbent.recombine();
    if (incumbent.improvements > this.last.improvements) {
      yield* incumbent.polish();
      this.last = { improvements: incumbent.improvements, starts: this.starts, nodes: tree.nodes };
    }
  }

  private get isOver(): boolean {
    return !!this.budget.monitor.halt() || this.incumbent.isFinal;
  }

  private get maySample(): boolean {
    return this.starts < Math.max(this.last.starts + IDLE_STARTS, (this.budget.settings.starts ?? 1) - 1);
  }

  private get mayBranch(): boolean {
    return !this.tree.done && this.tree.nodes < this.last.nodes + IDLE_NODES;
  }

  /** By turns a solve follows the path from its start, or stays on the branches that the start is on. */
  private *sample(): Steps<void> {
    const { incumbent, box, random, budget } = this;
    const turn = this.starts++;
    const centre = (incumbent.best?.outcome.x ?? this.first).map((value, j) =>
      Math.min(Math.max(Number.isFinite(value) ? value : 0, box.lower[j]), box.upper[j]),
    );
    const units = incumbent.solver.local.unitsAt(incumbent.parameters).variables;
    yield* solveNear(incumbent, samplePoint(box, centre, units, random), turn % 2 === 1, budget);
  }
}

/** Offers a local solve from `point`, after the players have made their best responses to it. */
export function* solveNear(
  incumbent: Incumbent,
  point: Float64Array,
  polish: boolean,
  budget: Budget,
): Steps<void> {
  const { checks, conditions } = incumbent.solver;
  const x = point.slice(0, conditions.problem.variables.length);
  yield* incumbent.offerStart(
    checks.movedBy(x, yield* checks.respond(x, incumbent.parameters, budget), incumbent.parameters),
    polish,
  );
}
