import type { Steps } from "../core/steps";
import { choosePair } from "./branching";
import { Heap } from "./heap";
import type { Incumbent } from "./incumbent";
import { Branch, type Relaxation } from "./relaxation";
import { ENGINE_VIOLATION, MAX_OPEN_NODES, VERTEX_VIOLATION } from "./tuning";

/** The part of the feasible set where `pair` is on `branch`, and the ancestors' pairs on theirs. */
interface TreeNode {
  readonly parent?: TreeNode;
  readonly pair: number;
  readonly branch: Branch;
  readonly depth: number;
  /** No point of it costs less. */
  readonly bound: number;
  /** The parent's point, for a relaxation that needs a start. */
  readonly near?: Float64Array;
}

/** Branch and bound on the pairs: it dives along the nearest branches, and then takes the best open node. */
export class Tree {
  nodes = 0;
  /** A feasible point from which the cost falls without limit, once one is found. */
  endless: Float64Array | undefined;
  /** The point of the last relaxation that was better than the incumbent. */
  lastPoint: Float64Array | undefined;
  private readonly open = new Heap<TreeNode>();
  private next: TreeNode | undefined = { pair: -1, branch: Branch.Open, depth: 0, bound: -Infinity };
  /** The least bound of the nodes that were closed without being infeasible. */
  private closed = Infinity;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly incumbent: Incumbent,
  ) {}

  get done(): boolean {
    return !!this.endless || this.open.size > MAX_OPEN_NODES || (!this.next && this.open.size === 0);
  }

  /** No feasible point costs less, if the relaxation is exact. Infinity means that there is none. */
  get bound(): number {
    return Math.min(this.closed, this.next?.bound ?? Infinity, this.open.least?.bound ?? Infinity);
  }

  /** Closes or splits one node. */
  *step(): Steps<void> {
    const { incumbent, relaxation } = this;
    const node = this.next ?? (this.open.pop() as TreeNode);
    this.next = undefined;
    if (node.bound >= incumbent.cutoff) return this.close(node.bound);

    const branches = new Uint8Array(incumbent.smooth.pairs.length);
    for (let above = node; above.parent; above = above.parent) branches[above.pair] ||= above.branch;
    const relaxed = yield* relaxation.solve(branches, node.near);
    this.nodes++;
    const optimal = relaxed.kind === "optimal";
    if (relaxed.kind === "infeasible") return;
    const bound = optimal ? relaxed.cost : node.bound;
    if (bound >= incumbent.cutoff) return this.close(bound);

    const x = optimal ? relaxed.solution.x : relaxed.x;
    this.lastPoint = x ?? this.lastPoint;
    const tolerance = relaxation.exact ? VERTEX_VIOLATION : ENGINE_VIOLATION;
    const choice = choosePair(incumbent.smooth.pairs, branches, x && incumbent.nodeValuesAt(x), tolerance);
    if (optimal && !choice?.violated) {
      yield* incumbent.offerSolution(relaxed.solution);
      // A refused point would be in one of the children too, so splitting cannot raise an exact bound.
      if (relaxation.exact || bound >= incumbent.cutoff) return this.close(bound);
    }
    if (!choice) {
      if (relaxed.kind === "unbounded" && relaxation.exact) this.endless = relaxed.x;
      else if (!optimal && x) yield* incumbent.offerStart(x);
      return this.close(bound);
    }
    const near = relaxation.exact ? undefined : x;
    const child = { parent: node, pair: choice.pair, depth: node.depth + 1, bound, near };
    this.next = { ...child, branch: choice.nearer };
    this.open.push({ ...child, branch: choice.farther });
  }

  private close(bound: number): void {
    this.closed = Math.min(this.closed, bound);
  }
}
