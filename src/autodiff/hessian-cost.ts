import { NONE } from "../core/graph";
import { randomStream } from "../core/random";
import { bytes, floats } from "../linalg/storage";
import { Gate, type Wiring } from "./circuit";
import { type Blocks, findBlocks } from "./curvature";

/** Below this many operations an iteration takes hundredths of a second, and factors are the safer way. */
const CHEAP = 3e7;
/** An iteration takes up to about a hundred products, of four operations for each edge. */
const PRODUCT_WORK_PER_EDGE = 400;
/** The dense kernel does this many operations of a factorisation in the time of one elsewhere. */
const DENSE_SPEED = 8;
/** The mean of this many least draws gives a width to within about a quarter. */
const DRAWS = 16;

/** Whether assembling and factoring the Hessian would cost more than an iteration's Hessian-vector products. */
export function isHessianCostly(wiring: Wiring): boolean {
  const limit = Math.max(CHEAP, PRODUCT_WORK_PER_EDGE * wiring.source.length);
  if (wiring.terms.length * wiring.n ** 2 + wiring.n ** 3 <= limit) return false;
  const blocks = findBlocks(wiring);
  return workOf(blocks, widthBounds(wiring)) > limit && workOf(blocks, widthEstimates(wiring)) > limit;
}

/** 1 for each variable that has an entry in the Hessian. */
export function curvedVariables(wiring: Wiring): Uint8Array {
  const { n, kind, start, source, weight } = wiring;
  const { first, second } = findBlocks(wiring);
  const curved = bytes(n + kind.length);
  for (let b = 0; b < first.length; b++)
    curved[first[b]] = curved[second[b] === NONE ? first[b] : second[b]] = 1;
  for (let g = kind.length - 1; g >= 0; g--) {
    if (!curved[n + g]) continue;
    for (let e = start[g]; e < start[g + 1]; e++)
      if (kind[g] !== Gate.Form || weight[e] !== 0) curved[source[e]] = 1;
  }
  return curved.subarray(0, n);
}

/** The operations that fill every block and factor the largest, given how many variables lie under each slot. */
function workOf({ first, second }: Blocks, width: Float64Array): number {
  let filling = 0;
  let side = 0;
  for (let k = 0; k < first.length; k++) {
    const a = width[first[k]];
    const b = second[k] === NONE ? a : width[second[k]];
    filling += (a * b) / 2;
    side = Math.max(side, Math.min(a, b));
  }
  return filling + side ** 3 / (3 * DENSE_SPEED);
}

/** Quick, but it counts a variable once for every path to it. */
function widthBounds({ n, kind, start, source }: Wiring): Float64Array {
  const width = floats(n + kind.length).fill(1, 0, n);
  for (let g = 0; g < kind.length; g++) {
    let total = 0;
    for (let e = start[g]; e < start[g + 1]; e++) total += width[source[e]];
    width[n + g] = Math.min(total, n);
  }
  return width;
}

/** Counts each variable once: the least of k exponential draws, one for each variable, is 1/k on average. */
function widthEstimates({ n, kind, start, source }: Wiring): Float64Array {
  const random = randomStream(0, 0);
  const least = floats(n + kind.length);
  const total = floats(n + kind.length);
  for (let draw = 0; draw < DRAWS; draw++) {
    for (let j = 0; j < n; j++) total[j] += least[j] = -Math.log(1 - random());
    for (let g = 0; g < kind.length; g++) {
      let own = Infinity;
      for (let e = start[g]; e < start[g + 1]; e++) if (least[source[e]] < own) own = least[source[e]];
      total[n + g] += least[n + g] = own;
    }
  }
  return total.map((sum) => Math.min(n, DRAWS / sum));
}
