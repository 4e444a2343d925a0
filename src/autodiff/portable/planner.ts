import { FloatList, IntList, sortRange } from "../../wasm/lists";
import {
  type Bytes,
  bytes,
  checkpointAt,
  floats,
  type Floats,
  type int,
  ints,
  type Ints,
} from "../../wasm/machine";
import type { Net } from "./net";
import { Gate } from "./sweeps";

/**
 * A shared form gets a gradient of its own once that is at most this many times the work of walking
 * through it. Along a chain of partial sums the stored ones then double in size, and their total is linear.
 */
const STORE_RATIO: number = 2;

enum Need {
  None,
  /** A gradient is assembled through it. */
  Passed,
  Stored,
}

/** The sparse gradients of the slots. That of a slot has the entries begin[slot] ≤ k < end[slot], by column except in a row. */
export interface SlotGradients {
  readonly begin: Ints;
  readonly end: Ints;
  readonly column: Ints;
  /** Right for the entries that are fixed. */
  readonly value: Floats;
}

/** Fixed entries are worked out once. The rest is one flat list of steps: value[to] += factor·weight[edge]·value[from]. */
export interface GradientPlan {
  readonly entries: SlotGradients;
  /** Triples of to, edge and from. */
  readonly steps: Ints;
  readonly factors: Floats;
  /** The entries that steps change, and their fixed parts. */
  readonly moving: Ints;
  readonly fixed: Floats;
  /** Where each row begins among the entries of the rows, which come last. */
  readonly rowStart: Ints;
}

/** The rows are the m gates before the last. Unless it is `forHessian`, it keeps only what they need. */
export function planGradients(net: Net, m: int, forHessian: boolean): GradientPlan {
  const firstRow = net.kind.length - 1 - m;
  const planner = new Planner(net, firstRow, forHessian);
  planner.findNeeds();
  planner.storeAll();
  const { begin, end } = planner;
  const value = planner.value.view();
  const moving = planner.moving.view();
  const fixed = floats(moving.length);
  for (let k = 0; k < moving.length; k++) fixed[k] = value[moving[k]];
  const rowStart = ints(m + 1);
  for (let i = 0; i < m; i++) rowStart[i + 1] = end[net.n + firstRow + i] - begin[net.n + firstRow];
  return {
    entries: { begin, end, column: planner.column.view(), value },
    steps: planner.steps.view(),
    factors: planner.factors.view(),
    moving,
    fixed,
    rowStart,
  };
}

class Planner {
  readonly begin: Ints;
  readonly end: Ints;
  readonly column: IntList;
  readonly value: FloatList;
  readonly steps: IntList;
  readonly factors: FloatList;
  readonly moving: IntList = new IntList();
  private readonly need: Bytes;
  /** Where each variable stands in the gradient being built. Anything below its beginning is stale. */
  private readonly position: Ints;
  /** The gradient being built is Σ factor·weight[edge]·∇slot over its parts, which are pairs of slot and edge. */
  private readonly parts: IntList = new IntList();
  private readonly partFactors: FloatList = new FloatList();
  /** The unstored forms that it passes through, and the factor of each. */
  private readonly passed: IntList = new IntList();
  private readonly passedFactor: Floats;
  private readonly passedBy: Ints;
  private readonly edgeOfOne: int;

  constructor(
    private readonly net: Net,
    private readonly firstRow: int,
    private readonly forHessian: boolean,
  ) {
    const { n, kind, source, terms } = net;
    this.edgeOfOne = source.length;
    this.begin = ints(n + kind.length);
    this.end = ints(n + kind.length);
    this.column = new IntList(n + source.length);
    this.value = new FloatList(n + source.length);
    this.steps = new IntList(3 * terms.length);
    this.factors = new FloatList(terms.length);
    this.position = ints(n);
    this.passedFactor = floats(firstRow);
    this.passedBy = ints(firstRow);
    this.need = bytes(n + kind.length);
  }

  findNeeds(): void {
    const { n, kind, start, source } = this.net;
    const { need } = this;
    for (let j = 0; j < n; j++) need[j] = Need.Stored;
    for (let slot = n + this.firstRow; slot < need.length - 1; slot++) need[slot] = Need.Stored;
    for (let g = kind.length - 2; g >= 0; g--) {
      const gate = kind[g];
      const straight = gate === Gate.Form || gate === Gate.Multiple || gate === Gate.Fraction;
      if ((straight || !this.forHessian) && need[n + g] === Need.None) continue;
      const below = gate === Gate.Form ? Need.Passed : Need.Stored;
      for (let e = start[g]; e < start[g + 1]; e++) if (need[source[e]] < below) need[source[e]] = below;
    }
  }

