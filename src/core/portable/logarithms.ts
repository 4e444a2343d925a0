import { leastSquares, missOf } from "../../linalg/portable/least-squares";
import {
  type Bytes,
  bytes,
  floats,
  type Floats,
  type int,
  ints,
  type Ints,
  mark,
  max,
  release,
} from "../../wasm/machine";
import { normalEquations, solveNormal } from "../../linalg/portable/normal-equations";
import type { System } from "../../linalg/portable/system";
import { type Comparisons, dropNegligible, raiseSums } from "./negligible";

/** An equation that misses by this much (a factor of 10) counts half, and one that misses by far more hardly at all. */
const OUTLIER = 2.3;
/** The first round counts all equations, and each later one discounts those that missed. */
const ROUNDS = 3;
/** Raising one sum may show the next to be too small, so that is done for at most this many further rounds. */
const RAISING_ROUNDS = 6;
const STEPS = 30;
/** Errors add up along a chain of equations, and so few steps mend them only in a chain no longer than this. */
const LONGEST_CHAIN = 12;
/** The unknowns are logarithms, so this is 1%. */
const SETTLED = 0.01;

/** The logarithms of the sizes that meet the equations of a Balance best. */
export function findLogarithms(stated: Comparisons): Floats {
  const { equations, unknowns } = stated;
  const logs = floats(unknowns);
  const scratch = mark();
  dropNegligible(stated);
  release(scratch);
  const isGuessed = new Propagation(stated, logs).run();
  release(scratch);
  if (!isGuessed) logs.fill(0);
  const weight = floats(stated.weight.length);
  weight.set(stated.weight);
  const normal: System | null = isGuessed ? null : normalEquations(equations, unknowns);
  for (let round = 1; ; round++) {
    if (normal) solveNormal(normal, equations, weight, logs);
    else leastSquares(equations, weight, logs, STEPS, SETTLED);
    if (round === ROUNDS + RAISING_ROUNDS || (round >= ROUNDS && !raiseSums(stated, logs))) break;
    for (let i = 0; i < weight.length; i++) {
      const miss = missOf(equations, i, logs) / OUTLIER;
      weight[i] = stated.weight[i] / (1 + miss * miss);
    }
  }
  return logs;
}

/**
 * A first answer that already moves with the units, as a start from zero would not. Each equation with one open
 * unknown settles it, and hints come last. What nothing settles is a symmetry of the model, and any size will do.
 */
class Propagation {
  /** The equations of unknown j are those of `uses` from useStart[j] up to useStart[j + 1]. */
  private readonly useStart: Ints;
  private readonly uses: Ints;
  /** By equation: how many of its unknowns are open. */
  private readonly open: Ints;
  /** The equations with one left. Hints wait at the far end, from the back. */
  private readonly queue: Ints;
  private ready: int = 0;
  private hints: int;
  /** The length of the chain that settled each unknown, or 0. */
  private readonly known: Bytes;

  constructor(
    private readonly stated: Comparisons,
    private readonly logs: Floats,
  ) {
    const count = stated.weight.length;
    this.useStart = ints(stated.unknowns + 1);
    this.uses = ints(stated.equations.column.length);
    this.open = ints(count);
    this.queue = ints(count);
    this.hints = count;
    this.known = bytes(stated.unknowns);
  }

  /** False if it takes a long chain of equations. */
  run(): boolean {
    const { queue, open, known, logs } = this;
    const { equations, unknowns } = this.stated;
    const { start, column, value } = equations;
    this.index();
    for (let r = 0, h = queue.length, free = 0; free < unknowns;) {
      const i = r < this.ready ? queue[r++] : h > this.hints ? queue[--h] : -1;
      if (i < 0 && !known[free++]) this.settle(free - 1, 0, 1);
      if (i < 0 || open[i] !== 1) continue;
      let last = 0;
      let chain = 0;
      for (let e = start[i]; e < start[i + 1]; e++) {
        if (!known[column[e]]) last = e;
        chain = max(chain, known[column[e]]);
      }
      if (chain === LONGEST_CHAIN) return false;
      if (value[last] !== 0) this.settle(column[last], missOf(equations, i, logs) / value[last], chain + 1);
    }
    return true;
  }

  private index(): void {
    const { useStart, uses, open } = this;
    const { weight, unknowns } = this.stated;
    const { start, column } = this.stated.equations;
    for (let i = 0; i < weight.length; i++)
      if (weight[i] !== 0) for (let e = start[i]; e < start[i + 1]; e++) useStart[column[e]]++;
    for (let j = 0; j < unknowns; j++) useStart[j + 1] += useStart[j];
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
    if (this.stated.weight[i] < 1) this.queue[--this.hints] = i;
    else this.queue[this.ready++] = i;
  }
}
