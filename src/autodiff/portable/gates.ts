import { NONE } from "../../core/portable/nodes";
import { FloatList, IntList } from "../../wasm/lists";
import { bytes, imul, type int, ints, type Ints, max, min, toInt } from "../../wasm/machine";
import type { Net, Wired } from "./net";
import { Gate } from "./sweeps";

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
  private readonly traced: IntList = new IntList();
  private readonly linkGate: IntList = new IntList();
  private readonly linkRegister: IntList = new IntList();
  private readonly linkNode: IntList = new IntList();
  private readonly linkCoefficient: FloatList = new FloatList();
  private lastLinked: int = NONE;
  /** By slot, one more than the edge at which a form last read it. */
  private readonly lastEdge: IntList;
  /** By hash, one more than the latest gate. */
  private readonly table: Ints;
  private readonly tableShift: int;
  /** Where the open gate's edges and registers begin. */
  private firstEdge: int = 0;
  private firstRegister: int = 2;
  private hasCancelled: boolean = false;

  /** The counts are estimates, which only size the lists. */
  constructor(
    private readonly n: int,
    gateCount: int,
    edgeCount: int,
  ) {
    this.kind = new IntList(gateCount);
    this.start = new IntList(gateCount + 1);
    this.cell = new IntList(gateCount);
    this.source = new IntList(edgeCount);
    this.weight = new FloatList(edgeCount);
    this.registers = new FloatList(gateCount + 2);
    this.terms = new IntList(gateCount);
    const lastEdge = new IntList(n + gateCount);
    lastEdge.length = n;
    this.lastEdge = lastEdge;
    let bits = 2;
    while (bits < MAX_TABLE_BITS && 1 << (bits - 1) <= gateCount + 1) bits++;
    this.tableShift = 32 - bits;
    this.table = ints(1 << bits);
    this.start.push(0);
    this.registers.push(1);
    this.registers.push(2);
  }

  register(value: number): int {
    this.registers.push(value);
    return this.registers.length - 1;
  }

  link(register: int, node: int, coefficient: number): void {
    this.linkRegister.push(register);
    this.linkNode.push(node);
    this.linkCoefficient.push(coefficient);
    this.linkGate.push((this.lastLinked = this.kind.length));
  }

  /** An edge of a term. */
  input(slot: int): void {
    this.source.push(slot);
    this.weight.push(0);
  }

  /** An edge of a form. It is merged with an earlier one from the same slot. */
  addend(slot: int, coefficient: number): void {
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
  close(kind: int, isRoot: boolean = false): int {
    if (this.hasCancelled) this.dropZeros();
    const g = this.kind.length;
    if (!isRoot && this.lastLinked !== g) {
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

  finish(parameterCount: int, shapes: Ints): Wired {
    const { n, linkGate } = this;
    const slots = n + this.kind.length;
    this.weight.push(1);
    const net: Net = {
      n,
      kind: this.kind.view(),
      start: this.start.view(),
      cell: this.cell.view(),
      source: this.source.view(),
      weight: this.weight.view(),
      terms: this.terms.view(),
      varying: bytes(slots),
      secondStart: ints(0),
      second: ints(0),
    };
    const wired: Wired = {
      net,
      registers: this.registers.view(),
      traced: this.traced.view(),
      degree: bytes(slots),
      parametric: bytes(slots),
      objectiveGates: gatesUnderLast(net),
      links: {
        parameterCount,
        gate: linkGate.view(),
        register: this.linkRegister.view(),
        node: this.linkNode.view(),
        coefficient: this.linkCoefficient.view(),
      },
      shapes,
    };
    for (let k = 0; k < linkGate.length; k++) wired.parametric[n + linkGate.data[k]] = 1;
    describeSlots(wired);
    return wired;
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

  private hash(kind: int): int {
    const { source, weight, registers } = this;
    let hash = kind;
    for (let e = this.firstEdge; e < source.length; e++)
      hash = mix(mix(hash, source.data[e]), digits(weight.data[e]));
    if (kind === Gate.Form) hash = mix(hash, digits(registers.data[this.firstRegister]));
    return hash;
  }

  private repeats(g: int, kind: int): boolean {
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

function mix(hash: int, value: int): int {
  return imul(hash ^ (hash >>> 15) ^ value, 0x9e3779b1);
}

function digits(value: number): int {
  return toInt(Math.abs(value) < 3e4 ? value * 65537 : 6e13 / value);
}

/** Fills in `degree`, `parametric` and `varying`. */
function describeSlots(wired: Wired): void {
  const { n, kind, start, source, varying } = wired.net;
  const { degree, parametric } = wired;
  for (let j = 0; j < n; j++) degree[j] = 1;
  for (let g = 0; g < kind.length; g++) {
    const gate = kind[g];
    let own = 0;
    for (let e = start[g], end = start[g + 1]; e < end; e++) {
      const slot = source[e];
      own = gate === Gate.Product ? own + degree[slot] : max(own, degree[slot]);
      if (slot < n) continue;
      parametric[n + g] |= parametric[slot];
      varying[n + g] |= varying[slot];
    }
    if (gate !== Gate.Form) varying[n + g] = 1;
    // A term is never taken for a constant, so that the degree 1 with no parameter means a fixed gradient.
    if (gate === Gate.Product || gate === Gate.Square) own = max(2, gate === Gate.Square ? 2 * own : own);
    degree[n + g] = gate >= Gate.Traced ? MAX_DEGREE : min(own, MAX_DEGREE);
  }
}

/** What lies under a coefficient of zero is left out, so that 0·√x has the derivative 0 at 0. */
function gatesUnderLast(net: Net): Ints {
  const { n, kind, start, source, weight } = net;
  const reached = bytes(kind.length);
  const gates = new IntList();
  reached[kind.length - 1] = 1;
  for (let g = kind.length - 1; g >= 0; g--) {
    if (!reached[g]) continue;
    gates.push(g);
    for (let e = start[g]; e < start[g + 1]; e++) {
      if (source[e] >= n && (kind[g] !== Gate.Form || weight[e] !== 0)) reached[source[e] - n] = 1;
    }
  }
  return gates.view();
}