  storeAll(): void {
    const { n, kind, start, source } = this.net;
    const { need, begin, end } = this;
    for (let j = 0; j < n; j++) {
      begin[j] = j;
      end[j] = j + 1;
      this.column.push(j);
      this.value.push(1);
    }
    // For an unstored gate: the edges walked to assemble its gradient, and the entries met on the way.
    const walk = floats(this.firstRow);
    const size = floats(this.firstRow);
    for (let g = 0; g < kind.length; g++) {
      checkpointAt(g);
      if (need[n + g] === Need.Passed) {
        for (let e = start[g]; e < start[g + 1]; e++) {
          const slot = source[e];
          const stored = need[slot] === Need.Stored;
          walk[g] += stored ? 1 : 1 + walk[slot - n];
          if (stored) size[g] += end[slot] - begin[slot];
          else size[g] += size[slot - n];
        }
        const worthIt = size[g] <= STORE_RATIO * walk[g] && size[g] < Infinity;
        if (kind[g] === Gate.Form && worthIt) need[n + g] = Need.Stored;
      }
      if (need[n + g] === Need.Stored) this.store(g);
    }
  }

  private store(g: int): void {
    const { passed, passedFactor } = this;
    this.parts.length = this.partFactors.length = passed.length = 0;
    const first = this.column.length;
    if (this.net.kind[g] !== Gate.Form) this.addTerm(g, 1);
    else if (this.addForm(g, 1)) {
      this.findPassed(g);
      for (let k = passed.length - 1; k >= 0; k--) {
        const form = passed.data[k];
        this.addForm(form, passedFactor[form]);
        passedFactor[form] = 0;
      }
    }
    this.placeColumns(g, first);
    this.emitParts();
  }

  /** Returns whether the form reads an unstored form. */
  private addForm(g: int, factor: number): boolean {
    const { n, kind, start, source, weight } = this.net;
    let passes = false;
    for (let e = start[g]; e < start[g + 1]; e++) {
      const slot = source[e];
      const c = factor * weight[e];
      if (c === 0) continue;
      if (this.need[slot] === Need.Stored) this.addPart(slot, this.edgeOfOne, c);
      else if (kind[slot - n] !== Gate.Form) this.addTerm(slot - n, c);
      else {
        this.passedFactor[slot - n] += c;
        passes = true;
      }
    }
    return passes;
  }

  private addTerm(g: int, factor: number): void {
    const { start, source } = this.net;
    for (let e = start[g]; e < start[g + 1]; e++) this.addPart(source[e], e, factor);
  }

  private addPart(slot: int, edge: int, factor: number): void {
    this.parts.push(slot);
    this.parts.push(edge);
    this.partFactors.push(factor);
  }

  /** Lists the unstored forms under `root`, in order. */
  private findPassed(root: int): void {
    const { n, kind, start, source } = this.net;
    const { passed, passedBy, need } = this;
    for (let k = -1; k < passed.length; k++) {
      const g = k < 0 ? root : passed.data[k];
      for (let e = start[g]; e < start[g + 1]; e++) {
        const form = source[e] - n;
        if (need[source[e]] === Need.Stored || kind[form] !== Gate.Form || passedBy[form] === root) continue;
        passedBy[form] = root;
        passed.push(form);
      }
    }
    sortRange(passed.data, 0, passed.length);
  }

  private placeColumns(g: int, first: int): void {
    const { begin, end, column, position, parts } = this;
    for (let p = 0; p < parts.length; p += 2) {
      const slot = parts.data[p];
      for (let k = begin[slot]; k < end[slot]; k++) {
        const j = column.data[k];
        if (position[j] >= first) continue;
        position[j] = column.length;
        column.push(j);
        this.value.push(0);
      }
    }
    begin[this.net.n + g] = first;
    end[this.net.n + g] = column.length;
    if (g >= this.firstRow) return;
    sortRange(column.data, first, column.length);
    for (let k = first; k < column.length; k++) position[column.data[k]] = k;
  }

  private emitParts(): void {
    const { begin, end, position, parts, steps } = this;
    const column = this.column.data;
    const value = this.value.data;
    const firstStep = steps.length;
    for (let p = 0; p < parts.length; p += 2) {
      const slot = parts.data[p];
      const edge = parts.data[p + 1];
      const factor = this.partFactors.data[p >> 1];
      const isFixed = edge === this.edgeOfOne && !this.net.varying[slot];
      for (let k = begin[slot]; k < end[slot]; k++) {
        const to = position[column[k]];
        if (isFixed) value[to] += factor * value[k];
        else {
          steps.push(to);
          steps.push(edge);
          steps.push(k);
          this.factors.push(factor);
        }
      }
    }
    // Forgetting a position, which has served, marks its entry as listed.
    for (let s = firstStep; s < steps.length; s += 3) {
      const to = steps.data[s];
      if (position[column[to]] === 0) continue;
      position[column[to]] = 0;
      this.moving.push(to);
    }
  }
}
