import type { Steps } from "../../engine/monitor";
import { Heap } from "./heap";
import type { Incumbent } from "./incumbent";
import { Branch, branchesOf, nearestBranch, type Relaxation } from "./relaxation";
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
  private readonly open = new Heap<TreeNode>();
  private next: TreeNode | undefined = { pair: -1, branch: Branch.Open, depth: 0, bound: -Infinity };
  /** The least bound of the nodes that were closed without being infeasible. */
  private closed = Infinity;
  /** For each pair, the sum of the rises of the bound that branching on it gave, and their number. */
  private readonly rises: Float64Array;
  private readonly trials: Float64Array;

  constructor(
    private readonly relaxation: Relaxation,
    private readonly incumbent: Incumbent,
  ) {
    this.rises = new Float64Array(incumbent.smooth.pairs.length);
    this.trials = new Float64Array(incumbent.smooth.pairs.length);
  }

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

    const branches = new Uint8Array(this.rises.length);
    for (let above = node; above.parent; above = above.parent) branches[above.pair] = above.branch;
    const relaxed = yield* relaxation.solve(branches, node.near);
    this.nodes++;
    const optimal = relaxed.kind === "optimal";
    this.learn(node, optimal ? relaxed.cost : relaxed.kind === "infeasible" ? incumbent.cost : NaN);
    if (relaxed.kind === "infeasible") return;
    const bound = optimal ? relaxed.cost : node.bound;
    if (bound >= incumbent.cutoff) return this.close(bound);

    const x = optimal ? relaxed.solution.x : relaxed.x;
    const choice = this.choose(branches, x);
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
    for (const branch of branchesOf(incumbent.smooth.pairs[choice.pair])) {
      const child = { parent: node, pair: choice.pair, branch, depth: node.depth + 1, bound, near };
      if (branch === choice.nearest) this.next = child;
      else this.open.push(child);
    }
  }

  private close(bound: number): void {
    this.closed = Math.min(this.closed, bound);
  }

  private learn({ pair, bound }: TreeNode, cost: number): void {
    const rise = Math.min(cost, this.incumbent.cost) - bound;
    if (!Number.isFinite(rise)) return;
    this.rises[pair] += Math.max(rise, 0);
    this.trials[pair]++;
  }

  /**
   * The open pair to branch on. Among those that `x` violates, one that was never tried comes first, by the
   * product of its sides; then the one whose branches have raised the bound most.
   */
  private choose(
    branches: Uint8Array,
    x: Float64Array | undefined,
  ): { pair: number; nearest: Branch; violated: boolean } | undefined {
    const { incumbent, rises, trials } = this;
    const values = x && incumbent.nodeValuesAt(x);
    const threshold = this.relaxation.exact ? VERTEX_VIOLATION : ENGINE_VIOLATION;
    let best: { pair: number; nearest: Branch; violated: boolean; rank: number; score: number } | undefined;
    incumbent.smooth.pairs.forEach((pair, p) => {
      if (branches[p] !== Branch.Open || branchesOf(pair).length === 0) return;
      const body = values?.[pair.body] || 0;
      const partner = values?.[pair.partner] || 0;
      const room = body > 0 ? partner - pair.lower : pair.upper - partner;
      const violated = Math.min(Math.abs(body), room) > threshold;
      const product = violated ? Math.abs(body) * Math.min(room, Number.MAX_SAFE_INTEGER) : 0;
      const rank = !violated ? 0 : trials[p] === 0 ? 3 : rises[p] > 0 ? 2 : 1;
      const score = rank === 2 ? (rises[p] / trials[p]) * Math.sqrt(product) : product;
      if (best && (rank < best.rank || (rank === best.rank && score <= best.score))) return;
      best = { pair: p, nearest: nearestBranch(pair, body, partner), violated, rank, score };
    });
    return best;
  }
}
