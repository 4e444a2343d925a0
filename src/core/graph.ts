import { FloatList } from "../wasm/lists";
import { Op, type Operator } from "./operations";
import { NONE } from "./portable/nodes";

/** The index of a node in its graph. */
export type Node = number;

export { NONE };

const INITIAL_CAPACITY = 64;

/**
 * An append-only expression graph, stored by column. A node's arguments always come before it, so
 * one loop visits them in order and nothing needs recursion. Appending may replace the columns:
 * do not hold one across an append. A graph may hold nodes that no row uses.
 */
export class Graph {
  size = 0;
  op: Uint8Array;
  /** First argument; for a variable or a parameter, its index, and for a constant, its place in `constants`. */
  left: Int32Array;
  right: Int32Array;
  private readonly numbers = new FloatList();

  constructor(capacity: number = INITIAL_CAPACITY) {
    this.op = new Uint8Array(capacity);
    this.left = new Int32Array(capacity);
    this.right = new Int32Array(capacity);
  }

  get constants(): Float64Array {
    return this.numbers.data;
  }

  constant(value: number): Node {
    this.numbers.push(value);
    return this.append(Op.Constant, this.numbers.length - 1, NONE);
  }

  /** The value of a node that is a constant. */
  number(node: Node): number {
    return this.constants[this.left[node]];
  }

  /** Whether any node is of this kind, in use or not. */
  has(op: Op): boolean {
    return this.op.subarray(0, this.size).includes(op);
  }

  /** A new node for variable `index`. Several nodes may stand for one variable. */
  variable(index: number): Node {
    return this.append(Op.Variable, index, NONE);
  }

  parameter(index: number): Node {
    return this.append(Op.Parameter, index, NONE);
  }

  /** The multiplier of a row, which is a parameter with the index ~row. Only a result gives it a value: no Problem uses it. */
  dual(row: number): Node {
    return this.append(Op.Parameter, ~row, NONE);
  }

  apply(op: Operator, left: Node, right: Node = NONE): Node {
    return this.append(op, left, right);
  }

  sum(terms: readonly Node[]): Node {
    if (terms.length === 0) return this.constant(0);
    let total = terms[0];
    for (let i = 1; i < terms.length; i++) total = this.append(Op.Add, total, terms[i]);
    return total;
  }

  /**
   * The nodes so far, shared, for a rewrite that only appends. It has no spare room, so its first append copies
   * the columns; until then it costs nothing.
   */
  view(): Graph {
    const view = new Graph(0);
    const size = (view.size = this.size);
    view.op = this.op.subarray(0, size);
    view.left = this.left.subarray(0, size);
    view.right = this.right.subarray(0, size);
    view.shareConstants(this);
    return view;
  }

  /** A copy with the same node numbers, for a rewrite that alters nodes. */
  clone(): Graph {
    const copy = new Graph(this.size + INITIAL_CAPACITY);
    copy.copyFrom(this);
    copy.shareConstants(this);
    return copy;
  }

  private copyFrom(source: Graph): void {
    const size = (this.size = source.size);
    this.op.set(source.op.subarray(0, size));
    this.left.set(source.left.subarray(0, size));
    this.right.set(source.right.subarray(0, size));
  }

  /** With no spare room, so that a new constant copies them. */
  private shareConstants({ numbers }: Graph): void {
    this.numbers.data = numbers.view();
    this.numbers.length = numbers.length;
  }

  private append(op: Op, left: number, right: number): Node {
    if (this.size === this.op.length) this.grow();
    this.op[this.size] = op;
    this.left[this.size] = left;
    this.right[this.size] = right;
    return this.size++;
  }

  private grow(): void {
    const larger = new Graph(2 * this.size + INITIAL_CAPACITY);
    larger.copyFrom(this);
    this.op = larger.op;
    this.left = larger.left;
    this.right = larger.right;
  }
}
