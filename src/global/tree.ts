import type { Side } from "./choices";
import { Heap } from "./heap";
import { MAX_OPEN_NODES } from "./tuning";

/** The part of the feasible set where `side`, and that of each ancestor, is not positive. */
export interface TreeNode<Note> {
  readonly parent?: TreeNode<Note>;
  readonly side?: Side;
  readonly depth: number;
  /** No point of it costs less. */
  readonly bound: number;
  /** What its parent left for it. */
  readonly note?: Note;
}

export type Child<Note> = Pick<TreeNode<Note>, "side" | "bound" | "note">;

/** The open nodes of every search over branches. It dives along first children, and then takes the best node. */
export class Tree<Note> {
  private readonly open = new Heap<TreeNode<Note>>();
  /** The second children of the present dive. */
  private readonly passed: TreeNode<Note>[] = [];
  private next: TreeNode<Note> | undefined = { depth: 0, bound: -Infinity };
  private taken: TreeNode<Note> | undefined;
  /** The least bound of the nodes that were closed. */
  private closed = Infinity;

  /** True when no node is left, or too many are. */
  get done(): boolean {
    return (
      this.open.size > MAX_OPEN_NODES ||
      (!this.next && !this.taken && this.open.size + this.passed.length === 0)
    );
  }

  /** The least bound of any node. Infinity if all are empty. */
  get bound(): number {
    const least = this.passed.reduce((bound, node) => Math.min(bound, node.bound), this.closed);
    return Math.min(least, (this.taken ?? this.next)?.bound ?? Infinity, this.open.least?.bound ?? Infinity);
  }

  /** The caller closes or splits it. With `backtracks`, a dive that has ended goes on from its last turn. */
  take(backtracks: boolean): TreeNode<Note> {
    if (!this.next && !backtracks) for (const node of this.passed.splice(0)) this.open.push(node);
    this.taken = this.next ?? this.passed.pop() ?? (this.open.pop() as TreeNode<Note>);
    this.next = undefined;
    return this.taken;
  }

  close(bound: number): void {
    this.taken = undefined;
    this.closed = Math.min(this.closed, bound);
  }

  split(parent: TreeNode<Note>, first: Child<Note>, second: Child<Note>): void {
    this.taken = undefined;
    this.next = { ...first, parent, depth: parent.depth + 1 };
    this.passed.push({ ...second, parent, depth: parent.depth + 1 });
  }
}

export function heldAt(node: TreeNode<unknown>): Side[] {
  const held: Side[] = [];
  for (let above = node; above.parent; above = above.parent) held.push(above.side as Side);
  return held;
}
