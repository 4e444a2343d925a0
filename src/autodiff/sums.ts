import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";

/** A node of a sum, or ~node for one that is subtracted. */
export type SignedNode = number;

/** A sum this long is indexed by variable. Reading a shorter one costs less than the index. */
const LONG_SUM = 32;

/** A term with more nodes than this is not indexed: it is taken to depend on every variable. */
const SMALL_TERM = 64;

interface LongSum {
  readonly terms: readonly SignedNode[];
  /** Positions in `terms`. It is built when the sum is met again, as only then does it pay. */
  index?: { readonly byVariable: Map<number, number[]>; readonly large: number[] };
}

export function isSum(graph: Graph, node: Node): boolean {
  return graph.op[node] === Op.Add || graph.op[node] === Op.Sub;
}

/** Finds the terms of a sum that matter to a few variables, without reading a long shared sum each time. */
export class Sums {
  private readonly uses: number[] = [];
  private readonly long = new Map<Node, LongSum>();

  constructor(private readonly graph: Graph) {}

  /** Takes in the nodes that were appended since the last call. */
  catchUp(): void {
    const { op, left, right, size } = this.graph;
    for (let node = this.uses.length; node < size; node++) {
      this.uses.push(0);
      if (!isOperator(op[node])) continue;
      this.uses[left[node]]++;
      if (right[node] !== NONE) this.uses[right[node]]++;
    }
  }

  isShared(node: Node): boolean {
    return this.uses[node] > 1;
  }

  /** At least those terms under `head` that depend on `variables`. A shared partial sum is one term. */
  termsFor(head: Node, variables: readonly number[]): readonly SignedNode[] {
    const sum = this.long.get(head);
    if (!sum) {
      const terms = this.flatten(head);
      if (terms.length >= LONG_SUM) this.long.set(head, { terms });
      return terms;
    }
    if (variables.length >= sum.terms.length) return sum.terms;
    const { byVariable, large } = (sum.index ??= this.index(sum.terms));
    const positions = new Set(large);
    for (const j of variables) for (const position of byVariable.get(j) ?? []) positions.add(position);
    return Array.from(positions, (position) => sum.terms[position]);
  }

  private flatten(head: Node): SignedNode[] {
    const { op, left, right } = this.graph;
    const terms: SignedNode[] = [];
    const stack = [head];
    while (stack.length > 0) {
      const term = stack.pop()!;
      const negated = term < 0;
      const node = negated ? ~term : term;
      if (!isSum(this.graph, node) || (node !== head && this.isShared(node))) terms.push(term);
      else {
        stack.push(negated === (op[node] === Op.Sub) ? right[node] : ~right[node]);
        stack.push(negated ? ~left[node] : left[node]);
      }
    }
    return terms;
  }

  private index(terms: readonly SignedNode[]): Required<LongSum>["index"] {
    const { op, left, right } = this.graph;
    const byVariable = new Map<number, number[]>();
    const large: number[] = [];
    terms.forEach((term, position) => {
      const nodes = [term < 0 ? ~term : term];
      for (let k = 0; k < nodes.length && nodes.length <= SMALL_TERM; k++) {
        if (!isOperator(op[nodes[k]])) continue;
        nodes.push(left[nodes[k]]);
        if (right[nodes[k]] !== NONE) nodes.push(right[nodes[k]]);
      }
      if (nodes.length > SMALL_TERM) return void large.push(position);
      for (const node of nodes) {
        if (op[node] !== Op.Variable) continue;
        const positions = byVariable.get(left[node]);
        if (positions) positions.push(position);
        else byVariable.set(left[node], [position]);
      }
    });
    return { byVariable, large };
  }
}
