import { type Node, NONE } from "../core/graph";
import { FloatList, IntList } from "../linalg/lists";
import { bytes, ints } from "../linalg/storage";
import { Gate, type Wiring } from "./circuit";
import { type Shape, type Template, templateOf } from "./template";

const MAX_DEGREE = 3;

/** Repeats lie near each other, so a table that fits the processor's cache and forgets on a clash finds most. */
const MAX_TABLE_BITS = 15;

/**
 * The gates of a Wiring, as they are added: first a gate's registers and edges, then `close`. A gate that
 * repeats an earlier one is dropped, since files and loops write the same subexpression again and again.
 */
export class Gates {
  private readonly kind: IntList;
  private readonly start: IntList;
  private readonly cell: IntList;
  private readonly source: IntList;
  private readonly weight: FloatList;
  readonly registers: FloatList;
  private readonly terms: IntList;
  private readonly traced = new IntList();
  readonly templates: Template[] = [];
  private readonly kindOfShape = new Map<Shape, number>();
  private readonly links = { register: [] as number[], node: [] as number[], coefficient: [] as number[] };
  private readonly linkedGates: number[] = [];
  /** By slot, one more than the edge at which a form last read it. */
  private readonly lastEdge: IntList;
  /** By hash, one more than the latest gate. */
  private readonly table: Int32Array;
  private readonly tableShift: number;
  /** Where the open gate's edges and registers begin. */
  private firstEdge = 0;
  private firstRegister: number;
  private hasCancelled = false;

  /** The counts are estimates, which only size the lists. */
  constructor(
    private readonly n: number,
    gateCount: number,
    edgeCount: number,
  ) {
    this.kind = new IntList(gateCount);
    this.start = new IntList(gateCount + 1);
    this.cell = new IntList(gateCount);
    this.source = new IntList(edgeCount);
    this.weight = new FloatList(edgeCount);
    this.registers = new FloatList(gateCount + 2);
    this.terms = new IntList(gateCount);
    this.lastEdge = new IntList(n + gateCount);
    this.lastEdge.length = n;
    this.tableShift = Math.max(Math.clz32(gateCount + 1) - 1, 32 - MAX_TABLE_BITS);
    this.table = ints(1 << (32 - this.tableShift));
    this.start.push(0);
    this.registers.push(1);
    this.registers.push(2);
    this.firstRegister = this.registers.length;
  }

  kindOf(shape: Shape): number {
    let kind = this.kindOfShape.get(shape);
    if (kind === undefined) {
      this.kindOfShape.set(shape, (kind = Gate.Traced + this.templates.length));
      this.templates.push(templateOf(shape));
    }
    return kind;
  }

  register(value: number): number {
    this.registers.push(value);
    return this.registers.length - 1;
  }

  link(register: number, node: Node, coefficient: number): void {
    this.links.register.push(register);
    this.links.node.push(node);
    this.links.coefficient.push(coefficient);
    this.linkedGates.push(this.kind.length);
  }

  /** An edge of a term. */
  input(slot: number): void {
    this.source.push(slot);
    this.weight.push(0);
  }

  /** An edge of a form. It is merged with an earlier one from the same slot. */
  addend(slot: number, coefficient: number): void {
    const { source, weight } = this;
    const seen = this.lastEdge.data[slot] - 1;
    if (seen >= this.firstEdge && seen < source.length && source.data[seen] === slot) {
      if ((weight.data[seen] += coefficient) === 0) this.hasCancelled = true;
      return;
    }
    source.push(slot);
    weight.push(coefficient);
    this.lastEdge.data[slot] = source.length;
  }

