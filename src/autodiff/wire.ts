import { type Graph, type Node, NONE } from "../core/graph";
import { Op } from "../core/operations";
import { checkpointAt } from "../linalg/interrupt";
import { FloatList, IntList } from "../linalg/lists";
import { ints } from "../linalg/storage";
import { Gate, type Wiring } from "./circuit";
import { Classification, isTerm, Role } from "./classify";
import { Gates } from "./gates";
import { DATUM, INPUT, shapeOf } from "./template";

/** Collapses what `roots` depend on into forms and terms. A root of NONE is the form 0. */
export function wire(graph: Graph, n: number, roots: Int32Array): Wiring {
  const nodes = new Classification(graph, roots);
  const gateCount = 2 * nodes.termCount + roots.length;
  const gates = new Gates(n, gateCount, nodes.sumCount + nodes.termCount + gateCount + 1);
  const builder = new Builder(graph, nodes, gates);
  builder.addCores();
  builder.addRoots(roots);
  return gates.finish(nodes.parameterCount);
}

class Builder {
  /** The slot of each core that has one. */
  private readonly slot: Int32Array;
  /** The addends that the open form has still to read, with their factors. */
  private readonly pending = new IntList();
  private readonly factors = new FloatList();

  constructor(
    private readonly graph: Graph,
    private readonly nodes: Classification,
    private readonly gates: Gates,
  ) {
    this.slot = ints(nodes.size);
  }

  addCores(): void {
    const { nodes, slot, graph } = this;
    const { role, uses, depth } = nodes;
    for (let node = 0; node < nodes.size; node++) {
      checkpointAt(node);
      if (uses[node] === 0) continue;
      if (role[node] === Role.Variable) slot[node] = graph.left[node];
      else if (role[node] === Role.Sum) {
        if (uses[node] === 1) continue;
        this.openForm(node, 1, true);
        slot[node] = this.gates.close(Gate.Form);
      } else if (isTerm(role[node]) && depth[node] === 0) slot[node] = this.term(node);
    }
  }

  addRoots(roots: Int32Array): void {
    const { role, base, scale } = this.nodes;
    for (let i = 0; i < roots.length; i++) {
      checkpointAt(i);
      const root = roots[i];
      if (root === NONE) this.gates.register(0);
      else this.openForm(base[root], role[base[root]] === Role.Number ? 1 : scale[root], false);
      this.gates.close(Gate.Form, true);
    }
  }

  /** Adds the edges of factor·core. It takes in the sums that nothing else uses, and `core` if `isOwn`. */
  private openForm(core: Node, factor: number, isOwn: boolean): void {
    const { op, left, right } = this.graph;
    const { role, uses, base, scale } = this.nodes;
    const { gates, pending, factors } = this;
    const cell = gates.register(0);
    for (let node = core, c = factor; ; isOwn = false) {
      const type = role[node];
      if (type === Role.Sum && (isOwn || uses[node] === 1)) {
        const a = left[node];
        const b = right[node];
        const signed = op[node] === Op.Sub ? -c : c;
        pending.push(base[b]);
        factors.push(role[base[b]] === Role.Number ? signed : signed * scale[b]);
        node = base[a];
        if (role[node] !== Role.Number) c *= scale[a];
        continue;
      }
      if (type === Role.Number) gates.registers.data[cell] += c * scale[node];
      else if (type === Role.Datum) gates.link(cell, node, c);
      else gates.addend(this.slot[node], c);
      if (pending.length === 0) return;
      node = pending.data[--pending.length];
      c = factors.data[--factors.length];
    }
  }

  /** The slot that holds an argument of the term `user`. */
  private operand(user: Node, argument: Node): number {
    const { role, uses, base, scale, factored } = this.nodes;
    const core = base[argument];
    const factor = factored[user] ? 1 : scale[argument];
    if (factor === 1 && (role[core] !== Role.Sum || uses[core] > 1)) return this.slot[core];
    this.openForm(core, factor, false);
    return this.gates.close(Gate.Form);
  }

  private term(node: Node): number {
    const { gates } = this;
    const { role, base, depth } = this.nodes;
    const a = this.graph.left[node];
    const b = this.nodes.second(node);
    const type = role[node];
    if (type === Role.Traced || depth[base[a]] > 0 || (b !== NONE && depth[base[b]] > 0))
      return this.tree(node);
    if (type === Role.Product) {
      const first = this.operand(node, a);
      const second = this.operand(node, b);
      gates.input(Math.min(first, second));
      gates.input(Math.max(first, second));
      return gates.close(Gate.Product);
    }
    const swapped = role[base[a]] === Role.Datum;
    gates.input(this.operand(node, swapped ? b : a));
    if (type === Role.Square) return gates.close(Gate.Square);
    gates.link(gates.register(0), swapped ? a : b, 1);
    return gates.close(type === Role.Multiple ? Gate.Multiple : Gate.Fraction);
  }

  /** An instance of the template for the tree of terms under `root`. */
  private tree(root: Node): number {
    const { gates } = this;
    const { role, base, depth, scale } = this.nodes;
    const inputs: number[] = [];
    const data: Node[] = [];
    let shape = "";
    // Each argument that is still to be read lies on top of its user.
    const stack = [NONE, root];
    while (stack.length > 0) {
      const argument = stack.pop()!;
      const user = stack.pop()!;
      const core = base[argument];
      if (user === NONE || depth[core] > 0) {
        shape += shapeOf(role[core] === Role.Square ? Op.Square : this.graph.op[core]);
        if (this.nodes.second(core) !== NONE) stack.push(core, this.graph.right[core]);
        stack.push(core, this.graph.left[core]);
      } else if (role[core] <= Role.Datum) {
        shape += DATUM;
        data.push(core);
      } else {
        shape += INPUT;
        inputs.push(this.operand(user, argument));
      }
    }
    const kind = gates.kindOf(shape);
    const { frame } = gates.templates[kind - Gate.Traced];
    const firstDatum = gates.registers.length + inputs.length;
    for (let k = 0; k < frame.length; k++) gates.register(frame[k]);
    for (let k = 0; k < data.length; k++) {
      if (role[data[k]] === Role.Datum) gates.link(firstDatum + k, data[k], 1);
      else gates.registers.data[firstDatum + k] = scale[data[k]];
    }
    for (let k = 0; k < inputs.length; k++) gates.input(inputs[k]);
    return gates.close(kind);
  }
}
