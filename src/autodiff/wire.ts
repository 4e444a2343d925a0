import { type Graph, type Node, NONE } from "../graph/graph";
import { Op } from "../graph/operations";
import { Unit, type Wiring } from "./circuit";
import { Classification, isTerm, Role } from "./classify";
import { bytes, FloatList, IntList, ints } from "./storage";
import { DATUM, INPUT, type Shape, shapeOf, type Template, templateOf } from "./template";

const MAX_DEGREE = 3;

/** Collapses what `roots` depend on into forms and terms. A root of NONE is the form 0. */
export function wire(graph: Graph, n: number, roots: Int32Array): Wiring {
  return new Builder(graph, n, roots).build();
}

class Builder {
  private readonly nodes: Classification;
  /** The slot of each core that has one. */
  private readonly slot: Int32Array;
  /** The edge at which each variable was last seen, for merging its repeats within a form. */
  private readonly lastEdge: Int32Array;
  private readonly kind: IntList;
  private readonly start: IntList;
  private readonly cell: IntList;
  private readonly source: IntList;
  private readonly weight: FloatList;
  private readonly registers: FloatList;
  private readonly terms: IntList;
  private readonly traced = new IntList();
  private readonly templates: Template[] = [];
  private readonly kindOfShape = new Map<Shape, number>();
  private readonly links = { register: [] as number[], node: [] as number[], coefficient: [] as number[] };
  private readonly linkedUnits: number[] = [];
  private readonly pending = new IntList();
  private readonly factors = new FloatList();

  constructor(
    private readonly graph: Graph,
    private readonly n: number,
    private readonly roots: Int32Array,
  ) {
    const nodes = (this.nodes = new Classification(graph, roots));
    this.slot = ints(nodes.size);
    this.lastEdge = ints(n);
    const units = 2 * nodes.termCount + roots.length + 1;
    const edges = nodes.sumCount + units + nodes.termCount;
    this.kind = new IntList(units);
    this.start = new IntList(units);
    this.cell = new IntList(units);
    this.source = new IntList(edges);
    this.weight = new FloatList(edges);
    this.registers = new FloatList(units + 2);
    this.terms = new IntList(nodes.termCount);
    this.start.push(0);
    this.registers.push(1);
    this.registers.push(2);
  }

  build(): Wiring {
    const { nodes, slot, roots, graph } = this;
    const { role, uses, depth, base, scale } = nodes;
    for (let node = 0; node < nodes.size; node++) {
      if (uses[node] === 0) continue;
      if (role[node] === Role.Variable) slot[node] = graph.left[node];
      else if (role[node] === Role.Sum) {
        if (uses[node] > 1) slot[node] = this.form(node, 1, true);
      } else if (isTerm(role[node]) && depth[node] === 0) slot[node] = this.term(node);
    }
    for (let i = 0; i < roots.length; i++) {
      const root = roots[i];
      if (root === NONE) this.close(Unit.Form, this.register(0));
      else this.form(base[root], role[base[root]] === Role.Number ? 1 : scale[root], false);
    }
    this.weight.push(1);
    return this.finish();
  }

  /** A form for factor·core. It takes in the sums that nothing else uses, and `core` itself if `open`. */
  private form(core: Node, factor: number, open: boolean): number {
    const { op, left, right } = this.graph;
    const { role, uses, base, scale } = this.nodes;
    const { source, weight, lastEdge, pending, factors } = this;
    const first = source.length;
    const cell = this.register(0);
    let constant = 0;
    let cancelled = false;
    for (let node = core, c = factor; ; open = false) {
      const type = role[node];
      if (type === Role.Sum && (open || uses[node] === 1)) {
        const a = left[node];
        const b = right[node];
        const signed = op[node] === Op.Sub ? -c : c;
        pending.push(base[b]);
        factors.push(role[base[b]] === Role.Number ? signed : signed * scale[b]);
        node = base[a];
        if (role[node] !== Role.Number) c *= scale[a];
        continue;
      }
      if (type === Role.Number) constant += c * scale[node];
      else if (type === Role.Datum) this.link(cell, node, c);
      else {
        const slot = this.slot[node];
        const seen = type === Role.Variable ? lastEdge[slot] - 1 : NONE;
        if (seen >= first && seen < source.length && source.data[seen] === slot) {
          if ((weight.data[seen] += c) === 0) cancelled = true;
        } else {
          source.push(slot);
          weight.push(c);
          if (type === Role.Variable) lastEdge[slot] = source.length;
        }
      }
      if (pending.length === 0) break;
      node = pending.data[--pending.length];
      c = factors.data[--factors.length];
    }
    if (cancelled) this.dropZeros(first);
    this.registers.data[cell] = constant;
    return this.close(Unit.Form, cell);
  }

