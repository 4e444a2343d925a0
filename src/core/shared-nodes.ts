import { type Graph, type Node, NONE } from "./graph";
import { Op, type Operator } from "./operations";

const NUMBER = new Float64Array(1);
const HALVES = new Int32Array(NUMBER.buffer);

/**
 * Appends a node only if it has not made the same one before. A file spells an expression out wherever it is used,
 * which can make its graph several times as large as its model, and hides from the solver what the rows share.
 */
export class SharedNodes {
  /** Open addressing, at most half full. A slot has a hash and then its node plus 1, or two zeros. */
  private slots: Int32Array;
  private count = 0;

  /** The graph's capacity sizes the table, so that it seldom has to grow. */
  constructor(private readonly graph: Graph) {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(graph.op.length + 4)));
  }

  constant(value: number): Node {
    const { graph, slots } = this;
    NUMBER[0] = value;
    const hash = hashOf(Op.Constant, HALVES[0], HALVES[1]);
    for (let at = hash << 1; ; at += 2) {
      at &= slots.length - 1;
      const node = slots[at + 1] - 1;
      if (node === NONE) return this.insert(at, hash, graph.constant(value));
      if (slots[at] === hash && graph.op[node] === Op.Constant && Object.is(graph.number(node), value))
        return node;
    }
  }

  apply(op: Operator, a: Node, b: Node = NONE): Node {
    const { graph, slots } = this;
    const hash = hashOf(op, a, b);
    for (let at = hash << 1; ; at += 2) {
      at &= slots.length - 1;
      const node = slots[at + 1] - 1;
      if (node === NONE) return this.insert(at, hash, graph.apply(op, a, b));
      if (slots[at] === hash && graph.op[node] === op && graph.left[node] === a && graph.right[node] === b)
        return node;
    }
  }

  private insert(at: number, hash: number, node: Node): Node {
    this.slots[at] = hash;
    this.slots[at + 1] = node + 1;
    if (4 * ++this.count > this.slots.length) this.slots = doubled(this.slots);
    return node;
  }
}

function hashOf(op: Op, a: number, b: number): number {
  const first = Math.imul(a, 0x2c1b3c6d) ^ op;
  const both = Math.imul(first ^ (first >>> 15) ^ b ^ (b >>> 16), 0x297a2d39);
  return both ^ (both >>> 15);
}

function doubled(old: Int32Array): Int32Array {
  const slots = new Int32Array(2 * old.length);
  const mask = slots.length - 1;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from + 1] === 0) continue;
    let at = (old[from] << 1) & mask;
    while (slots[at + 1] !== 0) at = (at + 2) & mask;
    slots[at] = old[from];
    slots[at + 1] = old[from + 1];
  }
  return slots;
}
