import { checkpointAt } from "../linalg/interrupt";
import { FloatList, IntList, sortRange } from "../linalg/lists";
import type { RowPattern } from "../linalg/pattern";
import { bytes, floats, ints } from "../linalg/storage";
import { type Circuit, Gate, type Wiring } from "./circuit";

/**
 * A shared form gets a gradient of its own once that is at most this many times the work of walking
 * through it. Along a chain of partial sums the stored ones then double in size, and their total is linear.
 */
const STORE_RATIO = 2;

enum Need {
  None,
  /** A gradient is assembled through it. */
  Passed,
  Stored,
}

/**
 * The sparse gradients, over the variables, of the rows and of the inputs of curved terms. Fixed entries
 * are worked out once. The rest is one flat list of steps: value[to] += factor·weight[edge]·value[from].
 */
export class Gradients {
  /** The gradient of a slot has the entries begin[slot] ≤ k < end[slot], by column except in a row. */
  readonly begin: Int32Array;
  readonly end: Int32Array;
  readonly column: Int32Array;
  /** Right for the entries that are fixed. */
  readonly value: Float64Array;
  readonly jacobianPattern: RowPattern;
  /** The values as of the last `update`. Like all that follow, it is an array of the circuit's workspace. */
  readonly current: Float64Array;
  /** Triples of to, edge and from. */
  private readonly steps: Int32Array;
  private readonly factors: Float64Array;
  /** The entries that steps change, and their fixed parts. */
  private readonly moving: Int32Array;
  private readonly fixed: Float64Array;

  /** The rows are the m gates before the last. Unless it is `forHessian`, it keeps only what they need. */
  constructor(
    private readonly circuit: Circuit,
    forHessian: boolean,
  ) {
    const { wiring, workspace, m } = circuit;
    const { n, kind } = wiring;
    const firstRow = kind.length - 1 - m;
    const plan = new Planner(wiring, firstRow, forHessian);
    this.begin = plan.begin;
    this.end = plan.end;
    this.column = plan.column.view();
    this.value = plan.value.view();
    const moving = plan.moving.view();
    const fixed = floats(moving.length);
    for (let k = 0; k < moving.length; k++) fixed[k] = this.value[moving[k]];
    this.current = workspace.takeFloats(this.value);
    this.steps = workspace.takeInts(plan.steps.view());
    this.factors = workspace.takeFloats(plan.factors.view());
    this.moving = workspace.takeInts(moving);
    this.fixed = workspace.takeFloats(fixed);

    const offset = m > 0 ? this.begin[n + firstRow] : this.value.length;
    const start = ints(m + 1);
    for (let i = 0; i < m; i++) start[i + 1] = this.end[n + firstRow + i] - offset;
    this.jacobianPattern = { start, column: this.column.subarray(offset) };
  }

  /** The rows' part of the current values. */
  get jacobian(): Float64Array {
    const { length } = this.jacobianPattern.column;
    return this.circuit.workspace.view(this.current, length, this.value.length - length);
  }

  /** Follows a change of the terms' weights. */
  update(): void {
    const { workspace, board } = this.circuit;
    workspace.code.updateGradients(board, this.current, this.steps, this.factors, this.moving, this.fixed);
  }
}

class Planner {
  readonly begin: Int32Array;
  readonly end: Int32Array;
  readonly column: IntList;
  readonly value: FloatList;
  readonly steps: IntList;
  readonly factors: FloatList;
  readonly moving = new IntList();
  private readonly need: Uint8Array;
  /** Where each variable stands in the gradient being built. Anything below its beginning is stale. */
  private readonly position: Int32Array;
  /** The gradient being built is Σ factor·weight[edge]·∇slot over its parts, which are pairs of slot and edge. */
  private readonly parts = new IntList();
  private readonly partFactors = new FloatList();
  /** The unstored forms that it passes through, and the factor of each. */
  private readonly passed = new IntList();
  private readonly passedFactor: Float64Array;
  private readonly passedBy: Int32Array;
  private readonly edgeOfOne: number;

  constructor(
    private readonly wiring: Wiring,
    private readonly firstRow: number,
    private readonly forHessian: boolean,
  ) {
    const { n, kind, source, terms } = wiring;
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
    for (let j = 0; j < n; j++) {
      this.begin[j] = j;
      this.end[j] = j + 1;
      this.column.push(j);
      this.value.push(1);
    }
    this.need = this.findNeeds();
    this.storeAll();
  }

  private findNeeds(): Uint8Array {
    const { n, kind, start, source } = this.wiring;
    const need = bytes(n + kind.length).fill(Need.Stored, 0, n);
    need.fill(Need.Stored, n + this.firstRow, need.length - 1);
    for (let g = kind.length - 2; g >= 0; g--) {
      const type = kind[g];
      const straight = type === Gate.Form || type === Gate.Multiple || type === Gate.Fraction;
      if ((straight || !this.forHessian) && need[n + g] === Need.None) continue;
      const below = type === Gate.Form ? Need.Passed : Need.Stored;
      for (let e = start[g]; e < start[g + 1]; e++) if (need[source[e]] < below) need[source[e]] = below;
    }
    return need;
  }

  private storeAll(): void {
    const { n, kind, start, source } = this.wiring;
    const { need, begin, end } = this;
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
          size[g] += stored ? end[slot] - begin[slot] : size[slot - n];
        }
        const worthIt = size[g] <= STORE_RATIO * walk[g] && size[g] < Infinity;
        if (kind[g] === Gate.Form && worthIt) need[n + g] = Need.Stored;
      }
      if (need[n + g] === Need.Stored) this.store(g);
    }
  }

  private store(g: number): void {
    const { passed, passedFactor } = this;
    this.parts.length = this.partFactors.length = passed.length = 0;
    const first = this.column.length;
    if (this.wiring.kind[g] !== Gate.Form) this.addTerm(g, 1);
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
  private addForm(g: number, factor: number): boolean {
    const { n, kind, start, source, weight } = this.wiring;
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

  private addTerm(g: number, factor: number): void {
    const { start, source } = this.wiring;
    for (let e = start[g]; e < start[g + 1]; e++) this.addPart(source[e], e, factor);
  }

  private addPart(slot: number, edge: number, factor: number): void {
    this.parts.push(slot);
    this.parts.push(edge);
    this.partFactors.push(factor);
  }

  /** Lists the unstored forms under `root`, in order. */
  private findPassed(root: number): void {
    const { n, kind, start, source } = this.wiring;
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

  private placeColumns(g: number, first: number): void {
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
    begin[this.wiring.n + g] = first;
    end[this.wiring.n + g] = column.length;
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
      const isFixed = edge === this.edgeOfOne && !this.wiring.varying[slot];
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
