import { type Nodes, NONE, Op } from "../../core/portable/nodes";
import { FloatList, IntList } from "../../wasm/lists";
import { checkpointAt, type int, ints, type Ints, max, min } from "../../wasm/machine";
import { Classification, isTerm, Role } from "./classify";
import { Gates } from "./gates";
import type { Wired } from "./net";
import { Shapes } from "./shapes";
import { Gate } from "./sweeps";

/** Collapses what `roots` depend on into forms and terms. A root of NONE is the form 0. */
export function collapse(graph: Nodes, n: int, roots: Ints): Wired {
  const nodes = new Classification(graph, roots);
  const gateCount = 2 * nodes.termCount + roots.length;
  const gates = new Gates(n, gateCount, nodes.sumCount + nodes.termCount + gateCount + 1);
  const builder = new NetBuilder(graph, nodes, gates);
  builder.addCores();
  builder.addRoots(roots);
  return gates.finish(nodes.parameterCount, builder.shapes.text.view());
}

class NetBuilder {
  /** The slot of each core that has one. */
  private readonly slot: Ints;
  /** The addends that the open form has still to read, with their factors. */
  private readonly pending: IntList = new IntList();
  private readonly factors: FloatList = new FloatList();
  /** For the tree being read: the arguments to come, each on top of its user, and the leaves so far. */
  private readonly stack: IntList = new IntList();
  private readonly inputs: IntList = new IntList();
  private readonly data: IntList = new IntList();
  readonly shapes: Shapes = new Shapes();

  constructor(
    private readonly graph: Nodes,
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

  addRoots(roots: Ints): void {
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
  private openForm(core: int, factor: number, isOwn: boolean): void {
    const { op, left, right } = this.graph;
    const { role, uses, base, scale } = this.nodes;
    const { gates, pending, factors } = this;
    const cell = gates.register(0);
    let c = factor;
    for (let node = core; ; isOwn = false) {
      const own = role[node];
      if (own === Role.Sum && (isOwn || uses[node] === 1)) {
        const a = left[node];
        const b = right[node];
        const signed = op[node] === Op.Sub ? -c : c;
        pending.push(base[b]);
        factors.push(role[base[b]] === Role.Number ? signed : signed * scale[b]);
        node = base[a];
        if (role[node] !== Role.Number) c *= scale[a];
        continue;
      }
      if (own === Role.Number) gates.registers.data[cell] += c * scale[node];
      else if (own === Role.Datum) gates.link(cell, node, c);
      else gates.addend(this.slot[node], c);
      if (pending.length === 0) return;
      node = pending.data[--pending.length];
      c = factors.data[--factors.length];
    }
  }

  /** The slot that holds an argument of the term `user`. */
  private operand(user: int, argument: int): int {
    const { role, uses, base, scale, factored } = this.nodes;
    const core = base[argument];
    const factor: number = factored[user] ? 1 : scale[argument];
    if (factor === 1 && (role[core] !== Role.Sum || uses[core] > 1)) return this.slot[core];
    this.openForm(core, factor, false);
    return this.gates.close(Gate.Form);
  }

  private term(node: int): int {
    const { gates } = this;
    const { role, base, depth } = this.nodes;
    const a = this.graph.left[node];
    const b = this.nodes.second(node);
    const own = role[node];
    if (own === Role.Traced || depth[base[a]] > 0 || (b !== NONE && depth[base[b]] > 0))
      return this.tree(node);
    if (own === Role.Product) {
      const first = this.operand(node, a);
      const second = this.operand(node, b);
      gates.input(min(first, second));
      gates.input(max(first, second));
      return gates.close(Gate.Product);
    }
    const swapped = role[base[a]] === Role.Datum;
    gates.input(this.operand(node, swapped ? b : a));
    if (own === Role.Square) return gates.close(Gate.Square);
    gates.link(gates.register(0), swapped ? a : b, 1);
    return gates.close(own === Role.Multiple ? Gate.Multiple : Gate.Fraction);
  }

  /** An instance of the template for the tree of terms under `root`. */
  private tree(root: int): int {
    const { gates, shapes, stack, inputs, data } = this;
    const { role, base, depth, scale } = this.nodes;
    inputs.length = data.length = 0;
    this.putOff(NONE, root);
    while (stack.length > 0) {
      const argument = stack.data[--stack.length];
      const user = stack.data[--stack.length];
      const core = base[argument];
      if (user === NONE || depth[core] > 0) {
        shapes.add(role[core] === Role.Square ? Op.Square : this.graph.op[core]);
        if (this.nodes.second(core) !== NONE) this.putOff(core, this.graph.right[core]);
        this.putOff(core, this.graph.left[core]);
      } else if (role[core] <= Role.Datum) {
        shapes.add(Op.Parameter);
        data.push(core);
      } else {
        shapes.add(Op.Variable);
        inputs.push(this.operand(user, argument));
      }
    }
    for (let k = 0; k < data.length; k++) {
      const datum = data.data[k];
      if (role[datum] === Role.Datum) gates.link(gates.register(0), datum, 1);
      else gates.register(scale[datum]);
    }
    for (let k = 0; k < inputs.length; k++) gates.input(inputs.data[k]);
    return gates.close(Gate.Traced + shapes.close());
  }

  private putOff(user: int, argument: int): void {
    this.stack.push(user);
    this.stack.push(argument);
  }
}
