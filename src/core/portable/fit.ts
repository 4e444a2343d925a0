import { type Equations, leastSquares, missOf } from "../../linalg/portable/least-squares";
import { normalEquations, solveNormal } from "../../linalg/portable/normal-equations";
import type { System } from "../../linalg/portable/system";
import { IntList } from "../../wasm/lists";
import {
  type Bytes,
  bytes,
  type Floats,
  type int,
  ints,
  type Ints,
  mark,
  max,
  release,
} from "../../wasm/machine";
import { SLIGHT } from "./evidence";

const STEPS = 30;
/** Errors add up along a chain of equations, and so few steps mend them only in a chain no longer than this. */
const LONGEST_CHAIN = 12;
/** With so many unknowns a factorisation may fill in as a network's does, and four times the steps cost far less. */
const MANY_UNKNOWNS = 50_000;
const MORE_EFFORT = 4;
/** The unknowns are logarithms, so this is 1%. */
const SETTLED = 0.01;

/** Weighted least squares on logarithms: by conjugate gradients from a good first answer, or else by a factorisation. */
export class Fit {
  private readonly normal: System | null;
  private readonly effort: int;

  /** The answers go into `logs`. `weight` decides the first one. */
  constructor(
    private readonly equations: Equations,
    weight: Floats,
    private readonly logs: Floats,
  ) {
    const scratch = mark();
    logs.fill(0);
    const effort = logs.length > MANY_UNKNOWNS ? MORE_EFFORT : 1;
    this.effort = effort;
    const isGuessed = new Propagation(equations, weight, logs).run(effort * LONGEST_CHAIN);
    release(scratch);
    if (!isGuessed) logs.fill(0);
    this.normal = isGuessed ? null : normalEquations(equations, logs.length);
  }

  improve(weight: Floats): void {
    const normal = this.normal;
    if (normal) solveNormal(normal, this.equations, weight, this.logs);
    else leastSquares(this.equations, weight, this.logs, this.effort * STEPS, SETTLED);
  }
}

/** The equations that have one open unknown left, in the order in which they came to that. */
class Queue {
  readonly waiting: IntList = new IntList();
  taken: int = 0;
}

/**
 * A first answer that already moves with the units, as a start from zero would not. Each equation with one open
 * unknown settles it, the lighter ones last. What nothing settles is a symmetry of the model, and any size will do.
 */
class Propagation {
  /** The equations of unknown j are those of `uses` from useStart[j] up to useStart[j + 1]. */
  private readonly useStart: Ints;
  private readonly uses: Ints;
  /** By equation: how many of its unknowns are open. */
  private readonly open: Ints;
  private readonly full: Queue = new Queue();
  private readonly hints: Queue = new Queue();
  private readonly slight: Queue = new Queue();
  /** The length of the chain that settled each unknown, or 0. */
  private readonly known: Bytes;

  constructor(
    private readonly equations: Equations,
    private readonly weight: Floats,
    private readonly logs: Floats,
  ) {
    this.useStart = ints(logs.length + 1);
    this.uses = ints(equations.column.length);
    this.open = ints(weight.length);
    this.known = bytes(logs.length);
  }

  /** False if it takes a longer chain of equations than this. */
  run(longest: int): boolean {
    const { equations, open, known, logs } = this;
    const { start, column, value } = equations;
    this.index();
    for (let free = 0; free < logs.length;) {
      const i = this.next();
      if (i < 0 && !known[free++]) this.settle(free - 1, 0, 1);
      if (i < 0 || open[i] !== 1) continue;
      let last = 0;
      let chain = 0;
      for (let e = start[i]; e < start[i + 1]; e++) {
        if (!known[column[e]]) last = e;
        chain = max(chain, known[column[e]]);
      }
      if (chain === longest) return false;
      if (value[last] !== 0) this.settle(column[last], missOf(equations, i, logs) / value[last], chain + 1);
    }
    return true;
  }

  private index(): void {
    const { useStart, uses, open, weight } = this;
    const { start, column } = this.equations;
    for (let i = 0; i < weight.length; i++)
      if (weight[i] !== 0) for (let e = start[i]; e < start[i + 1]; e++) useStart[column[e]]++;
    for (let j = 0; j < this.logs.length; j++) useStart[j + 1] += useStart[j];
    for (let i = weight.length - 1; i >= 0; i--) {
      if (weight[i] === 0) continue;
      for (let e = start[i]; e < start[i + 1]; e++) uses[--useStart[column[e]]] = i;
      open[i] = start[i + 1] - start[i];
      if (open[i] === 1) this.enqueue(i);
    }
  }

  private settle(j: int, size: number, chain: int): void {
    const { useStart, uses, open } = this;
    this.logs[j] = size;
    this.known[j] = chain;
    for (let k = useStart[j]; k < useStart[j + 1]; k++) if (--open[uses[k]] === 1) this.enqueue(uses[k]);
  }

  private enqueue(i: int): void {
    const weight = this.weight[i];
    const queue = weight >= 1 ? this.full : weight > Math.sqrt(SLIGHT) ? this.hints : this.slight;
    queue.waiting.push(i);
  }

  private next(): int {
    let queue = this.full;
    if (queue.taken === queue.waiting.length) queue = this.hints;
    if (queue.taken === queue.waiting.length) queue = this.slight;
    return queue.taken < queue.waiting.length ? queue.waiting.data[queue.taken++] : -1;
  }
}
