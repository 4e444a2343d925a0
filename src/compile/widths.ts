import { type Nodes, NONE, Op } from "../core/portable/nodes";
import { ints } from "../wasm/storage";

/** An expression in fewer variables than this is never worth a variable and a row. */
export const WIDE = 32;

/** WIDE different variables set about this many of a sketch's 32 bits. */
const WIDE_BITS = 20;

export enum Use {
  /** A sum, or a product with a number. */
  Linear,
  /** The derivative in each argument is free of that argument. */
  Product,
  Curved,
}

/** About how many variables each node holds. */
export class Widths {
  /** A bound from above that counts repeats, unless the sketch shows that the variables are few. */
  readonly width: Int32Array;
  /** The greatest width of a node that is not linear in its arguments. */
  widestCurve = 0;
  /** One hashed bit for each variable. With no variable it is 0 for a number and 1 otherwise. */
  private readonly sketch: Int32Array;

  constructor(
    readonly graph: Nodes,
    readonly n: number,
  ) {
    this.width = ints(graph.size);
    this.sketch = ints(graph.size);
    for (let node = 0; node < graph.size; node++) this.measure(node);
  }

  /** The arguments must have been measured. */
  measure(node: number): void {
    const { width, sketch } = this;
    const op: Op = this.graph.op[node];
    const a = this.graph.left[node];
    const b = this.graph.right[node];
    if (op === Op.Variable) this.makeVariable(node, a);
    else if (op === Op.Parameter) sketch[node] = 1;
    else if (op !== Op.Constant) {
      const total = b === NONE ? width[a] : Math.min(width[a] + width[b], this.n);
      sketch[node] = b === NONE ? sketch[a] : sketch[a] | sketch[b];
      width[node] = total >= WIDE && sketch[node] !== -1 && bits(sketch[node]) < WIDE_BITS ? WIDE - 1 : total;
      if (width[node] > this.widestCurve && this.use(node) !== Use.Linear) this.widestCurve = width[node];
    }
  }

  makeVariable(node: number, index: number): void {
    const mixed = Math.imul(index + 1, 0x9e3779b1);
    this.width[node] = 1;
    this.sketch[node] = 1 << (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 27);
  }

  /** How the operation at `node` uses its arguments. */
  use(node: number): Use {
    const op: Op = this.graph.op[node];
    if (op === Op.Add || op === Op.Sub || op === Op.Neg) return Use.Linear;
    const b = this.graph.right[node];
    if (op === Op.Mul) return this.sketch[this.graph.left[node]] && this.sketch[b] ? Use.Product : Use.Linear;
    if (op === Op.Div && this.width[b] === 0) return this.sketch[b] ? Use.Product : Use.Linear;
    return Use.Curved;
  }

  /** With how many variables each variable of an argument is coupled by the second derivatives of `node`. */
  coupling(node: number, argument: number): number {
    const { op, left, right } = this.graph;
    const use = this.use(node);
    if (use === Use.Linear) return 0;
    const isNumerator = op[node] === Op.Div && argument === left[node];
    if (use === Use.Curved && !isNumerator) return this.width[argument];
    return this.width[argument === left[node] ? right[node] : left[node]];
  }
}

function bits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