  /** Ends the open gate and returns its slot. A root always gets a slot of its own. */
  close(kind: number, isRoot: boolean = false): number {
    if (this.hasCancelled) this.dropZeros();
    const g = this.kind.length;
    if (!isRoot && this.linkedGates.at(-1) !== g) {
      const entry = this.hash(kind) >>> this.tableShift;
      const earlier = this.table[entry] - 1;
      if (earlier !== NONE && this.repeats(earlier, kind)) {
        this.source.length = this.weight.length = this.firstEdge;
        this.registers.length = this.firstRegister;
        return this.n + earlier;
      }
      this.table[entry] = g + 1;
    }
    if (kind !== Gate.Form) this.terms.push(g);
    if (kind >= Gate.Traced) this.traced.push(g);
    this.kind.push(kind);
    this.cell.push(this.firstRegister);
    this.start.push((this.firstEdge = this.source.length));
    this.firstRegister = this.registers.length;
    this.lastEdge.push(0);
    return this.n + g;
  }

  finish(parameterCount: number): Wiring {
    const slots = this.n + this.kind.length;
    this.weight.push(1);
    const wiring: Wiring = {
      n: this.n,
      kind: this.kind.view(),
      start: this.start.view(),
      cell: this.cell.view(),
      source: this.source.view(),
      weight: this.weight.view(),
      registers: this.registers.view(),
      templates: this.templates,
      terms: this.terms.view(),
      traced: this.traced.view(),
      degree: bytes(slots).fill(1, 0, this.n),
      parametric: bytes(slots),
      varying: bytes(slots),
      links: { ...this.links, parameterCount },
    };
    for (const g of this.linkedGates) wiring.parametric[this.n + g] = 1;
    describeSlots(wiring);
    return wiring;
  }

  /** A variable that cancels has no edge. A term keeps its edge, as it may be undefined. */
  private dropZeros(): void {
    const { source, weight } = this;
    let kept = this.firstEdge;
    for (let e = kept; e < source.length; e++) {
      if (weight.data[e] === 0 && source.data[e] < this.n) continue;
      source.data[kept] = source.data[e];
      weight.data[kept++] = weight.data[e];
    }
    source.length = weight.length = kept;
    this.hasCancelled = false;
  }

  private hash(kind: number): number {
    const { source, weight, registers } = this;
    let hash = kind;
    for (let e = this.firstEdge; e < source.length; e++)
      hash = mix(mix(hash, source.data[e]), digits(weight.data[e]));
    if (kind === Gate.Form) hash = mix(hash, digits(registers.data[this.firstRegister]));
    return hash;
  }

  private repeats(g: number, kind: number): boolean {
    const { source, weight, registers, firstEdge, firstRegister } = this;
    const edges = this.start.data[g] - firstEdge;
    const cells = this.cell.data[g] - firstRegister;
    if (this.kind.data[g] !== kind || this.start.data[g + 1] !== source.length + edges) return false;
    for (let e = firstEdge; e < source.length; e++) {
      if (source.data[e] !== source.data[e + edges] || weight.data[e] !== weight.data[e + edges])
        return false;
    }
    for (let r = firstRegister; r < registers.length; r++) {
      if (registers.data[r] !== registers.data[r + cells]) return false;
    }
    return true;
  }
}

function mix(hash: number, value: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ value, 0x9e3779b1);
}

function digits(value: number): number {
  return (value * 65537) | 0;
}

/** Fills in `degree`, `parametric` and `varying`. */
function describeSlots({ n, kind, start, source, degree, parametric, varying }: Wiring): void {
  for (let g = 0; g < kind.length; g++) {
    const type = kind[g];
    let own = 0;
    for (let e = start[g], end = start[g + 1]; e < end; e++) {
      const slot = source[e];
      own = type === Gate.Product ? own + degree[slot] : Math.max(own, degree[slot]);
      if (slot < n) continue;
      parametric[n + g] |= parametric[slot];
      varying[n + g] |= varying[slot];
    }
    if (type !== Gate.Form) varying[n + g] = 1;
    // A term is never taken for a constant, so that the degree 1 with no parameter means a fixed gradient.
    if (type === Gate.Product || type === Gate.Square)
      own = Math.max(2, type === Gate.Square ? 2 * own : own);
    degree[n + g] = type >= Gate.Traced ? MAX_DEGREE : Math.min(own, MAX_DEGREE);
  }
}
