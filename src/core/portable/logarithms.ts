import { missOf } from "../../linalg/portable/least-squares";
import { bytes, floats, type Floats, type int, ints, mark, release } from "../../wasm/machine";
import type { Comparisons } from "./balance";
import { discountNoise, outranked, SLIGHT } from "./evidence";
import { Fit } from "./fit";
import { dropNegligible } from "./negligible";
import { NONE } from "./nodes";

/** An equation that misses by this much (a factor of 10) counts half, and one that misses by far more hardly at all. */
const OUTLIER = 2.3;
/** One that misses by this much (a factor of 10⁴) is about another size altogether. */
const DISAGREEMENT = 9.2;
/** The first round counts all equations, and each later one discounts those that missed. */
const ROUNDS = 3;
/** Raising one sum may show the next to be too small, so that is done for at most this many further rounds. */
const RAISING_ROUNDS = 6;
/** A term that is 100 times the size of its sum has been outvoted by smaller ones. */
const OUTVOTED = 4.6;

/** The logarithms of the sizes that meet the equations of a Balance best. */
export function findLogarithms(stated: Comparisons): Floats {
  const { equations, anchors, weight } = stated;
  const logs = floats(stated.unknowns);
  const scratch = mark();
  dropNegligible(stated);
  discountNoise(stated);
  release(scratch);
  fitRobustly(stated, logs);
  release(scratch);
  let isDisputed = false;
  for (let k = 0; k < anchors.length; k++)
    if (weight[anchors[k]] > SLIGHT && disagrees(stated, anchors[k], logs)) isDisputed = true;
  const weak = isDisputed ? outranked(stated) : ints(0);
  if (weak.length === 0) return logs;

  // A majority of weak evidence may have won. It keeps its weight only where it agrees with the strong on its own.
  const quiet = 100 * SLIGHT;
  const since = mark();
  for (let k = 0; k < weak.length; k++) weight[weak[k]] *= quiet;
  new Fit(equations, weight, logs).improve(weight);
  release(since);
  for (let k = 0; k < weak.length; k++) if (!disagrees(stated, weak[k], logs)) weight[weak[k]] /= quiet;
  fitRobustly(stated, logs);
  return logs;
}

function disagrees(stated: Comparisons, i: int, logs: Floats): boolean {
  return Math.abs(missOf(stated.equations, i, logs)) > DISAGREEMENT;
}

/** Iteratively reweighted least squares, with Cauchy's weights. */
function fitRobustly(stated: Comparisons, logs: Floats): void {
  const { equations } = stated;
  const fit = new Fit(equations, stated.weight, logs);
  const weight = floats(stated.weight.length);
  weight.set(stated.weight);
  for (let round = 1; ; round++) {
    fit.improve(weight);
    if (round === ROUNDS + RAISING_ROUNDS || (round >= ROUNDS && !raiseSums(stated, logs))) break;
    for (let i = 0; i < weight.length; i++) {
      const miss = missOf(equations, i, logs) / OUTLIER;
      weight[i] = stated.weight[i] / (1 + miss * miss);
    }
  }
}

/** Gives each sum that is far below one of its terms the size of the largest. False if there is none. */
function raiseSums(stated: Comparisons, logs: Floats): boolean {
  const { sum } = stated;
  const isRaised = bytes(logs.length);
  let isAnyRaised = false;
  for (let k = 0; k < sum.length; k++) {
    if (!(excessOf(stated, k, logs) > OUTVOTED)) continue;
    isRaised[sum[k]] = 1;
    isAnyRaised = true;
  }
  if (!isAnyRaised) return false;
  for (let k = sum.length - 1; k >= 0; k--)
    if (sum[k] !== NONE && isRaised[sum[k]]) logs[sum[k]] += Math.max(0, excessOf(stated, k, logs));
  return true;
}

function excessOf(stated: Comparisons, k: int, logs: Floats): number {
  const i = stated.equation[k];
  return stated.sum[k] !== NONE && stated.weight[i] === 1 ? -missOf(stated.equations, i, logs) : 0;
}