  private dropZeros(first: number): void {
    const { source, weight } = this;
    let kept = first;
    for (let e = first; e < source.length; e++) {
      if (weight.data[e] === 0 && source.data[e] < this.n) continue;
      source.data[kept] = source.data[e];
      weight.data[kept++] = weight.data[e];
    }
    source.length = weight.length = kept;
  }

  /** The slot that holds an argument of the term `user`. */
  private operand(user: Node, argument: Node): number {
    const { role, uses, base, scale, factored } = this.nodes;
    const core = base[argument];
    const factor = factored[user] ? 1 : scale[argument];
    const hasSlot = role[core] !== Role.Sum || uses[core] > 1;
    return factor === 1 && hasSlot ? this.slot[core] : this.form(core, factor, false);
  }

  private term(node: Node): number {
    const { role, base, depth } = this.nodes;
    const a = this.graph.left[node];
    const b = this.nodes.second(node);
    const type = role[node];
    if (type === Role.Traced || depth[base[a]] > 0 || (b !== NONE && depth[base[b]] > 0)) {
      return this.tree(node);
    }
    if (type === Role.Product) {
      const first = this.operand(node, a);
      const second = this.operand(node, b);
      this.edge(first);
      this.edge(second);
      return this.close(Unit.Product, 0);
    }
    const swapped = role[base[a]] === Role.Datum;
    this.edge(this.operand(node, swapped ? b : a));
    if (type === Role.Square) return this.close(Unit.Square, 0);
    const cell = this.register(0);
    this.link(cell, swapped ? a : b, 1);
    return this.close(type === Role.Multiple ? Unit.Multiple : Unit.Fraction, cell);
  }

  /** An instance of the template for the tree of terms under `root`. */
  private tree(root: Node): number {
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
    let kind = this.kindOfShape.get(shape);
    if (kind === undefined) {
      this.kindOfShape.set(shape, (kind = Unit.Traced + this.templates.length));
      this.templates.push(templateOf(shape));
    }
    const { frame } = this.templates[kind - Unit.Traced];
    const cell = this.registers.length;
    for (let k = 0; k < frame.length; k++) this.registers.push(frame[k]);
    for (let k = 0; k < data.length; k++) {
      if (role[data[k]] === Role.Datum) this.link(cell + inputs.length + k, data[k], 1);
      else this.registers.data[cell + inputs.length + k] = scale[data[k]];
    }
    for (const input of inputs) this.edge(input);
    this.traced.push(this.kind.length);
    return this.close(kind, cell);
  }

  private edge(slot: number): void {
    this.source.push(slot);
    this.weight.push(0);
  }

  private register(value: number): number {
    this.registers.push(value);
    return this.registers.length - 1;
  }

  private link(register: number, node: Node, coefficient: number): void {
    this.links.register.push(register);
    this.links.node.push(node);
    this.links.coefficient.push(coefficient);
    this.linkedUnits.push(this.kind.length);
  }

  /** Ends the unit whose edges were just pushed, and returns its slot. */
  private close(kind: number, cell: number): number {
    if (kind !== Unit.Form) this.terms.push(this.kind.length);
    this.kind.push(kind);
    this.cell.push(cell);
    this.start.push(this.source.length);
    return this.n + this.kind.length - 1;
  }

  private finish(): Wiring {
    const { n } = this;
    const kind = this.kind.view();
    const start = this.start.view();
    const source = this.source.view();
    const degree = bytes(n + kind.length).fill(1, 0, n);
    const parametric = bytes(n + kind.length);
    const varying = bytes(n + kind.length);
    for (const u of this.linkedUnits) parametric[n + u] = 1;
    for (let u = 0; u < kind.length; u++) {
      const type = kind[u];
      let own = 0;
      for (let e = start[u], end = start[u + 1]; e < end; e++) {
        const slot = source[e];
        own = type === Unit.Product ? own + degree[slot] : Math.max(own, degree[slot]);
        if (slot < n) continue;
        parametric[n + u] |= parametric[slot];
        varying[n + u] |= varying[slot];
      }
      if (type !== Unit.Form) varying[n + u] = 1;
      // A term is never taken for a constant, so that the degree 1 with no parameter means a fixed gradient.
      if (type === Unit.Product || type === Unit.Square)
        own = Math.max(2, type === Unit.Square ? 2 * own : own);
      degree[n + u] = type >= Unit.Traced ? MAX_DEGREE : Math.min(own, MAX_DEGREE);
    }
    return {
      n,
      kind,
      start,
      cell: this.cell.view(),
      source,
      weight: this.weight.view(),
      registers: this.registers.view(),
      templates: this.templates,
      terms: this.terms.view(),
      traced: this.traced.view(),
      degree,
      parametric,
      varying,
      links: { ...this.links, parameterCount: this.nodes.parameterCount },
    };
  }
}
