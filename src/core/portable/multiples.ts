import {
  type Bytes,
  bytes,
  floats,
  type Floats,
  type int,
  ints,
  type Ints,
  min,
  pow,
} from "../../wasm/machine";
import { evaluateInOrder } from "./evaluate";
import { type Nodes, NONE, Op } from "./nodes";

/** A product of more factors than this gets a size of its own, so that no equation grows long. */
const MOST_FACTORS = 12;

/**
 * Reads each node of a graph as a number times a core: a variable, a sum, a product of powers or a function. A
 * change of units alters only the numbers, wherever in the graph its factors were written.
 */
export class Multiples {
  /** By node. For a node that no free variable changes, its value. */
  readonly factor: Floats;
  /** By node, or NONE for one that no free variable changes. */
  readonly core: Ints;
  /** By core: 1 if it is used just once and as a term, so that a sum merges with the sum around it. */
  readonly uses: Bytes;
  /** By core: the number of factors of a product, and 0 for all else. */
  readonly width: Bytes;

  /** `fixed` holds the value of each fixed variable, and NaN for the others. */
  constructor(
    private readonly graph: Nodes,
    order: Ints,
    fixed: Floats,
    parameters: Floats,
  ) {
    this.factor = evaluateInOrder(graph, order, fixed, parameters, floats(graph.size));
    this.core = ints(graph.size).fill(NONE);
    this.uses = bytes(graph.size);
    this.width = bytes(graph.size);
    for (let k = 0; k < order.length; k++) if (isNaN(this.factor[order[k]])) this.read(order[k]);
  }

  /** Counts a use of a node: 1 as a term of a sum, and 2 as anything else. */
  use(node: int, count: int): void {
    const core = node === NONE ? NONE : this.core[node];
    if (core !== NONE) this.uses[core] = min(2, this.uses[core] + count);
  }

  /** Whether a core is a product that is written out wherever it is used. */
  isShortProduct(core: int): boolean {
    return this.width[core] > 0 && this.width[core] <= MOST_FACTORS;
  }

  /** The power of the first argument in a product. */
  leftPower(product: int): number {
    const op: Op = this.graph.op[product];
    if (op === Op.Pow) return this.factor[this.graph.right[product]];
    return op === Op.Square ? 2 : op === Op.Sqrt ? 0.5 : 1;
  }

  rightPower(product: int): number {
    const op: Op = this.graph.op[product];
    return op === Op.Mul ? 1 : op === Op.Div ? -1 : 0;
  }

  private read(node: int): void {
    const { factor, core } = this;
    const op: Op = this.graph.op[node];
    const a = this.graph.left[node];
    const b = this.graph.right[node];
    factor[node] = 1;
    core[node] = node;
    if (op === Op.Variable || op === Op.Constant || op === Op.Parameter) return;
    if (op === Op.Neg) return this.scale(node, a, -1);
    if (op === Op.Mul && core[a] === NONE) return this.scale(node, b, factor[a]);
    if (op === Op.Mul && core[b] === NONE) return this.scale(node, a, factor[b]);
    if (op === Op.Div && core[b] === NONE) return this.scale(node, a, 1 / factor[b]);
    const isSum = op === Op.Add || op === Op.Sub;
    this.use(a, isSum ? 1 : 2);
    this.use(b, isSum ? 1 : 2);
    const isPower =
      op === Op.Square || op === Op.Sqrt || op === Op.Abs || (op === Op.Pow && core[b] === NONE);
    if (!isPower && op !== Op.Mul && op !== Op.Div) return;
    factor[node] = raised(Math.abs(factor[a]), this.leftPower(node));
    if (!isPower) factor[node] *= raised(Math.abs(factor[b]), this.rightPower(node));
    this.width[node] = 1 + this.widthOf(a) + (isPower ? 0 : this.widthOf(b));
  }

  private scale(node: int, argument: int, by: number): void {
    this.factor[node] = by * this.factor[argument];
    this.core[node] = this.core[argument];
  }

  private widthOf(node: int): int {
    const core = this.core[node];
    return core === NONE ? 0 : this.isShortProduct(core) ? this.width[core] : 1;
  }
}

function raised(base: number, power: number): number {
  return base === 1 && isFinite(power) ? 1 : power === 1 ? base : pow(base, power);
}
