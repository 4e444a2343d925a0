import { type Graph, type Node, NONE } from "../core/graph";
import { isOperator, Op } from "../core/operations";
import { termsOf, type WeightedNode } from "../core/sums";

/** A sum this long is indexed by variable. Reading a shorter one costs less than the index. */
const LONG_SUM = 32;

/** A term with more nodes than this is not indexed: it is taken to depend on every variable. */
const SMALL_TERM = 64;

interface LongSum {
  readonly terms: readonly WeightedNode[];
  /** Positions in `terms`. It is built when the sum is met again, as only then does it pay. */
  index?: { readonly byVariable: Map<number, number[]>; readonly large: number[] };
}

/** Finds the terms of a sum that matter to a few variables, without reading a long shared sum each time. */
export class SumIndex {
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

  readonly isShared = (node: Node): boolean => this.uses[node] > 1;

  /** At least those terms under `head` that depend on `variables`. A shared partial sum is one term. */
  termsFor(head: Node, variables: readonly number[]): readonly WeightedNode[] {
    const sum = this.long.get(head);
    if (!sum) {
      const terms = termsOf(this.graph, head, this.isShared);
      if (terms.length >= LONG_SUM) this.long.set(head, { terms });
      return terms;
    }
    if (variables.length >= sum.terms.length) return sum.terms;
    const { byVariable, large } = (sum.index ??= this.index(sum.terms));
    const positions = new Set(large);
    for (const j of variables) for (const position of byVariable.get(j) ?? []) positions.add(position);
    return Array.from(positions, (position) => sum.terms[position]);
  }

  private index(terms: readonly WeightedNode[]): Required<LongSum>["index"] {
    const { op, left, right } = this.graph;
    const byVariable = new Map<number, number[]>();
    const large: number[] = [];
    terms.forEach((term, position) => {
      const nodes = [term.node];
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
