import type { Choices, BranchSide } from "./choices";
import { Heap } from "./heap";
import { GLOBAL } from "./settings";

/** The part of the feasible set where `side`, and that of each ancestor, is not positive. */
export interface TreeNode<Note> {
  readonly parent?: TreeNode<Note>;
  readonly side?: BranchSide;
  readonly depth: number;
  /** No point of it costs less. */
  readonly bound: number;
  /** What its parent left for it. */
  readonly note?: Note;
}

export type Child<Note> = Pick<TreeNode<Note>, "side" | "bound" | "note">;

/** The tree of a branch and bound. Node selection is best-bound with diving: first children, then the least bound. */
export class Tree<Note> {
  private readonly open = new Heap<TreeNode<Note>>();
  private next: TreeNode<Note> | undefined = { depth: 0, bound: -Infinity };
  private taken: TreeNode<Note> | undefined;
  /** The least bound of the nodes that were closed. */
  private closed = Infinity;

  private readonly deepest: number;
  private abandoned = 0;

  constructor({ pairs, integers }: Choices) {
    this.deepest = pairs.length + integers.length + GLOBAL.maxCuts;
  }

  /** True when no node is left, or too many are, or too many were given up. */
  get done(): boolean {
    if (this.abandoned > GLOBAL.maxFailures) return true;
    return this.open.size > GLOBAL.maxOpenNodes || (!this.next && !this.taken && this.open.size === 0);
  }

  /** The least bound of any node. Infinity if all are empty. */
  get bound(): number {
    return Math.min(
      this.closed,
      (this.taken ?? this.next)?.bound ?? Infinity,
      this.open.least?.bound ?? Infinity,
    );
  }

  /** The caller closes or splits it. */
  take(): TreeNode<Note> {
    this.taken = this.next ?? (this.open.pop() as TreeNode<Note>);
    this.next = undefined;
    return this.taken;
  }

  /** Gives the node that was taken its own bound, while it is yet to be split. */
  raise(bound: number): void {
    this.taken &&= { ...this.taken, bound };
  }

  close(bound: number): void {
    this.taken = undefined;
    this.closed = Math.min(this.closed, bound);
  }

  split(parent: TreeNode<Note>, first: Child<Note>, second: Child<Note>): void {
    const depth = parent.depth + 1;
    // An integer without bounds can be split for ever.
    if (depth > this.deepest) {
      this.abandoned++;
      return this.close(Math.min(first.bound, second.bound));
    }
    this.taken = undefined;
    this.open.push({ ...second, parent, depth });
    const child = { ...first, parent, depth };
    if (depth % GLOBAL.longestDive === 0 && this.bound < child.bound) this.open.push(child);
    else this.next = child;
  }
}

/** A node and its ancestors below the root. */
export function pathTo<Note>(node: TreeNode<Note>): TreeNode<Note>[] {
  const path: TreeNode<Note>[] = [];
  for (let above = node; above.parent; above = above.parent) path.push(above);
  return path;
}

export function heldAt(node: TreeNode<unknown>): BranchSide[] {
  return pathTo(node).map(({ side }) => side as BranchSide);
}
